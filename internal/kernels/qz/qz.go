// Package qz computes and reorders the real generalized Schur form of a pencil.
//
// It is written here because gonum has no QZ algorithm. Only the eigenvalues of
// a 2×2 pencil are gonum's.
package qz

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Form is the pencil Qtᵀ·(S − λT)·Zt, with Qt and Zt orthogonal. Either may be
// absent, and is then not kept up.
type Form struct {
	S, T, Qt, Zt dense.Matrix
}

// Decompose makes T upper triangular and S quasi-triangular, with 2×2 blocks
// for the complex pairs. It returns the number of sweeps, and reports false
// beyond sweepsEach per eigenvalue.
func (f Form) Decompose(w *dense.Workspace, sweepsEach int) (sweeps int, ok bool) {
	sNorm, tNorm := f.S.Norm(), f.T.Norm()
	if !dense.IsFinite(sNorm) || !dense.IsFinite(tNorm) {
		return 0, false
	}
	sScale, tScale := dense.UnitScale(sNorm), dense.UnitScale(tNorm)
	f.S.Scaled(sScale, f.S)
	f.T.Scaled(tScale, f.T)
	w.Triangularize(f.T, f.S, f.Qt)
	f.hessenberg(w)
	sweeps, ok = f.iterate(w, schur.Budget(sweepsEach, f.S.Rows))
	f.S.Scaled(1/sScale, f.S)
	f.T.Scaled(1/tScale, f.T)
	return sweeps, ok
}

// Standardize gives each 2×2 block of S·T⁻¹ equal diagonal entries. A block far
// from normal then has one large entry, not four that cancel in every product.
func (f Form) Standardize() {
	for k := 0; k < f.S.Rows; k += schur.BlockSize(f.S, k) {
		if schur.BlockSize(f.S, k) == 1 {
			continue
		}
		a, b, c, d := f.quotient(k)
		if sine, cosine := math.Sincos(math.Atan((d-a)/(b+c)) / 2); !math.IsNaN(sine) {
			var u dense.Small
			dense.SetRotation(&u, cosine, sine)
			f.left(&u, k, 2, k, k)
			f.clearByCols(f.T, k+1, k, k+2, k+2)
			f.splitReal(k)
		}
	}
}

// Eigenvalue returns the eigenvalue in row k: infinite where T(k, k) is zero,
// and NaN where S(k, k) is too. Of a pair, the positive imaginary part is first.
func (f Form) Eigenvalue(k int) complex128 {
	sign := 1.0
	if schur.BlockAbove(f.S, k+1) == 2 {
		k, sign = k-1, -1
	}
	if schur.BlockSize(f.S, k) == 2 {
		scale, re, im := f.pair(k)
		return complex(re/scale, sign*im/scale)
	}
	if f.T.At(k, k) == 0 && f.S.At(k, k) != 0 {
		return cmplx.Inf()
	}
	return complex(f.S.At(k, k)/f.T.At(k, k), 0)
}

// pair returns an eigenvalue (re + i·im)/scale of the 2×2 block at k.
func (f Form) pair(k int) (scale, re, im float64) {
	s := [...]float64{f.S.At(k, k), f.S.At(k, k+1), f.S.At(k+1, k), f.S.At(k+1, k+1)}
	t := [...]float64{f.T.At(k, k), f.T.At(k, k+1), 0, f.T.At(k+1, k+1)}
	scale, _, re, _, im = gonum.Implementation{}.Dlag2(s[:], 2, t[:], 2)
	return scale, re, math.Abs(im)
}

// left applies u to size rows from k: to S from column sFrom, and to T from tFrom.
func (f *Form) left(u *dense.Small, k, size, sFrom, tFrom int) {
	n := f.S.Cols
	f.S.View(k, sFrom, size, n-sFrom).MixRows(u)
	f.T.View(k, tFrom, size, n-tFrom).MixRows(u)
	if f.Qt.Present() {
		f.Qt.RowRange(k, k+size).MixRows(u)
	}
}

// right applies u to size columns from k: to sRows rows of S, and tRows of T.
func (f *Form) right(u *dense.Small, k, size, sRows, tRows int) {
	f.S.View(0, k, sRows, size).MixCols(u)
	f.T.View(0, k, tRows, size).MixCols(u)
	if f.Zt.Present() {
		f.Zt.RowRange(k, k+size).MixRows(u)
	}
}

// clearByRows zeroes m(i+1, j), for m = S or T, by rotating rows i and i+1.
func (f *Form) clearByRows(m dense.Matrix, i, j, sFrom, tFrom int) {
	var u dense.Small
	c, s, _ := dense.Givens(m.At(i, j), m.At(i+1, j))
	dense.SetRotation(&u, c, s)
	f.left(&u, i, 2, sFrom, tFrom)
	m.Set(i+1, j, 0)
}

// clearByCols zeroes m(i, j), for m = S or T, by rotating columns j and j+1.
func (f *Form) clearByCols(m dense.Matrix, i, j, sRows, tRows int) {
	var u dense.Small
	c, s, _ := dense.Givens(m.At(i, j+1), m.At(i, j))
	dense.SetRotation(&u, c, -s)
	f.right(&u, j, 2, sRows, tRows)
	m.Set(i, j, 0)
}

// hessenberg makes S Hessenberg and keeps T triangular.
func (f *Form) hessenberg(w *dense.Workspace) {
	n := f.S.Rows
	for j := 0; j < n-2 && !w.Stopped(); j++ {
		for i := n - 2; i > j; i-- {
			if f.S.At(i+1, j) != 0 {
				f.clearByRows(f.S, i, j, j, i)
				f.clearByCols(f.T, i+1, i, n, i+2)
			}
		}
	}
}
