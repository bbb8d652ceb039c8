package dense

import "github.com/riccati/riccati/internal/kernels/simd"

// Form says which factors of a product are transposed, and what is known of the result.
type Form uint8

// The forms of a product. Symmetric may be added to any of the others.
const (
	AB  Form = 0
	AtB Form = 1
	ABt Form = 2
	// Symmetric promises a symmetric result, so that a large product computes
	// one half and mirrors it. A small one is symmetric only up to rounding.
	Symmetric Form = 4

	// wide accumulates in double-double.
	wide Form = 8
)

// Mul sets d = a·b, in the given form. d must not overlap a or b.
func (w *Workspace) Mul(d, a, b Matrix, form Form) { w.Gemm(d, 0, Matrix{}, 1, a, b, form) }

// MulAdd adds α·a·b to d.
func (w *Workspace) MulAdd(d Matrix, alpha float64, a, b Matrix, form Form) {
	w.Gemm(d, 1, d, alpha, a, b, form)
}

// Product returns a·b on the stack.
func (w *Workspace) Product(a, b Matrix, form Form) Matrix {
	d := w.Matrix(productShape(a, b, form))
	w.Mul(d, a, b, form)
	return d
}

// TimesOrSelf returns m·e, which is m itself where e is absent.
func (w *Workspace) TimesOrSelf(m, e Matrix) Matrix {
	if !e.Present() {
		return m
	}
	return w.Product(m, e, AB)
}

func productShape(a, b Matrix, form Form) (rows, cols int) {
	rows, cols = a.Rows, b.Cols
	if form&AtB != 0 {
		rows = a.Cols
	}
	if form&ABt != 0 {
		cols = b.Rows
	}
	return rows, cols
}

// Gemm sets d = β·c + α·a·b. An absent c is zero, and c may be d.
func (w *Workspace) Gemm(d Matrix, beta float64, c Matrix, alpha float64, a, b Matrix, form Form) {
	if checked {
		rows, cols := productShape(a, b, form)
		requireShape(d, rows, cols)
		require(a.Rows+a.Cols-rows == b.Rows+b.Cols-cols && (!c.Present() || c.Rows == rows && c.Cols == cols))
	}
	if form&ABt != 0 {
		mark := w.Mark()
		w.Gemm(d, beta, c, alpha, a, w.Transposed(b), form&^ABt)
		w.Release(mark)
		return
	}
	var p simd.Product
	p.M, p.N, p.K, p.Alpha, p.Beta = d.Rows, d.Cols, b.Rows, alpha, beta
	p.A, p.ARow, p.ACol = a.P, a.Stride, 1
	if form&AtB != 0 {
		p.ARow, p.ACol = 1, a.Stride
	}
	p.B, p.BRow, p.BPanel = b.P, b.Stride, simd.PanelWidth()
	p.C, p.CRow, p.D, p.DRow = c.P, c.Stride, d.P, d.Stride
	// Less one, a size of zero is out of range too.
	direct := uint(p.M-1) < directOrder && uint(p.N-1) < directOrder && uint(p.K-1) < directOrder
	switch {
	case !direct, form&Symmetric != 0 && p.N > halvedOrder:
		w.indirect(&p, form)
	case form&wide != 0:
		simd.MultiplyWide(&p)
	default:
		simd.Multiply(&p)
	}
}

// indirect computes a product that is empty or large.
func (w *Workspace) indirect(p *simd.Product, form Form) {
	switch d := (Matrix{p.D, p.M, p.N, p.DRow}); {
	case d.Empty() || p.K == 0 && form&wide != 0:
	case p.K == 0 && p.C != nil:
		d.Scaled(p.Beta, Matrix{p.C, p.M, p.N, p.CRow})
	case p.K == 0:
		d.Zero()
	default:
		w.blocked(p, form)
	}
}

// multiply calls the kernel on as many rows at a time as take about 100 µs, since assembly
// cannot be preempted.
func (f Form) multiply(p simd.Product) {
	const wholeTiles = 8
	rows := simd.MostMultiplications() / (p.N * p.K)
	if f&wide != 0 {
		rows /= simd.WideCost
	}
	rows = max(rows, 1)
	if rows > wholeTiles {
		rows -= rows % wholeTiles
	}
	for i := 0; i < p.M; i += rows {
		some := part(p, i, 0, min(rows, p.M-i), p.N)
		f.kernel(&some)
	}
}

// kernel has the check for preemption at its entry.
//
//go:noinline
func (f Form) kernel(p *simd.Product) {
	if f&wide != 0 {
		simd.MultiplyWide(p)
	} else {
		simd.Multiply(p)
	}
}

// MulVec sets y = m·x.
func (m Matrix) MulVec(y, x []float64) {
	requireShape(m, len(y), len(x))
	if m.Empty() {
		clear(y)
		return
	}
	simd.Dots(&y[0], simd.Block(m), &x[0])
}
