package riccati

import (
	"cmp"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/newton"
)

// reweighting is the easier problem with factor·Q + weight·I in place of Q.
type reweighting struct{ factor, weight float64 }

// reweightings lists the easier problems. An indefinite problem may bear only a
// little weight, or only its removal, and one of very cheap control gets easier
// with less weight on the states.
func (s strategy) reweightings(w *dense.Workspace) [5]reweighting {
	const ample, little, least, removed, relaxed = 0.1, 1e-4, 1e-9, -1e-6, 1e-7
	heavy := s.p.Rate // the weight that would move the poles by their own size
	if reach := s.reach(w); reach > 0 {
		heavy *= s.p.Rate / reach
	}
	light := max(s.p.Q.Hi.Norm(), dense.Eps*heavy)
	return [...]reweighting{
		{1, ample * heavy}, {1, little * light}, {1, least * light}, {1, removed * light}, {relaxed, least * light},
	}
}

// restart runs Newton's method from the solution of an easier problem. That
// solution stabilizes, and from it Newton's method reaches the stabilizing
// solution or, if there is none, its limit.
func (s strategy) restart(w *dense.Workspace, result equation.Result) (equation.Result, equation.Failure) {
	for _, easier := range s.reweightings(w) {
		if w.Stopped() {
			break
		}
		effort, stabilizes := s.solveReweighted(w, easier, result.X)
		if !stabilizes {
			continue
		}
		result.Method = cmp.Or(s.Method, equation.Newton)
		result.Effort = equation.Effort{Iterations: effort.Iterations}
		failure := newton.Refine(w, s.p, s.Goal, &result, dense.Extended)
		if !failure.Failed() || failure.Reason == equation.Marginal {
			return result, failure
		}
	}
	return result, equation.Unresolved()
}

// reach returns the typical size of G + BR⁻¹Bᵀ, or zero if it has none.
func (s strategy) reach(w *dense.Workspace) float64 {
	defer w.Release(w.Mark())
	form, failure := s.p.Standardize(w, false)
	if failure.Failed() || !dense.IsFinite(form.G.Norm()) {
		return 0
	}
	if s.p.Discrete {
		return min(form.G.Norm(), 1)
	}
	return form.G.Norm()
}

// solveReweighted sets x to the easier problem's solution, and reports whether it stabilizes.
func (s strategy) solveReweighted(
	w *dense.Workspace, change reweighting, x dense.Matrix,
) (effort equation.Effort, stabilizes bool) {
	defer w.Release(w.Mark())
	p := s.p.Problem
	p.Q = dense.Wide{Hi: w.Clone(p.Q.Hi)}
	p.Q.Hi.Scaled(change.factor, p.Q.Hi)
	p.Q.Hi.AddDiagonal(change.weight)
	easier, failure := balance.New(w, &p, s.Units)
	if failure.Failed() {
		return effort, false
	}
	for _, method := range s.plan() {
		effort, failure = s.approximate(w, &easier.Problem, method, x)
		if failure.Failed() {
			continue
		}
		x.ScaleSides(easier.Equation, x, easier.Equation)
		if s.stabilizes(w, x) {
			return effort, true
		}
	}
	return effort, false
}

func (s strategy) stabilizes(w *dense.Workspace, x dense.Matrix) bool {
	defer w.Release(w.Mark())
	e := equation.Evaluation{X: dense.Wide{Hi: x}, Precision: dense.Extended, SkipResidual: true}
	failure := e.Evaluate(w, &s.p.Problem)
	if !failure.Failed() {
		failure = newton.RequireStable(w, &s.p.Problem, s.Goal, e.ClosedLoop.Hi)
	}
	return !failure.Failed()
}
