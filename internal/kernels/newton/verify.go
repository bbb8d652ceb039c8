package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// smallResidual is the relative residual that passes without refinement.
	smallResidual = 1e-9
	// roundingResidual is the residual, relative to the operator times X, that rounding X explains.
	roundingResidual = 1e-14
)

// Verify checks the residual and the stability of result.X in float64, leaves
// it as it is, and completes the result.
func Verify(
	w *dense.Workspace, p *balance.Problem, goal equation.Goal, result equation.Result,
) (equation.Result, equation.Failure) {
	proven, failure := check(w, p, goal, &result)
	if proven || failure.Failed() {
		return result, failure
	}
	// Only Newton's method tells solvable from marginal here. It refines a copy.
	defer w.Release(w.Mark())
	trial := equation.NewResult(w, &p.Problem)
	trial.X.Copy(result.X)
	trial.Method = result.Method
	trial, failure = Refine(w, p, goal, trial, dense.Extended)
	if failure.Reason == equation.Marginal {
		result.X.Copy(trial.X)
		result.Error = trial.Error
	}
	return result, failure
}

// check is Verify as far as float64 goes, and reports whether that was enough.
func check(
	w *dense.Workspace, p *balance.Problem, goal equation.Goal, result *equation.Result,
) (proven bool, _ equation.Failure) {
	defer w.Release(w.Mark())
	e := equation.Evaluation{X: dense.Wide{Hi: result.X}, Units: p.ResidualUnits}
	if failure := e.Evaluate(w, &p.Problem); failure.Failed() {
		return false, failure
	}
	scale := p.Yardstick(w, result.X)
	if !scale.Resolves(&e, p.E) {
		return false, equation.Unrepresentable.Failure()
	}
	relative := result.Take(w, &p.Problem, &e)
	small := relative <= smallResidual || backwardStable(&p.Problem, &e) && dense.IsFinite(result.Residual)
	if !small {
		return false, equation.LargeResidual.With(relative)
	}
	// A residual r can move the poles by r over their margin, which must be small beside the margin.
	loop := e.ClosedLoop.Hi
	proof, ok := lyapunov.Square(w, goal.Region(&p.Problem), loop, p.E, dense.Matrix{}, lyapunov.Tolerance{})
	if ok {
		overMargin := proof.Sensitivity * loopRounding(&p.Problem, &e) / (dense.Eps * math.Sqrt(float64(loop.Rows)))
		if overMargin*overMargin*max(relative, dense.Eps) < smallRisk {
			return true, equation.Failure{}
		}
	}
	return false, RequireStable(w, &p.Problem, goal, loop)
}

// backwardStable reports whether rounding X could explain the residual, as it
// can where the terms of the equation are much smaller than their factors.
func backwardStable(p *equation.Problem, e *equation.Evaluation) bool {
	loop, descriptor := e.ClosedLoop.Hi.Norm(), max(1, p.E.Norm())
	growth := loop * descriptor
	if p.Discrete {
		growth = loop*loop + descriptor*descriptor
	}
	return e.Residual.Hi.Norm() <= roundingResidual*growth*e.X.Hi.Norm()
}
