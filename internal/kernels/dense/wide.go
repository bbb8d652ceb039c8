package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/simd"
)

// Wide is the unevaluated sum Hi + Lo, good for about 31 digits. An absent Lo
// is zero. Operations work in double-double exactly when their destination has
// a Lo, so a formula written on Wide values serves both precisions. They take
// pointers, since copying a Wide costs more than a small product.
type Wide struct{ Hi, Lo Matrix }

// Precision is the arithmetic of a formula.
type Precision bool

// The two precisions.
const (
	Plain    Precision = false
	Extended Precision = true
)

// WideZeros returns a double-double zero.
func (w *Workspace) WideZeros(rows, cols int) Wide {
	var d Wide
	w.setZeros(&d, rows, cols)
	return d
}

func (w *Workspace) setZeros(d *Wide, rows, cols int) {
	both := w.Zeros(2*rows, cols)
	both.Rows = rows
	d.Hi = both
	both.P = advance(both.P, rows*both.Stride)
	d.Lo = both
}

// WideClone sets d to a copy of a on the stack, in the given precision.
func (w *Workspace) WideClone(d, a *Wide, precision Precision) {
	d.Hi = w.Clone(a.Hi)
	switch {
	case precision == Plain:
		d.Lo = Matrix{}
	case a.Lo.Present():
		d.Lo = w.Clone(a.Lo)
	default:
		d.Lo = w.Zeros(a.Hi.Rows, a.Hi.Cols)
	}
}

// WideProduct sets d to a·b on the stack, in the given precision.
func (w *Workspace) WideProduct(d, a, b *Wide, form Form, precision Precision) {
	if precision == Plain {
		d.Hi, d.Lo = w.Product(a.Hi, b.Hi, form), Matrix{}
		return
	}
	rows, cols := productShape(a.Hi, b.Hi, form)
	w.setZeros(d, rows, cols)
	w.WideMulAdd(d, 1, a, b, form)
}

// Exact returns a·b in double-double, on the stack.
func (w *Workspace) Exact(a, b Wide, form Form) (d Wide) {
	w.WideProduct(&d, &a, &b, form, Extended)
	return d
}

// Congruence returns tᵀ·x·t for a symmetric x in double-double, on the stack.
func (w *Workspace) Congruence(t, x Wide) Wide {
	whole := w.WideZeros(t.Hi.Cols, t.Hi.Cols)
	defer w.Release(w.Mark())
	half := w.Exact(x, t, AB)
	w.WideMulAdd(&whole, 1, &t, &half, AtB)
	w.WideSymmetrize(whole)
	return whole
}

// Gram returns factorᵀ·factor in double-double, on the stack.
func (w *Workspace) Gram(factor Matrix) Wide {
	return w.Exact(Wide{Hi: factor}, Wide{Hi: factor}, AtB|Symmetric)
}

// SymmetricSum returns d + dᵀ in double-double, in the place of d.
func (w *Workspace) SymmetricSum(d Matrix) Wide {
	sum := Wide{Hi: d, Lo: w.Zeros(d.Rows, d.Cols)}
	w.WideAddTransposed(&sum, &sum)
	return sum
}

// WideMulAdd adds ±a·b to d.
func (w *Workspace) WideMulAdd(d *Wide, sign float64, a, b *Wide, form Form) {
	if !d.Lo.Present() {
		w.MulAdd(d.Hi, sign, a.Hi, b.Hi, form)
		return
	}
	// These parts are not symmetric alone, but their upper halves add up.
	if a.Lo.Present() {
		w.MulAdd(d.Lo, sign, a.Lo, b.Hi, form)
	}
	if b.Lo.Present() {
		w.MulAdd(d.Lo, sign, a.Hi, b.Lo, form)
	}
	w.Gemm(d.Hi, 1, d.Lo, sign, a.Hi, b.Hi, form|wide)
}

// zeroRow is only read.
var zeroRow [32]float64

