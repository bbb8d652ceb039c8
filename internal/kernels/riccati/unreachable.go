package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/unreachable"
)

// solveReachable is Solve for a problem whose unreachable boundary modes are left alone.
func solveReachable(w *dense.Workspace, p *equation.Problem, c *Config) (equation.Result, equation.Failure) {
	plant, failure := p.WithoutE(w)
	if failure.Failed() {
		return equation.Result{}, failure
	}
	region, config := c.Region(p), *c
	config.LeaveUnreachable = false
	split := unreachable.Find(w, p, &plant, region)
	if split.Hidden.Rows == 0 || split.Doubtful {
		result, failure := Solve(w, p, &config)
		if split.Hidden.Rows == 0 || !failure.Failed() {
			return result, failure
		}
	}
	clean := split.Clean(w, &plant)
	damped := split.Damp(w, &clean, region)
	config.WideX = true
	if c.Guess.Present() && p.E.Present() {
		config.Guess = w.Product(p.E, w.Product(c.Guess, p.E, dense.AB), dense.AtB)
		config.Guess.Symmetrize()
	}
	result, failure := Solve(w, &damped, &config)
	if !failure.Failed() {
		failure = split.Complete(w, &clean, &result)
	}
	if failure.Failed() {
		return result, failure
	}
	p.UnfoldWide(w, result.WideX())
	// The closed loop is that of the caller's plant, noise and all.
	result.ClosedLoop.Add(-1, clean.A)
	result.ClosedLoop.Combine(1, p.A, 1, w.Product(w.OrIdentity(p.E, p.A.Rows), result.ClosedLoop, dense.AB))
	if !p.G.Present() && p.B.Present() {
		w.Gemm(result.ClosedLoop, 1, p.A, -1, p.B, result.K, dense.AB)
	}
	return result, equation.RequireFinite(result.X, result.ClosedLoop)
}

// reachedByNoise counts the modes that solveReachable would leave alone without a doubt.
func reachedByNoise(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) int {
	defer w.Release(w.Mark())
	plant, failure := p.WithoutE(w)
	if failure.Failed() {
		return 0
	}
	split := unreachable.Find(w, p, &plant, region)
	if split.Doubtful {
		return 0
	}
	return split.Hidden.Rows
}
