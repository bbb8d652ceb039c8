package riccati

import (
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// clearLimit is the error in a limit of Newton's method that leaves no doubt of it.
const clearLimit = 1e-12

func (s strategy) region() lyapunov.Region { return s.Region(&s.p.Problem) }

// diagnose follows the first failure. It finds the solution after all, or the
// limiting one if that is allowed, or else the truest reason that it can.
func (s strategy) diagnose(result equation.Result, first equation.Failure) (equation.Result, equation.Failure) {
	if first.NeedsNoDiagnosis() || s.w.Stopped() {
		return result, first
	}
	if failure := diagnose.RequireReachable(s.w, &s.p.Problem, s.region()); failure.Failed() {
		return result, failure
	}
	mark := s.w.Mark()
	mode, unweighted := diagnose.FindUnweighted(s.w, &s.p.Problem, s.region())
	if !unweighted {
		return s.rescue(result, first)
	}
	if mode.FaintlyWeighted(s.w, s.p.Q) {
		if restarted, failure := s.restart(result); !failure.Failed() {
			return restarted, s.unlessMethodWasChosen(first)
		}
	}
	if !s.Marginal {
		return result, equation.Unweighted.At(mode.Eigenvalue, mode.States(s.w))
	}
	s.w.Release(mark)
	return s.solveDamped(result)
}

// solveDamped finds the limiting solution of a problem with unweighted modes.
func (s strategy) solveDamped(result equation.Result) (equation.Result, equation.Failure) {
	problem := diagnose.Damp(s.w, s.p, s.region())
	damped := strategy{s.w, &problem, s.Config}
	result, failure := damped.attempt(result)
	if failure.Failed() {
		result, failure = damped.rescue(result, failure)
	}
	if failure.Failed() {
		return result, failure
	}
	return diagnose.Undamp(s.w, s.p, result)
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
func (s strategy) rescue(result equation.Result, first equation.Failure) (equation.Result, equation.Failure) {
	hasLimit := first.Reason == equation.Marginal && result.Error <= clearLimit
	if !hasLimit {
		var failure equation.Failure
		result, failure = s.restart(result)
		if !failure.Failed() {
			return result, s.unlessMethodWasChosen(first)
		}
		hasLimit = failure.Reason == equation.Marginal
	}
	if hasLimit && s.Marginal {
		return diagnose.AcceptLimit(s.w, s.p, s.region(), result)
	}
	if !diagnose.Definite(s.w, &s.p.Problem, s.region()) {
		if hasLimit {
			return result, diagnose.NameMarginalPole(s.w, s.p, s.region(), result.X)
		}
		if failure := diagnose.Refute(s.w, s.p, s.region(), s.PencilTolerance); failure.Failed() {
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
