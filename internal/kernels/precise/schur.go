// Package precise solves a problem wholly in double-double, where float64 gives
// out: the subspace method for a start, and Newton's method to finish. Both rest
// on one complex Schur form, which needs no 2×2 blocks.
//
// It is some hundred times slower than the other stages, and runs only after they fail.
package precise

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// MaxOrder is the most states that this package takes on, which then cost some ten seconds.
const MaxOrder = 200

// complexMatrix is a complex matrix in double-double.
type complexMatrix struct{ re, im dense.Wide }

func newComplex(w *dense.Workspace, rows, cols int) complexMatrix {
	return complexMatrix{w.WideZeros(rows, cols), w.WideZeros(rows, cols)}
}

func (m *complexMatrix) at(i, j int) dd.Complex {
	return dd.Complex{Re: m.re.At(i, j), Im: m.im.At(i, j)}
}

func (m *complexMatrix) set(i, j int, z dd.Complex) {
	m.re.Set(i, j, z.Re)
	m.im.Set(i, j, z.Im)
}

// rotation is the unitary [c s; −s̄ c].
type rotation struct {
	c dd.Real
	s dd.Complex
}

// rotationClearing returns the rotation that maps (x, y) to a multiple of (1, 0).
func rotationClearing(x, y dd.Complex) rotation {
	if y.Size() == 0 {
		return rotation{c: dd.Of(1)}
	}
	phase := dd.Complex{Re: dd.Of(1)}
	if x.Size() != 0 {
		phase = x.Scale(dense.UnitScale(x.Size()))
		phase = phase.Times(dd.Of(1).Div(phase.SquaredAbs().Sqrt()))
	}
	unit := dense.UnitScale(max(x.Size(), y.Size()))
	x, y = x.Scale(unit), y.Scale(unit)
	inverse := dd.Of(1).Div(x.SquaredAbs().Add(y.SquaredAbs()).Sqrt())
	return rotation{x.Mul(phase.Conj()).Re.Mul(inverse), phase.Mul(y.Conj()).Times(inverse)}
}

// mix rotates entry (i, j) of m with entry (k, l).
func (r *rotation) mix(m *complexMatrix, i, j, k, l int) {
	x, y := m.at(i, j), m.at(k, l)
	m.set(i, j, dd.Mix(r.c, x, r.s, y))
	m.set(k, l, dd.Mix(r.c, y, r.s.Conj().Neg(), x))
}

// schurForm is a = Zhᴴ·T·Zh, with T upper triangular and Zh unitary.
type schurForm struct {
	t, zh complexMatrix
	n     int
	norm  float64
}

func newSchurForm(w *dense.Workspace, n int) schurForm {
	return schurForm{t: newComplex(w, n, n), zh: newComplex(w, n, n), n: n}
}

// decompose turns a new form, whose T was set to a real matrix, into the Schur form of that matrix.
func (f *schurForm) decompose(w *dense.Workspace) bool {
	f.norm = f.t.re.Hi.Norm()
	f.zh.re.Hi.AddDiagonal(1)
	for j := 0; j < f.n-2 && !w.Stopped(); j++ {
		for i := f.n - 2; i > j; i-- {
			f.clear(i, j, f.n)
		}
	}
	return dense.IsFinite(f.norm) && f.iterate(w)
}

// rotate applies r to rows k and k + 1 from column from on, and to the same columns above row to.
func (f *schurForm) rotate(r rotation, k, from, to int) {
	for j := from; j < f.n; j++ {
		r.mix(&f.t, k, j, k+1, j)
	}
	for j := range f.n {
		r.mix(&f.zh, k, j, k+1, j)
	}
	r.s = r.s.Conj()
	for i := range to {
		r.mix(&f.t, i, k, i, k+1)
	}
}

// clear zeroes T(i+1, j) by a similarity whose columns reach above row to.
func (f *schurForm) clear(i, j, to int) {
	if below := f.t.at(i+1, j); below.Size() != 0 {
		f.rotate(rotationClearing(f.t.at(i, j), below), i, j, to)
		f.t.set(i+1, j, dd.Complex{})
	}
}

