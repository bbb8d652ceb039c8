package doubling

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// triple is the state of a run. G starts with rank m, which at most doubles.
// While that is low, G is kept as a factor, and the inverse comes from a smaller matrix.
type triple struct {
	equation.Standard
	// close sets loop = (I + GQ)⁻¹, v = loop·A and change = AᵀQv.
	loop, v, change dense.Matrix
	identity, spare dense.Matrix
}

func lowRank(rank, n int) bool { return 0 < rank && 3*rank <= 2*n }

func (t *triple) allocate(w *dense.Workspace) {
	if t.v.Present() {
		return
	}
	n := t.A.Rows
	t.v, t.change, t.loop, t.spare = w.Matrix(n, n), w.Matrix(n, n), w.Matrix(n, n), w.Matrix(n, n)
	t.identity = w.Identity(n)
}

// close computes loop, v and change for the given A.
func (t *triple) close(w *dense.Workspace, a dense.Matrix) bool {
	if t.Factor.Present() && !t.closeFactored(w, a) {
		t.expand(w)
	}
	if !t.Factor.Present() {
		w.Gemm(t.loop, 1, t.identity, 1, t.G, t.Q, dense.AB)
		if !w.Invert(t.loop) {
			return false
		}
		t.loop.FlushTiny(1)
		w.Mul(t.v, t.loop, a, dense.AB)
	}
	w.Mul(t.spare, t.Q, t.v, dense.AB)
	w.Mul(t.change, a, t.spare, dense.AtB|dense.Symmetric)
	return true
}

// closeFactored uses G = FᵀF and I + FQFᵀ = UᵀU. With F̃ = U⁻ᵀF,
//
//	(I + GQ)⁻¹ = I − F̃ᵀF̃Q    (I + GQ)⁻¹G = F̃ᵀF̃
//
// It leaves F̃ in the first rows of loop, and fails if Q is too indefinite.
func (t *triple) closeFactored(w *dense.Workspace, a dense.Matrix) bool {
	rank := t.Factor.Rows
	closed, fq, u := t.loop.RowRange(0, rank), t.spare.RowRange(0, rank), t.change.View(0, 0, rank, rank)
	w.Mul(fq, t.Factor, t.Q, dense.AB)
	w.Gemm(u, 1, t.identity.View(0, 0, rank, rank), 1, fq, t.Factor, dense.ABt|dense.Symmetric)
	if !w.Cholesky(u) {
		return false
	}
	mark := w.Mark()
	inverse := w.InverseUpper(u)
	w.Mul(closed, inverse, t.Factor, dense.AtB)
	closed.FlushTiny(closed.Norm())
	w.Gemm(t.v, 1, a, -1, closed, w.Product(inverse, w.Product(fq, a, dense.AB), dense.AtB), dense.AtB)
	w.Release(mark)
	return true
}

// expand forms G from its factor.
func (t *triple) expand(w *dense.Workspace) {
	w.Mul(t.G, t.Factor, t.Factor, dense.AtB|dense.Symmetric)
	t.Factor = dense.Matrix{}
}

// advance finishes the step for G and A, after close.
func (t *triple) advance(w *dense.Workspace) {
	t.growG(w)
	w.Mul(t.spare, t.A, t.v, dense.AB)
	t.A, t.spare = t.spare, t.A
}

// growG adds A·(I + GQ)⁻¹G·Aᵀ to G.
func (t *triple) growG(w *dense.Workspace) {
	if rank := t.Factor.Rows; rank > 0 {
		t.Factor.Rows *= 2
		w.Mul(t.Factor.RowRange(rank, 2*rank), t.loop.RowRange(0, rank), t.A, dense.ABt)
		if !lowRank(2*rank, t.A.Rows) {
			t.expand(w)
		}
		return
	}
	w.Mul(t.spare, t.loop, t.G, dense.Symmetric)
	w.Mul(t.loop, t.A, t.spare, dense.AB)
	t.spare.Transpose(t.loop)
	w.MulAdd(t.G, 1, t.A, t.spare, dense.Symmetric)
}
