package qz

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// iterate runs the QZ algorithm on a Hessenberg-triangular pair of norms about one.
func (f *Form) iterate(w *dense.Workspace, limit int) (sweeps int, ok bool) {
	for hi, stalls := f.S.Rows-1, 0; hi >= 0; {
		if w.Stopped() {
			return sweeps, false
		}
		lo := schur.UnreducedFrom(f.S, hi, stalls)
		switch {
		case f.deflateInfinite(lo, hi):
		case hi-lo < 2:
			if lo < hi {
				f.splitReal(lo)
			}
			hi, stalls = lo-1, 0
		case sweeps >= limit:
			return sweeps, false
		default:
			sweeps++
			stalls++
			f.sweep(lo, hi, f.shifts(hi, stalls))
		}
	}
	return sweeps, true
}

// deflateInfinite looks for a negligible diagonal entry of T in rows lo to hi.
// If there is one it moves it to row lo, cuts that row off, and reports true.
func (f *Form) deflateInfinite(lo, hi int) bool {
	k := lo
	for k <= hi && !(math.Abs(f.T.At(k, k)) <= dense.Eps/2) {
		k++
	}
	if k > hi {
		return false
	}
	f.T.Set(k, k, 0)
	if lo == hi {
		return false
	}
	for ; k > lo; k-- {
		f.clearByCols(f.T, k-1, k-1, min(k+2, hi+1), k)
		if k < hi {
			f.clearByRows(f.S, k, k-1, k-1, k+1)
		}
	}
	f.clearByRows(f.S, lo, lo, lo, lo+1)
	return true
}

// quotient returns the 2×2 block of S at k times the inverse of T's.
func (f *Form) quotient(k int) (a, b, c, d float64) {
	t00, t01, t11 := f.T.At(k, k), f.T.At(k, k+1), f.T.At(k+1, k+1)
	a, c = f.S.At(k, k)/t00, f.S.At(k+1, k)/t00
	return a, (f.S.At(k, k+1) - a*t01) / t11, c, (f.S.At(k+1, k+1) - c*t01) / t11
}

func (f *Form) shifts(hi, stalls int) schur.Shifts {
	a, b, c, d := f.quotient(hi - 1)
	if stalls%schur.StallPeriod == 0 {
		return schur.ExceptionalShifts(d, math.Abs(c)+math.Abs(f.S.At(hi-1, hi-2)/f.T.At(hi-2, hi-2)), stalls)
	}
	return schur.FrancisShifts(a, b, c, d)
}

// sweep does a double-shift QR step on S·T⁻¹ without forming it.
func (f *Form) sweep(lo, hi int, shifts schur.Shifts) {
	var u dense.Small
	for k := lo; k < hi; k++ {
		size := min(3, hi-k+1)
		if k == lo {
			a, b, c, d := f.quotient(k)
			x, y, z := shifts.FirstColumn(a, b, c, d, f.S.At(k+2, k+1)/f.T.At(k+1, k+1))
			dense.SetReflector(&u, x, y, z)
		} else {
			schur.ReduceBulge(&u, f.S, k, size)
		}
		f.left(&u, k, size, k, k)
		if size == 2 {
			f.clearByCols(f.T, hi, k, hi+1, hi+1)
			continue
		}
		block := f.T.View(k, k, 3, 3)
		triangularizeByCols(&u, block)
		f.right(&u, k, 3, min(k+4, hi+1), k+3)
		block.Set(1, 0, 0)
		block.Set(2, 0, 0)
		block.Set(2, 1, 0)
	}
}

// triangularizeByCols finds the orthogonal u that makes the 3×3 block·uᵀ upper
// triangular: a reflector for its last row, then a rotation for the second.
func triangularizeByCols(u *dense.Small, block dense.Matrix) {
	var h dense.Small // acts on the columns in reverse order
	dense.SetReflector(&h, block.At(2, 2), block.At(2, 1), block.At(2, 0))
	x, y, z := block.At(1, 2), block.At(1, 1), block.At(1, 0)
	c, s, _ := dense.Givens(h[1][0]*x+h[1][1]*y+h[1][2]*z, h[2][0]*x+h[2][1]*y+h[2][2]*z)
	for j := range 3 {
		u[0][2-j], u[1][2-j], u[2][2-j] = c*h[2][j]-s*h[1][j], c*h[1][j]+s*h[2][j], h[0][j]
	}
}

// splitReal makes the 2×2 block at k triangular if its eigenvalues are real.
func (f *Form) splitReal(k int) {
	if f.S.At(k+1, k) == 0 {
		return
	}
	scale, re, im := f.pair(k)
	if im != 0 {
		return
	}
	// Rotate the null vector of scale·S − re·T into the first column. S and T
	// then have parallel first columns, and the larger one sets the left rotation.
	s, t := f.S.View(k, k, 2, 2), f.T.View(k, k, 2, 2)
	var singular, u dense.Small
	dense.SmallView(&singular, 2, 2).Combine(scale, s, -re, t)
	row := singular[0]
	if other := singular[1]; math.Abs(other[0])+math.Abs(other[1]) > math.Abs(row[0])+math.Abs(row[1]) {
		row = other
	}
	c, sine, _ := dense.Givens(row[1], row[0])
	dense.SetRotation(&u, c, -sine)
	f.right(&u, k, 2, k+2, k+2)
	guide := f.S
	if scale*s.MaxAbs() >= math.Abs(re)*t.MaxAbs() {
		guide = f.T
	}
	f.clearByRows(guide, k, k, k, k)
	s.Set(1, 0, 0)
	t.Set(1, 0, 0)
}
