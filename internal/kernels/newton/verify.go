package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/simd"
)

const (
	// smallResidual is the relative residual that passes without refinement.
	smallResidual = 1e-9
	// roundingResidual is the residual, relative to the operator times X, that rounding X explains.
	roundingResidual = 1e-14
)

// Verify checks the residual and the stability of result.X in float64, and completes
// the result. Where that settles nothing it refines X after all, since only Newton's
// method tells solvable from marginal there.
func Verify(w *dense.Workspace, p *balance.Problem, goal equation.Goal, result *equation.Result) equation.Failure {
	proven, failure := check(w, p, goal, result)
	if proven || failure.Failed() {
		return failure
	}
	method := result.Method
	result.Method = equation.Auto // so that the run counts as a refinement
	failure = Refine(w, p, goal, result, dense.Extended)
	result.Method = method
	return failure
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
		return false, equation.Failure{}
	}
	// Where squaring is fused it is the cheaper proof, and elsewhere the dearer.
	fused := simd.DoublesFast(result.X.Rows)
	proven = fused && provenBySquaring(w, &p.Problem, goal, &e, result.Spread, relative) ||
		provenByCertificate(w, &p.Problem, goal, &e) ||
		!fused && provenBySquaring(w, &p.Problem, goal, &e, result.Spread, relative)
	return proven, equation.Failure{}
}

func provenByCertificate(w *dense.Workspace, p *equation.Problem, goal equation.Goal, e *equation.Evaluation) bool {
	certificate := e.Certificate(w, p, goal)
	if !certificate.Present() {
		return false
	}
	_, proven := certificate.Stabilizes(w, e.X.Hi, certificate.Share(w, e.Residual.Hi))
	return proven
}

// provenBySquaring also weighs the relative residual. That can move the poles by itself
// over their margin, which must be small beside the margin.
func provenBySquaring(
	w *dense.Workspace, p *equation.Problem, goal equation.Goal, e *equation.Evaluation, spread, relative float64,
) bool {
	loop := e.ClosedLoop.Hi
	proof, vanished := lyapunov.Square(w, goal.Region(p), spread, loop, p.E, dense.Matrix{}, lyapunov.Tolerance{})
	overMargin := proof.Sensitivity * loopNormsOf(p, e).rounding() / (dense.Eps * math.Sqrt(float64(loop.Rows)))
	return vanished && overMargin*overMargin*max(relative, dense.Eps) < smallRisk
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
