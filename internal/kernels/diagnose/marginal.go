package diagnose

import (
	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Damp returns p with each unweighted mode moved off the boundary into the region.
// The limiting X vanishes on such a mode's vectors V, so a change of A along V
// alone keeps X and K, and makes the problem regular. Each move exposes the next
// vector of a Jordan chain.
func Damp(w *dense.Workspace, p *balance.Problem, region lyapunov.Region) balance.Problem {
	const discretePull = 0.5 // halves the eigenvalue
	damped := *p
	damped.A = w.Clone(p.A)
	for range p.A.Rows {
		mark := w.Mark()
		mode := FindUnweighted(w, &damped.Problem, region)
		if mode.Evidence == None {
			w.Release(mark)
			break
		}
		basis := w.Identity(p.A.Rows)
		w.Triangularize(w.Transposed(mode.Vector), basis)
		basis = basis.RowRange(0, mode.Vector.Rows)
		image, pull := w.Transposed(basis), p.Rate
		if p.Discrete {
			image, pull = w.Product(damped.A, image, dense.AB), discretePull
		} else if p.E.Present() {
			image = w.Product(p.E, image, dense.AB)
		}
		w.MulAdd(damped.A, -region.Sign()*pull, image, basis, dense.AB)
		w.Release(mark)
	}
	return damped
}

func evaluationAt(p *balance.Problem, x dense.Matrix) equation.Evaluation {
	return equation.Evaluation{X: dense.Wide{Hi: x}, Precision: dense.Extended, Units: p.ResidualUnits}
}

// Undamp turns the result of the damped problem into that of p.
func Undamp(w *dense.Workspace, p *balance.Problem, result equation.Result) (equation.Result, equation.Failure) {
	e := evaluationAt(p, result.X)
	if failure := e.Evaluate(w, &p.Problem); failure.Failed() {
		return result, failure
	}
	result.Take(w, &p.Problem, &e)
	// A mode may have been hidden only up to rounding, which the residual shows.
	result.Error = max(result.Error, result.Residual)
	return result, result.Trust()
}

// Limit is the limit of Newton's method, with a pole that the data put on the boundary.
type Limit struct {
	evaluation equation.Evaluation
	pole       complex128
}

// ConfirmLimit reports whether the pole that x leaves nearest to the boundary is
// on it. Newton's method can also creep because X is huge, or for lack of digits.
func ConfirmLimit(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, x dense.Matrix) (Limit, bool) {
	l := Limit{evaluation: evaluationAt(p, x)}
	if failure := l.evaluation.Evaluate(w, &p.Problem); failure.Failed() {
		return l, false
	}
	defer w.Release(w.Mark())
	loop := l.evaluation.ClosedLoop.Hi
	poles, ok := lyapunov.EigenvaluesOf(w, loop, p.E)
	if !ok {
		return l, false
	}
	scale := region.PoleScale(loop, p.E)
	for k := range poles.Re {
		if center := poles.Center(w, k, scale); k == 0 || region.Margin(center) < region.Margin(l.pole) {
			l.pole = center
		}
	}
	if region.Margin(l.pole) < -sixDigits*max(p.Rate, scale) {
		return l, false
	}
	boundary := boundaryClaim(w, &p.Problem, region)
	l.pole, ok = onBoundary(w, &boundary, l.pole, max(extent(w, poles, 0), p.Rate))
	return l, ok
}

// Accept completes the result from the limit.
func (l *Limit) Accept(w *dense.Workspace, p *equation.Problem, r equation.Result) (equation.Result, equation.Failure) {
	r.Error = max(r.Error, dense.Eps/2)
	r.Take(w, p, &l.evaluation)
	return r, r.Trust()
}

// Verdict returns the failure that blames the limit's pole.
func (l *Limit) Verdict(w *dense.Workspace, p *equation.Problem) equation.Failure {
	mode, loop := Mode{Eigenvalue: l.pole}, l.evaluation.ClosedLoop.Hi
	_, mode.Vector = lyapunov.LeastSingular(w, loop, p.E, dense.Matrix{}, l.pole)
	return equation.Marginal.At(l.pole, mode.States(w, loop, p.E))
}
