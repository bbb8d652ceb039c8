package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// maxDoublings reaches a horizon of 1e15, past which rounding decides.
const maxDoublings = 50

// doubling is the structure-preserving doubling algorithm. Step k holds the
// problem over a horizon of 2ᵏ, so Q tends to X as A tends to zero:
//
//	A ← A·(I + GQ)⁻¹·A
//	G ← G + A·(I + GQ)⁻¹·G·Aᵀ
//	Q ← Q + Aᵀ·Q·(I + GQ)⁻¹·A
type doubling struct {
	standard
	identity, loop, v, t, change dense.Matrix
}

// goal is what a run of doubling is after.
type goal int

const (
	// vanishingA is reached by the stabilizing solution alone.
	vanishingA goal = iota
	// steadyQ is also reached where unweighted modes stay on the boundary.
	steadyQ
)

// double sets x to the solution by doubling, and returns the number of steps.
func (b *balanced) double(w *dense.Workspace, c *Config, x dense.Matrix, until goal, f *Failure) (steps int, ok bool) {
	s, ok := b.standardize(w, f)
	if !ok {
		return 0, false
	}
	n := x.Rows
	d := doubling{s, w.Identity(n), w.Matrix(n, n), w.Matrix(n, n), w.Matrix(n, n), w.Matrix(n, n)}
	if !b.Discrete && !d.cayley(w, c.region(&b.Problem).Sign()) {
		return 0, f.setCount(NotConverged, 0)
	}
	// In discrete time the anti-stabilizing solution is −G⁻¹ in the limit.
	dual := b.Discrete && c.Anti
	if dual {
		d.a, d.v, d.g, d.q = d.v, d.a, d.q, d.g
		d.a.Transpose(d.v)
	}
	if steps, ok = d.run(w, c, until); !ok {
		return steps, f.setCount(NotConverged, steps)
	}
	if dual {
		if d.q.Scaled(-1, d.q); !w.Invert(d.q) {
			return steps, f.set(SingularBasis, 0)
		}
	}
	b.unfold(w, x, d.q)
	return steps, true
}

func (d *doubling) run(w *dense.Workspace, c *Config, until goal) (steps int, ok bool) {
	const tolerance = 1e-15
	previous := math.Inf(1)
	for steps = 1; steps <= min(c.limit(maxDoublings), maxDoublings); steps++ {
		aNorm := d.a.Norm()
		d.a.FlushTiny(aNorm)
		if !(aNorm < 1e100) || w.Stopped() || !d.advanceQ(w) {
			return steps, false
		}
		qNorm := d.q.Norm()
		size := dense.Ratio(d.change.Norm(), qNorm)
		c.trace(Step{Method: Doubling, Iteration: steps, Size: size, Residual: math.NaN()})
		// This step's change was the error before it, and the error falls by ‖A‖².
		if aNorm < 0.5 && size*aNorm*aNorm <= tolerance {
			return steps, true
		}
		if until == steadyQ && (size <= tolerance || previous <= min(size, trusted)) {
			return steps, true
		}
		previous = size
		d.q.FlushTiny(qNorm)
		d.advanceRest(w)
	}
	return steps - 1, false
}

// advanceQ updates Q, and leaves (I + GQ)⁻¹ in loop and its product with A in v.
func (d *doubling) advanceQ(w *dense.Workspace) bool {
	w.Gemm(d.loop, 1, d.identity, 1, d.g, d.q, dense.AB)
	if !w.Invert(d.loop) {
		return false
	}
	d.loop.FlushTiny(1)
	w.Mul(d.v, d.loop, d.a, dense.AB)
	w.Mul(d.t, d.q, d.v, dense.AB)
	w.Mul(d.change, d.a, d.t, dense.AtB|dense.Symmetric)
	d.q.Add(1, d.change)
	return true
}

func (d *doubling) advanceRest(w *dense.Workspace) {
	w.Mul(d.t, d.loop, d.g, dense.Symmetric)
	w.Mul(d.loop, d.a, d.t, dense.AB)
	d.t.Transpose(d.loop)
	w.MulAdd(d.g, 1, d.a, d.t, dense.Symmetric)
	w.Mul(d.t, d.a, d.v, dense.AB)
	d.a, d.t = d.t, d.a
}

// cayley turns a CARE into the DARE with the same solution, by λ ↦ (λ + γ)/(λ − γ).
// With S = (A − γI)⁻¹ and W = (A − γI + G·Sᵀ·Q)⁻¹,
//
//	A ← I + 2γW    G ← 2γ·W·G·Sᵀ    Q ← 2γ·Sᵀ·Q·W
//
// Convergence is fastest with γ amid the poles; its sign picks the half plane.
func (d *doubling) cayley(w *dense.Workspace, sign float64) bool {
	root := math.Sqrt(float64(d.a.Rows))
	w.Mul(d.t, d.g, d.q, dense.AB)
	shift := sign * math.Hypot(d.a.Norm()/root, math.Sqrt(d.t.Norm()/root))
	s, found := d.v, false
	for range 8 { // a shift near an eigenvalue of A would cost digits
		s.Combine(1, d.a, -shift, d.identity)
		if found = w.Invert(s) && math.Abs(shift)*s.Norm() < 30*root; found {
			break
		}
		shift *= 1.7
	}
	if !found {
		return false
	}
	s.FlushTiny(1 / math.Abs(shift))
	stq, gst := d.t, d.change
	w.Mul(stq, s, d.q, dense.AtB)
	w.Mul(gst, d.g, s, dense.ABt)
	d.loop.Combine(1, d.a, -shift, d.identity)
	if w.MulAdd(d.loop, 1, d.g, stq, dense.AB); !w.Invert(d.loop) {
		return false
	}
	d.loop.Scaled(2*shift, d.loop)
	d.loop.FlushTiny(1)
	d.a.Combine(1, d.identity, 1, d.loop)
	w.Mul(d.g, d.loop, gst, dense.Symmetric)
	w.Mul(d.q, stq, d.loop, dense.Symmetric)
	return true
}
