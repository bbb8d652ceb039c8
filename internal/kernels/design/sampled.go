package design

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
	"github.com/riccati/riccati/internal/kernels/sampling"
)

// Sampled solves the DARE of the continuous p's zero-order hold.
func Sampled(
	w *dense.Workspace, p *equation.Problem, dt float64, config *riccati.Config,
) (equation.Result, equation.Failure) {
	plant, failure := p.WithoutE(w)
	if failure.Failed() {
		return equation.Result{}, failure
	}
	if sampling.IsShort(&plant, dt) && !config.InverseSymplectic {
		result, failure := sampledAtMidpoint(w, &plant, dt, config)
		if failure.Reason != equation.SingularR { // which says nothing of R + BᵀXB
			return result, failure
		}
		if !dense.Moderate(dt * dt) { // the input's effect on the cost may have underflowed
			return result, equation.Unrepresentable.Failure()
		}
	}
	held, failure := sampling.Hold(w, &plant, dt)
	if failure.Failed() {
		return equation.Result{}, failure
	}
	return riccati.Solve(w, &held, config)
}

func sampledAtMidpoint(
	w *dense.Workspace, p *equation.Problem, dt float64, config *riccati.Config,
) (equation.Result, equation.Failure) {
	midpoint, failure := sampling.NewMidpoint(w, p, dt)
	if failure.Failed() {
		return equation.Result{}, failure
	}
	result, failure := riccati.Solve(w, &midpoint.Problem, config)
	if failure.Failed() {
		return result, failure.MovedTo(sampling.DiscretePole(failure.Eigenvalue(), dt))
	}
	failure = midpoint.Restore(w, &result)
	return result, failure
}
