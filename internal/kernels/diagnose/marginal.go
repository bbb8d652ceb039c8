package diagnose

import (
	"math"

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
		mode, found := FindUnweighted(w, &damped.Problem, region)
		if !found {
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

// AcceptLimit completes the result from the limit of Newton's method.
func AcceptLimit(
	w *dense.Workspace, p *balance.Problem, region lyapunov.Region, limit equation.Result,
) (equation.Result, equation.Failure) {
	defer w.Release(w.Mark())
	if failure := limit.Trust(); failure.Failed() {
		return limit, failure
	}
	e := evaluationAt(p, limit.X)
	pole, failure := leastStablePole(w, &p.Problem, region, &e)
	if failure.Failed() {
		return limit, failure
	}
	scale := max(p.Rate, region.PoleScale(e.ClosedLoop.Hi, p.E))
	if region.Margin(pole) < -sixDigits*scale {
		return limit, equation.Unresolved()
	}
	limit.Error = max(limit.Error, dense.Eps/2)
	limit.Take(w, &p.Problem, &e)
	return limit, equation.Failure{}
}

// NameMarginalPole fails with the pole that the limit x leaves on the boundary.
func NameMarginalPole(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, x dense.Matrix) equation.Failure {
	e := evaluationAt(p, x)
	pole, failure := leastStablePole(w, &p.Problem, region, &e)
	if failure.Failed() {
		return failure
	}
	mode := Mode{Eigenvalue: region.Project(complex(real(pole), math.Abs(imag(pole))))}
	_, mode.Vector = lyapunov.LeastSingular(w, e.ClosedLoop.Hi, p.E, dense.Matrix{}, mode.Eigenvalue)
	return equation.Marginal.At(mode.Eigenvalue, mode.States(w))
}

// leastStablePole evaluates e, and returns that pole of its closed loop.
func leastStablePole(
	w *dense.Workspace, p *equation.Problem, region lyapunov.Region, e *equation.Evaluation,
) (pole complex128, failure equation.Failure) {
	if failure = e.Evaluate(w, p); failure.Failed() {
		return 0, failure
	}
	poles, ok := lyapunov.EigenvaluesOf(w, e.ClosedLoop.Hi, p.E)
	if !ok {
		return 0, equation.NoSchurForm.Failure()
	}
	scale := region.PoleScale(e.ClosedLoop.Hi, p.E)
	for k := range poles.Re {
		if center := poles.Center(w, k, scale); k == 0 || region.Margin(center) < region.Margin(pole) {
			pole = center
		}
	}
	return pole, failure
}
