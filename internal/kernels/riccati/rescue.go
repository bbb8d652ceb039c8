package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// clearLimit is the error in a limit of Newton's method that leaves no doubt of it.
const clearLimit = 1e-12

func (s strategy) region() lyapunov.Region { return s.Region(&s.p.Problem) }

// diagnose follows the first failure. It finds the solution after all, or the
// limiting one if that is allowed, or else the truest reason that it can.
func (s strategy) diagnose(
	w *dense.Workspace, result equation.Result, first equation.Failure,
) (equation.Result, equation.Failure) {
	if first.NeedsNoDiagnosis() || w.Stopped() {
		return result, first
	}
	if failure := diagnose.RequireReachable(w, &s.p.Problem, s.region()); failure.Failed() {
		return result, failure
	}
	mark := w.Mark()
	mode, unweighted := diagnose.FindUnweighted(w, &s.p.Problem, s.region())
	if !unweighted {
		return s.rescue(w, result, first)
	}
	if mode.FaintlyWeighted(w, s.p.Q) {
		if restarted, failure := s.restart(w, result); !failure.Failed() {
			return restarted, s.unlessMethodWasChosen(first)
		}
	}
	if !s.Marginal {
		return result, equation.Unweighted.At(mode.Eigenvalue, mode.States(w))
	}
	w.Release(mark)
	return s.solveDamped(w, result)
}

// solveDamped finds the limiting solution of a problem with unweighted modes.
func (s strategy) solveDamped(w *dense.Workspace, result equation.Result) (equation.Result, equation.Failure) {
	problem := diagnose.Damp(w, s.p, s.region())
	damped := strategy{&problem, s.Config}
	result, failure := damped.attempt(w, result)
	if failure.Failed() {
		result, failure = damped.rescue(w, result, failure)
	}
	if failure.Failed() {
		return result, failure
	}
	return diagnose.Undamp(w, s.p, result)
}

// unlessMethodWasChosen is the outcome once restart has found the solution. The
// problem is then sound, so a chosen method's first failure stands.
func (s strategy) unlessMethodWasChosen(first equation.Failure) equation.Failure {
	switch {
	case s.Method == equation.Auto, s.Method == equation.Newton && !s.Guess.Present():
		return equation.Failure{}
	case first.Reason == equation.Marginal:
		return equation.Unresolved()
	}
	return first
}

// rescue is the part of diagnose that is left once no mode is hidden.
func (s strategy) rescue(
	w *dense.Workspace, result equation.Result, first equation.Failure,
) (equation.Result, equation.Failure) {
	hasLimit := first.Reason == equation.Marginal && result.Error <= clearLimit
	if !hasLimit {
		var failure equation.Failure
		result, failure = s.restart(w, result)
		if !failure.Failed() {
			return result, s.unlessMethodWasChosen(first)
		}
		hasLimit = failure.Reason == equation.Marginal
	}
	if hasLimit && s.Marginal {
		return diagnose.AcceptLimit(w, s.p, s.region(), result)
	}
	if !diagnose.Definite(w, &s.p.Problem, s.region()) {
		if hasLimit {
			return result, diagnose.NameMarginalPole(w, s.p, s.region(), result.X)
		}
		if failure := diagnose.Refute(w, s.p, s.region(), s.PencilTolerance); failure.Failed() {
			return result, failure
		}
	}
	// Once every method has failed, the last one's own trouble says little.
	triedAll := s.Method == equation.Auto && s.MaxIterations == 0
	aboutTheProblem := first.Reason == equation.SingularWeight || first.Reason == equation.Unrepresentable
	if triedAll && !aboutTheProblem || first.Reason == equation.Marginal {
		return result, equation.Unresolved()
	}
	return result, first
}