// WideAdd adds ±a to d.
func (w *Workspace) WideAdd(d *Wide, sign float64, a *Wide) {
	if !d.Lo.Present() || d.Hi.Empty() {
		d.Hi.Add(sign, a.Hi)
		return
	}
	requireShape(a.Hi, d.Hi.Rows, d.Hi.Cols)
	mark, low := w.Mark(), a.Lo
	switch {
	case low.Present():
	case a.Hi.Cols <= len(zeroRow):
		low = Matrix{&zeroRow[0], a.Hi.Rows, a.Hi.Cols, 0}
	default:
		low = Matrix{w.Zeros(1, a.Hi.Cols).P, a.Hi.Rows, a.Hi.Cols, 0}
	}
	simd.AddWide(simd.Block(d.Hi), simd.Block(d.Lo), sign, simd.Block(a.Hi), simd.Block(low))
	w.Release(mark)
}

// WideAddTransposed adds aᵀ to d, which may be a.
func (w *Workspace) WideAddTransposed(d, a *Wide) {
	mark := w.Mark()
	w.WideAdd(d, 1, &Wide{w.Transposed(a.Hi), w.Transposed(a.Lo)})
	w.Release(mark)
}

// Scale multiplies the double-double d by the quotient numerator/denominator.
func (d Wide) Scale(numerator, denominator float64) {
	hi := numerator / denominator
	d.Times(dd.Real{Hi: hi, Lo: math.FMA(-hi, denominator, numerator) / denominator})
}

// Times multiplies the double-double d by x.
func (d Wide) Times(x dd.Real) {
	hi, lo := x.Hi, x.Lo
	for i := range d.Hi.Rows {
		high, low := d.Hi.Row(i), d.Lo.Row(i)
		for j, v := range high {
			product := float64(v * hi)
			rest := math.FMA(v, hi, -product) + (v*lo + low[j]*hi)
			high[j] = product + rest
			low[j] = rest - (high[j] - product)
		}
	}
}

// Split returns the four blocks of the double-double d, cut before row and column k.
func (d Wide) Split(k int) (d11, d12, d21, d22 Wide) {
	d11.Hi, d12.Hi, d21.Hi, d22.Hi = d.Hi.Split(k)
	d11.Lo, d12.Lo, d21.Lo, d22.Lo = d.Lo.Split(k)
	return d11, d12, d21, d22
}

// View returns the rows×cols block of d whose first entry is (i, j).
func (d Wide) View(i, j, rows, cols int) Wide {
	if !d.Lo.Present() {
		return Wide{Hi: d.Hi.View(i, j, rows, cols)}
	}
	return Wide{d.Hi.View(i, j, rows, cols), d.Lo.View(i, j, rows, cols)}
}

// Assign sets the double-double d to a.
func (d Wide) Assign(a Wide) {
	d.Hi.Copy(a.Hi)
	if a.Lo.Present() {
		d.Lo.Copy(a.Lo)
	} else {
		d.Lo.Zero()
	}
}

// WideCopy returns a double-double copy of a, on the stack.
func (w *Workspace) WideCopy(a Wide) (d Wide) {
	w.WideClone(&d, &a, Extended)
	return d
}

// WideTransposed returns a copy of aᵀ, on the stack.
func (w *Workspace) WideTransposed(a Wide) Wide { return Wide{w.Transposed(a.Hi), w.Transposed(a.Lo)} }

// WideScaledSides is ScaledSides for both parts, which is exact for powers of two.
func (w *Workspace) WideScaledSides(left []float64, a Wide, right []float64) Wide {
	return Wide{w.ScaledSides(left, a.Hi, right), w.ScaledSides(left, a.Lo, right)}
}

// WideSymmetrize replaces the double-double d by (d + dᵀ)/2.
func (w *Workspace) WideSymmetrize(d Wide) {
	d.Hi.Scaled(0.5, d.Hi)
	d.Lo.Scaled(0.5, d.Lo)
	w.WideAddTransposed(&d, &d)
}
