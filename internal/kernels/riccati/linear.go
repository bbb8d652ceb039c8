package riccati

import (
	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/newton"
	"github.com/riccati/riccati/internal/kernels/precise"
)

// Lyapunov is Solve for a problem without B and G, whether A is stable or not.
func Lyapunov(w *dense.Workspace, p *equation.Problem) (dense.Matrix, equation.Failure) {
	balanced, failure := balance.New(w, p, balance.Balanced)
	if failure.Failed() {
		return dense.Matrix{}, failure
	}
	x, failure := newton.Lyapunov(w, balanced)
	if failure.Failed() && failure.Reason != equation.Unrepresentable {
		x, failure = retryLyapunov(w, balanced)
	}
	if failure.Failed() {
		return x, failure
	}
	if _, fits := balanced.RestoreX(w, x); !fits {
		return x, equation.Unrepresentable.Failure()
	}
	return x, failure
}

func retryLyapunov(w *dense.Workspace, p *balance.Problem) (dense.Matrix, equation.Failure) {
	singular, evidence := diagnose.Resonance(w, &p.Problem)
	if evidence == diagnose.Firm {
		return dense.Matrix{}, singular
	}
	x, failure := precise.Lyapunov(w, p)
	if failure.Failed() && evidence != diagnose.None {
		return x, singular
	}
	return x, failure
}

// Condition is newton.Condition, with evidence for a singular operator.
func Condition(w *dense.Workspace, p *equation.Problem, x dense.Matrix) (float64, equation.Failure) {
	condition, failure := newton.Condition(w, p, x)
	if failure.Reason != equation.SingularOperator {
		return condition, failure
	}
	e := equation.Evaluation{X: dense.Wide{Hi: x}, SkipResidual: true}
	e.Evaluate(w, p) // as it just did
	loop, _ := balance.New(w, &equation.Problem{Discrete: p.Discrete, A: e.ClosedLoop.Hi, E: p.E}, balance.Balanced)
	if singular, evidence := diagnose.Resonance(w, &loop.Problem); evidence != diagnose.None {
		return 0, singular
	}
	return 0, equation.Unresolved()
}
