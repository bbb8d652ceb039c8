package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/simd"
)

const (
	// maxDoublings reaches a horizon of 1e15, past which rounding decides.
	maxDoublings = 50
	// factoredOrder is the order from which it pays to keep G as a factor.
	factoredOrder = 40
)

// doubling is the structure-preserving doubling algorithm. Step k holds the
// problem over a horizon of 2ᵏ, so Q tends to X as A tends to zero:
//
//	A ← A·(I + GQ)⁻¹·A
//	G ← G + A·(I + GQ)⁻¹·G·Aᵀ
//	Q ← Q + Aᵀ·Q·(I + GQ)⁻¹·A
//
// G starts with rank m, which at most doubles. While that is low, G is kept as
// a factor, and the inverse comes from a smaller matrix.
type doubling struct {
	standard
	// close sets loop = (I + GQ)⁻¹, v = loop·A and change = AᵀQv.
	loop, v, change dense.Matrix
	identity, t     dense.Matrix
}

// double sets x to the solution by doubling, and returns the number of steps.
func (b *balanced) double(w *dense.Workspace, c *Config, x dense.Matrix, f *Failure) (steps int, ok bool) {
	var d doubling
	n := x.Rows
	if !b.standardize(w, &d.standard, n >= factoredOrder && !c.Anti && lowRank(b.B.Cols, n), f) {
		return 0, false
	}
	// In discrete time the anti-stabilizing solution is −G⁻¹ in the limit.
	dual := b.Discrete && c.Anti
	if dual {
		d.a, d.g, d.q = w.Transposed(d.a), d.q, d.g
	}
	progress := progress{c: c}
	switch {
	case !d.spread(w, lyapunov.Region{Discrete: b.Discrete, Anti: c.Anti && !dual}):
	case simd.DoublesFast(n):
		d.runSmall(w, &progress)
	default:
		d.run(w, &progress)
	}
	if steps = progress.steps; !progress.converged {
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

func lowRank(rank, n int) bool { return 0 < rank && 3*rank <= 2*n }

// progress decides when a run is over.
type progress struct {
	c         *Config
	steps     int
	converged bool
}

// over records a step that began with an A of norm aNorm, and changed Q by the
// relative size.
func (p *progress) over(w *dense.Workspace, aNorm, size float64) bool {
	const tolerance = 1e-15
	if p.steps++; p.c.Tracer != nil {
		p.c.trace(Step{Method: Doubling, Iteration: p.steps, Size: size, Residual: math.NaN()})
	}
	// This step's change was the error before it, and the error falls by ‖A‖².
	p.converged = aNorm < 0.5 && size*aNorm*aNorm <= tolerance
	return p.converged || !(aNorm+size < 1e100) || p.steps >= min(p.c.limit(maxDoublings), maxDoublings) || w.Stopped()
}

func (d *doubling) runSmall(w *dense.Workspace, p *progress) {
	n, state := d.a.Rows, w.Doubling(d.a.Rows)
	// Trading G for Q keeps Q's sums of squares in range.
	unit := dense.UnitScale(d.q.Norm())
	dense.TileView(&state.A, n).Copy(d.a)
	dense.TileView(&state.At, n).Transpose(d.a)
	dense.TileView(&state.G, n).Scaled(1/unit, d.g)
	dense.TileView(&state.Q, n).Scaled(unit, d.q)
	for aNorm := d.a.Norm(); ; aNorm = math.Sqrt(state.ASquares) {
		if simd.Double(state, n); p.over(w, aNorm, math.Sqrt(dense.Ratio(state.ChangeSquares, state.QSquares))) {
			break
		}
	}
	d.q.Scaled(1/unit, dense.TileView(&state.Q, n))
}

func (d *doubling) allocate(w *dense.Workspace) {
	if n := d.a.Rows; !d.v.Present() {
		d.v, d.change, d.identity, d.loop, d.t = w.Matrix(n, n), w.Matrix(n, n), w.Identity(n), w.Matrix(n, n), w.Matrix(n, n)
	}
}

func (d *doubling) run(w *dense.Workspace, p *progress) {
	for d.allocate(w); ; {
		aNorm := d.a.Norm()
		if d.a.FlushTiny(aNorm); !d.close(w, d.a) {
			return
		}
		d.q.Add(1, d.change)
		qNorm := d.q.Norm()
		if p.over(w, aNorm, dense.Ratio(d.change.Norm(), qNorm)) {
			return
		}
		d.q.FlushTiny(qNorm)
		d.growG(w)
		w.Mul(d.t, d.a, d.v, dense.AB)
		d.a, d.t = d.t, d.a
	}
}

// close computes loop, v and change for the given A.
func (d *doubling) close(w *dense.Workspace, a dense.Matrix) bool {
	if d.factor.Present() && !d.closeFactored(w, a) {
		d.expand(w)
	}
	if !d.factor.Present() {
		if w.Gemm(d.loop, 1, d.identity, 1, d.g, d.q, dense.AB); !w.Invert(d.loop) {
			return false
		}
		d.loop.FlushTiny(1)
		w.Mul(d.v, d.loop, a, dense.AB)
	}
	w.Mul(d.t, d.q, d.v, dense.AB)
	w.Mul(d.change, a, d.t, dense.AtB|dense.Symmetric)
	return true
}

// closeFactored uses G = FᵀF and I + FQFᵀ = UᵀU. With F̃ = U⁻ᵀF,
//
//	(I + GQ)⁻¹ = I − F̃ᵀF̃Q    (I + GQ)⁻¹G = F̃ᵀF̃
//
// It leaves F̃ in the first rows of loop, and fails if Q is too indefinite.
func (d *doubling) closeFactored(w *dense.Workspace, a dense.Matrix) bool {
	rank := d.factor.Rows
	closed, fq, u := d.loop.RowRange(0, rank), d.t.RowRange(0, rank), d.change.View(0, 0, rank, rank)
	w.Mul(fq, d.factor, d.q, dense.AB)
	if w.Gemm(u, 1, d.identity.View(0, 0, rank, rank), 1, fq, d.factor, dense.ABt|dense.Symmetric); !w.Cholesky(u) {
		return false
	}
	mark := w.Mark()
	inverse := w.InverseUpper(u)
	w.Mul(closed, inverse, d.factor, dense.AtB)
	closed.FlushTiny(closed.Norm())
	w.Gemm(d.v, 1, a, -1, closed, w.Product(inverse, w.Product(fq, a, dense.AB), dense.AtB), dense.AtB)
	w.Release(mark)
	return true
}

// expand forms G from its factor.
func (d *doubling) expand(w *dense.Workspace) {
	w.Mul(d.g, d.factor, d.factor, dense.AtB|dense.Symmetric)
	d.factor = dense.Matrix{}
}

// growG adds A·(I + GQ)⁻¹G·Aᵀ to G, after close.
func (d *doubling) growG(w *dense.Workspace) {
	if rank := d.factor.Rows; rank > 0 {
		d.factor.Rows *= 2
		if w.Mul(d.factor.RowRange(rank, 2*rank), d.loop.RowRange(0, rank), d.a, dense.ABt); !lowRank(2*rank, d.a.Rows) {
			d.expand(w)
		}
		return
	}
	w.Mul(d.t, d.loop, d.g, dense.Symmetric)
	w.Mul(d.loop, d.a, d.t, dense.AB)
	d.t.Transpose(d.loop)
	w.MulAdd(d.g, 1, d.a, d.t, dense.Symmetric)
}
