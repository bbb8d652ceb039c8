package design

import (
	"cmp"
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/newton"
	"github.com/riccati/riccati/internal/kernels/precise"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Game is a regulator's problem with a disturbance v that enters as Wv.
type Game struct {
	Problem *equation.Problem
	W       dense.Matrix
}

// at returns the problem in which v is a further input, with the weight −γ².
func (g Game) at(w *dense.Workspace, gamma float64) equation.Problem {
	p := *g.Problem
	n, m, k := p.A.Rows, p.B.Cols, g.W.Cols
	if g.W.MaxAbs() == 0 {
		return p
	}
	plant, joint := w.WideZeros(n, n+m+k), w.WideZeros(n+m+k, n+m+k)
	mark := w.Mark()
	plant.View(0, 0, n, n+m).Assign(p.Plant(w))
	joint.View(0, 0, n+m, n+m).Assign(p.JointWeight(w))
	w.Release(mark)
	unit := dense.UnitScale(gamma) // v's, which keeps γ² in range
	plant.Hi.ColRange(n+m, n+m+k).Scaled(unit, g.W)
	for i := n + m; i < n+m+k; i++ {
		joint.Set(i, i, dd.Of(gamma*unit).Mul(dd.Of(-gamma*unit)))
	}
	crossed := p.Lt.Present()
	p.SetPlant(plant, n)
	p.SetWeights(joint, n)
	if !crossed {
		p.Lt, p.LtLo = dense.Matrix{}, dense.Matrix{}
	}
	return p
}

// Solve returns the state feedback that keeps the cost below γ²‖v‖², with the closed
// loop that it makes alone. Where the plant has a fault that no γ mends, that is the failure.
func (g Game) Solve(w *dense.Workspace, gamma float64, config *riccati.Config) (equation.Result, equation.Failure) {
	if config.LeaveUnreachable {
		return g.solveReachable(w, gamma, config)
	}
	result, _, failure := g.try(w, gamma, config)
	if failure.Failed() && !w.Stopped() {
		plain := riccati.Config{Units: config.Units}
		if _, fault := Minimize(w, g.Problem, &plain); fault.Failed() && fault.Reason != equation.Inaccurate {
			return result, fault
		}
	}
	return result, failure
}

// try is Solve without that search. It also returns the closed loop under the worst v.
func (g Game) try(
	w *dense.Workspace, gamma float64, config *riccati.Config,
) (result equation.Result, worstLoop dense.Matrix, failure equation.Failure) {
	p, wide := g.at(w, gamma), *config
	wide.WideX = true
	if !p.B.Finite() {
		return result, worstLoop, equation.Unrepresentable.Failure()
	}
	result, failure = riccati.Solve(w, &p, &wide)
	switch failure.Reason {
	case equation.Succeeded:
	case equation.BoundarySpectrum, equation.Marginal, equation.NoGraph:
		return result, worstLoop, equation.Infeasible.With(gamma)
	default:
		return result, worstLoop, failure
	}
	worstLoop = w.Clone(result.ClosedLoop)
	if !g.boundsDisturbance(w, &p, result.WideX()) {
		return result, worstLoop, equation.Infeasible.With(gamma)
	}
	switch loop := g.keepControl(w, &result); {
	case isStable(w, g.Problem, loop):
		return result, worstLoop, equation.Failure{}
	case w.WideDefinite(result.WideX()): // then the exact gain stabilizes, and only its rounding does not
		return result, worstLoop, equation.Unresolved()
	}
	return result, worstLoop, equation.Infeasible.With(gamma)
}

// keepControl drops the disturbance's rows from the gain, and returns the loop that is left.
func (g Game) keepControl(w *dense.Workspace, r *equation.Result) dense.Wide {
	r.K = r.K.View(0, 0, g.Problem.B.Cols, r.K.Cols)
	loop := closedLoop(w, g.Problem, r.K)
	r.ClosedLoop.Copy(loop.Hi)
	return loop
}

// boundsDisturbance reports whether γ²I − WᵀXW is positive definite, as it must be in discrete time.
func (g Game) boundsDisturbance(w *dense.Workspace, p *equation.Problem, x dense.Wide) bool {
	m, k := g.Problem.B.Cols, p.B.Cols-g.Problem.B.Cols
	if !p.Discrete || k == 0 {
		return true
	}
	weight := inputWeight(w, p, x).View(m, m, k, k)
	weight.Scale(-1, 1)
	return w.WideDefinite(weight)
}

// isStable reports whether the loop is. Given a stabilizing X, it is exactly if X ⪰ 0.
func isStable(w *dense.Workspace, p *equation.Problem, loop dense.Wide) bool {
	defer w.Release(w.Mark())
	closed := equation.Problem{Discrete: p.Discrete, A: loop.Hi, ALo: loop.Lo, E: p.E}
	b, failure := balance.New(w, &closed, balance.Balanced)
	if failure.Failed() {
		return false
	}
	if failure = newton.RequireStable(w, &b.Problem, equation.Goal{}, b.A); !failure.Failed() {
		return true
	}
	const clearlyUnstable = 1e-6
	region := lyapunov.Region{Discrete: p.Discrete}
	if region.Margin(failure.Eigenvalue()) < -clearlyUnstable*region.PoleScale(b.A, b.E) {
		return false
	}
	return precise.IsStable(w, &b.Problem)
}

// solveReachable leaves the modes alone that u does not reach. If v reaches one, no level bounds it.
func (g Game) solveReachable(
	w *dense.Workspace, gamma float64, config *riccati.Config,
) (equation.Result, equation.Failure) {
	plain := *config
	plain.LeaveUnreachable = false
	regulated, failure := riccati.Solve(w, g.Problem, config)
	if failure.Failed() {
		return regulated, failure
	}
	if regulated.Unreachable == 0 {
		return g.Solve(w, gamma, &plain)
	}
	p := g.at(w, gamma)
	result, failure := riccati.Solve(w, &p, config)
	switch {
	case failure.Reason == equation.BoundarySpectrum || failure.Reason == equation.Marginal:
	case failure.Failed():
		return result, failure
	case result.Unreachable == regulated.Unreachable && g.boundsDisturbance(w, &p, result.WideX()):
		if g.keepControl(w, &result); g.stableBeyond(w, result.ClosedLoop, result.Unreachable) {
			return result, failure
		}
	}
	return result, equation.Infeasible.With(gamma)
}

// stableBeyond reports whether the loop's poles are stable, except for the count that are nearest to the boundary.
func (g Game) stableBeyond(w *dense.Workspace, loop dense.Matrix, count int) bool {
	poles, ok := lyapunov.EigenvaluesOf(w, loop, g.Problem.E)
	if !ok {
		return false
	}
	margins := w.Floats(loop.Rows)
	for k := range margins {
		margins[k] = lyapunov.Region{Discrete: g.Problem.Discrete}.Margin(poles.At(k))
	}
	slices.SortFunc(margins, func(x, y float64) int { return cmp.Compare(math.Abs(x), math.Abs(y)) })
	return !slices.ContainsFunc(margins[count:], func(margin float64) bool { return !(margin > 0) })
}
