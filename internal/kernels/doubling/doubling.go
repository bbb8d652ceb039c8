// Package doubling finds a candidate X by the structure-preserving doubling
// algorithm. Step k holds the problem over a horizon of 2ᵏ, so Q tends to X as A
// tends to zero:
//
//	A ← A·(I + GQ)⁻¹·A
//	G ← G + A·(I + GQ)⁻¹·G·Aᵀ
//	Q ← Q + Aᵀ·Q·(I + GQ)⁻¹·A
package doubling

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/simd"
)

const (
	// maxSteps reaches a horizon of 1e15, past which rounding decides.
	maxSteps = 50
	// factoredOrder is the order from which it pays to keep G as a factor, unless the step is fused.
	factoredOrder = 9
	// tolerance is the relative error in X at which a run stops.
	tolerance = 1e-15
	// predictable is the bound on that error from which an extrapolation is trusted.
	predictable = 1e-11
	// contracting is the norm of A from which the error falls quadratically.
	contracting = 0.5
)

// Solve sets x to a candidate solution of p.
func Solve(
	w *dense.Workspace, p *equation.Problem, goal equation.Goal, x dense.Matrix,
) (equation.Effort, equation.Failure) {
	defer w.Release(w.Mark())
	n := x.Rows
	fused := simd.DoublesFast(n)
	factored := !fused && n >= factoredOrder && !goal.Anti && lowRank(p.B.Cols, n)
	form, failure := p.Standardize(w, factored)
	if failure.Failed() {
		return equation.Effort{}, failure
	}
	t := triple{Standard: form}
	// In discrete time the anti-stabilizing solution is −G⁻¹ in the limit.
	dual := p.Discrete && goal.Anti
	if dual {
		t.A, t.G, t.Q = w.Transposed(t.A), t.Q, t.G
	}
	spread, mapped := t.mapToDisc(w, lyapunov.Region{Discrete: p.Discrete, Anti: goal.Anti && !dual})
	if !mapped {
		return equation.Effort{}, equation.NotConverged.Counting(0)
	}
	run := progress{goal: goal}
	if fused {
		t.runSmall(w, &run)
	} else {
		t.run(w, &run)
	}
	effort := equation.Effort{Iterations: run.steps, Spread: spread}
	if !run.converged {
		return effort, equation.NotConverged.Counting(run.steps)
	}
	if dual {
		t.Q.Scaled(-1, t.Q)
		if !w.Invert(t.Q) {
			return effort, equation.SingularBasis.Failure()
		}
	}
	p.Unfold(w, x, t.Q)
	return effort, equation.Failure{}
}

// progress decides when a run is over.
type progress struct {
	goal      equation.Goal
	steps     int
	converged bool
	// These are the last step's, and shrinking is its size over that of the one before.
	aNorm, size, shrinking float64
}

// over records a step that began with an A of norm aNorm, and changed Q by the
// relative size.
func (p *progress) over(w *dense.Workspace, aNorm, size float64) bool {
	p.steps++
	if p.goal.Tracer != nil {
		step := equation.Step{Method: equation.Doubling, Iteration: p.steps, Size: size, Residual: math.NaN()}
		p.goal.Tracer.Trace(step)
	}
	p.aNorm, p.size, p.shrinking = aNorm, size, size/p.size
	p.converged = p.within(1)
	diverged := !(aNorm+size < dense.Diverged)
	exhausted := p.steps >= min(p.goal.Limit(maxSteps), maxSteps)
	return p.converged || diverged || exhausted || w.Stopped()
}

// within reports whether the rest of X is negligible after the given number of terms of
// its series, of which the last change is the first. Each term is smaller by ‖A‖². That
// is a bound, and once it is small the last two changes tell how fast they really shrink.
func (p *progress) within(terms int) bool {
	bound, predicted := p.size, p.size
	for range terms {
		bound *= p.aNorm * p.aNorm
		predicted *= p.shrinking * p.shrinking
	}
	return p.aNorm < contracting && (bound <= tolerance || bound <= predictable && predicted <= tolerance)
}

// runSmall takes each step in one fused kernel.
func (t *triple) runSmall(w *dense.Workspace, p *progress) {
	n, state := t.A.Rows, w.Doubling()
	// Trading G for Q keeps Q's sums of squares in range.
	unit := dense.UnitScale(t.Q.Norm())
	dense.ClearedTile(&state.A, n).Copy(t.A)
	dense.ClearedTile(&state.At, n).Transpose(t.A)
	dense.ClearedTile(&state.G, n).Scaled(1/unit, t.G)
	q := dense.ClearedTile(&state.Q, n)
	q.Scaled(unit, t.Q)
	for aNorm := t.A.Norm(); ; aNorm = math.Sqrt(state.ASquares) {
		simd.Double(state, n)
		if p.over(w, aNorm, math.Sqrt(dense.Ratio(state.ChangeSquares, state.QSquares))) {
			break
		}
	}
	t.Q.Scaled(1/unit, q)
}

func (t *triple) run(w *dense.Workspace, p *progress) {
	t.allocate(w)
	for {
		aNorm := t.A.Norm()
		t.A.FlushTiny(aNorm)
		if !t.close(w, t.A) {
			return
		}
		t.Q.Add(1, t.change)
		qNorm := t.Q.Norm()
		if p.over(w, aNorm, dense.Ratio(t.change.Norm(), qNorm)) {
			return
		}
		if p.within(2) { // the second term costs a fifth of a step
			w.Mul(t.spare, t.change, t.v, dense.AB)
			w.MulAdd(t.Q, 1, t.v, t.spare, dense.AtB|dense.Symmetric)
			p.converged = true
			return
		}
		t.Q.FlushTiny(qNorm)
		t.advance(w)
	}
}