// iterate runs the QR algorithm, with one shift a sweep, on the Hessenberg T.
func (f *schurForm) iterate(w *dense.Workspace) bool {
	const sweepsEach = 100 // a defective eigenvalue converges only linearly
	for hi, stalls, sweeps := f.n-1, 0, 0; hi > 0; {
		lo := f.unreducedFrom(hi, stalls)
		if lo == hi {
			hi, stalls = hi-1, 0
			continue
		}
		if sweeps >= sweepsEach*f.n || w.Stopped() {
			return false
		}
		sweeps++
		stalls++
		first := f.t.at(lo, lo).Add(f.shift(hi, stalls).Neg())
		f.rotate(rotationClearing(first, f.t.at(lo+1, lo)), lo, lo, min(lo+2, hi)+1)
		for k := lo + 1; k < hi; k++ {
			f.clear(k, k-1, min(k+2, hi)+1)
		}
	}
	return true
}

// unreducedFrom is schur.UnreducedFrom in this precision.
func (f *schurForm) unreducedFrom(hi, stalls int) int {
	floor := dense.NearSubnormal * f.norm
	if stalls > 2*schur.StallPeriod {
		floor = dd.Eps * f.norm
	}
	for k := hi; k > 0; k-- {
		if f.t.at(k, k-1).Size() <= dd.Eps*(f.t.at(k-1, k-1).Size()+f.t.at(k, k).Size())+floor {
			f.t.set(k, k-1, dd.Complex{})
			return k
		}
	}
	return 0
}

// shift returns the eigenvalue of the trailing 2×2 block that is nearer to its last
// entry. Their difference needs only float64.
func (f *schurForm) shift(hi, stalls int) dd.Complex {
	last, above, left := f.t.at(hi, hi), f.t.at(hi-1, hi), f.t.at(hi, hi-1)
	half := f.t.at(hi-1, hi-1).Add(last.Neg()).Scale(0.5)
	unit := dense.UnitScale(max(half.Size(), math.Sqrt(above.Size())*math.Sqrt(left.Size())))
	h, product := half.Scale(unit).Round(), above.Scale(unit).Round()*left.Scale(unit).Round()
	root := cmplx.Sqrt(h*h + product)
	if real(cmplx.Conj(h)*root) < 0 {
		root = -root
	}
	var offset complex128
	switch {
	case stalls%schur.StallPeriod == 0:
		offset = cmplx.Rect(left.Size()*unit, float64(stalls))
	case product != 0:
		offset = -product / (h + root)
	}
	return last.Add(dd.Complex{Re: dd.Of(real(offset) / unit), Im: dd.Of(imag(offset) / unit)})
}

// gather moves the eigenvalues that are wanted to the top, and counts them.
func (f *schurForm) gather(w *dense.Workspace, wanted func(dd.Complex) bool) (count int) {
	for k := 0; k < f.n && !w.Stopped(); k++ {
		if !wanted(f.t.at(k, k)) {
			continue
		}
		for i := k - 1; i >= count; i-- { // rotate the lower eigenvalue's vector into the first place
			gap := f.t.at(i+1, i+1).Add(f.t.at(i, i).Neg())
			f.rotate(rotationClearing(f.t.at(i, i+1), gap), i, i, i+2)
			f.t.set(i+1, i, dd.Complex{})
		}
		count++
	}
	return count
}

// margin is Region.Margin for the eigenvalue numerator/denominator, times a
// positive factor that is one near the boundary if the denominator is.
func margin(region lyapunov.Region, numerator, denominator dd.Complex) float64 {
	if region.Discrete {
		return region.Sign() * denominator.SquaredAbs().Sub(numerator.SquaredAbs()).Hi / 2
	}
	return -region.Sign() * numerator.Mul(denominator.Conj()).Re.Hi
}

var one = dd.Complex{Re: dd.Of(1)}
