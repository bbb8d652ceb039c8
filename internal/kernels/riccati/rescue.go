package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/precise"
)

// clearLimit is the error in a limit of Newton's method that leaves no doubt of it.
const clearLimit = 1e-12

func (s strategy) region() lyapunov.Region { return s.Region(&s.p.Problem) }

// diagnose follows the first failure. It finds the solution after all, or the
// limiting one if that is allowed, or else the truest reason that it can.
func (s strategy) diagnose(
	w *dense.Workspace, result equation.Result, first equation.Failure,
) (equation.Result, equation.Failure) {
	if s.saysItAll(first) || w.Stopped() {
		return result, first
	}
	p := &s.p.Problem
	unreached := diagnose.FindUnreachable(w, p, s.region())
	if unreached.Evidence == diagnose.Firm {
		return result, unreached.Verdict(w, p)
	}
	unweighted := diagnose.FindUnweighted(w, p, s.region())
	var retried equation.Failure
	if unweighted.Evidence != diagnose.Firm || unweighted.FaintlyWeighted(w, p.Q) {
		result, retried = s.retryUnlessNoise(w, result, first, unreached.Evidence)
		if !retried.Failed() {
			return result, s.unlessMethodWasChosen(first)
		}
	}
	switch {
	case unreached.Evidence >= diagnose.Sufficient:
		return result, unreached.Verdict(w, p)
	case retried.Reason == equation.ReachedByNoise && unweighted.Evidence < diagnose.Sufficient:
		return result, retried
	case s.Marginal && unweighted.Evidence != diagnose.None:
		return s.solveDamped(w, result)
	case unweighted.Evidence >= diagnose.Sufficient:
		return result, unweighted.Verdict(w, p)
	}
	return s.refuse(w, result, first, retried)
}

// saysItAll reports whether the failure is about a matrix that was tested by itself,
// or about something that the caller chose.
func (s strategy) saysItAll(failure equation.Failure) bool {
	switch failure.Reason {
	case equation.SingularA, equation.SingularR, equation.BadGuess:
		return true
	}
	return failure.Reason == equation.SingularPencil && s.PencilTolerance > 0
}

// retryUnlessNoise is retry, except where only noise reaches a mode. Double-double
// might solve that problem, but its gain would be useless.
func (s strategy) retryUnlessNoise(
	w *dense.Workspace, result equation.Result, first equation.Failure, unreached diagnose.Evidence,
) (equation.Result, equation.Failure) {
	if unreached != diagnose.Vague {
		if count := reachedByNoise(w, s.given, s.region()); count > 0 {
			return result, equation.ReachedByNoise.Counting(count)
		}
	}
	return s.retry(w, result, first)
}

// retry looks for the solution by Newton's method from an easier problem, and then
// in double-double. After the failure Marginal the result holds a limit.
func (s strategy) retry(
	w *dense.Workspace, result equation.Result, first equation.Failure,
) (equation.Result, equation.Failure) {
	failure := first
	if first.Reason != equation.Marginal || !(result.Error <= clearLimit) {
		result, failure = s.restart(w, result)
	}
	if !failure.Failed() {
		return result, failure
	}
	// A game below its least level is common, and needs no double-double to tell.
	if failure.Reason != equation.Marginal && diagnose.SignatureOf(w, &s.p.Problem) == equation.Indefinite {
		if refuted := diagnose.Refute(w, s.p, s.region()); refuted.Reason == equation.BoundarySpectrum {
			return result, refuted
		}
	}
	start := result
	start.Method, start.Refinements = equation.Newton, 0
	if solved, unsolved := precise.Solve(w, s.p, s.Goal, start); !unsolved.Failed() {
		solved.Iterations = solved.Refinements
		return solved, unsolved
	}
	return result, failure
}

// unlessMethodWasChosen is the outcome once retry has found the solution. The
// problem is then sound, so a chosen method's first failure stands.
func (s strategy) unlessMethodWasChosen(first equation.Failure) equation.Failure {
	switch {
	case s.Method == equation.Auto, s.Method == equation.Newton && !s.Guess.Present():
		return equation.Failure{}
	case first.BlamesTheData():
		return equation.Unresolved()
	}
	return first
}

// solveDamped finds the limiting solution of a problem with unweighted modes.
func (s strategy) solveDamped(w *dense.Workspace, result equation.Result) (equation.Result, equation.Failure) {
	problem := diagnose.Damp(w, s.p, s.region())
	damped := strategy{s.given, &problem, s.Config}
	failure := damped.attempt(w, &result)
	if first := failure; first.Failed() {
		result, failure = damped.retry(w, result, first)
		if failure.Failed() {
			result, failure = damped.refuse(w, result, first, failure)
		} else {
			failure = s.unlessMethodWasChosen(first)
		}
	}
	if failure.Failed() {
		return result, failure
	}
	return diagnose.Undamp(w, s.p, result)
}

// refuse is what is left once no mode is hidden and retry has failed: a limit, a
// verdict that has evidence, or the admission that there is none.
func (s strategy) refuse(
	w *dense.Workspace, result equation.Result, first, retried equation.Failure,
) (equation.Result, equation.Failure) {
	p := &s.p.Problem
	if retried.Reason == equation.BoundarySpectrum {
		return result, retried
	}
	solvable := diagnose.Definite(w, p, s.region())
	if !solvable && diagnose.SingularPencil(w, p) {
		if first.Reason == equation.SingularWeight {
			return result, first
		}
		return result, equation.SingularPencil.Failure()
	}
	if retried.Reason == equation.Marginal && (s.Marginal || !solvable) {
		limit, confirmed := diagnose.ConfirmLimit(w, s.p, s.region(), result.X)
		switch {
		case confirmed && s.Marginal:
			return limit.Accept(w, p, result)
		case confirmed:
			return result, limit.Verdict(w, p)
		}
	}
	if !solvable {
		if failure := diagnose.Refute(w, s.p, s.region()); failure.Failed() {
			return result, failure
		}
	}
	// Once every method has failed, the last one's own trouble says little.
	triedAll := s.Method == equation.Auto && s.MaxIterations == 0
	if first.BlamesTheData() || triedAll && first.Reason != equation.Unrepresentable {
		return result, equation.Unresolved()
	}
	return result, first
}
