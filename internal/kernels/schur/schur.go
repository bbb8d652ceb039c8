// Package schur computes and reorders the real Schur form of a matrix.
//
// It is written here because gonum's QR iteration takes only four shifts,
// allocates, cannot be cancelled, and has no ordered driver. Only the 2×2
// standardization is gonum's.
package schur

import (
	"math"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// DefaultSweeps is the usual cap on the average number of sweeps per eigenvalue.
const DefaultSweeps = 60

// Form is a = Ztᵀ·T·Zt, with Zt orthogonal. The Schur vectors are Zt's rows, so
// that every update to them is contiguous. Where Zt is absent, only the
// diagonal blocks of T are meaningful.
type Form struct {
	T, Zt dense.Matrix
}

// Decompose overwrites T with its real Schur form, whose 2×2 blocks hold the
// complex pairs, and multiplies Zt by the transformation. It returns the number
// of double-shift sweeps, and reports false beyond sweepsEach per eigenvalue.
func (f Form) Decompose(w *dense.Workspace, sweepsEach int) (sweeps int, ok bool) {
	norm := f.T.Norm()
	if !dense.IsFinite(norm) {
		return 0, false
	}
	scale := dense.UnitScale(norm)
	f.T.Scaled(scale, f.T)
	hessenberg(w, f.T, f.Zt, f.T.Rows)
	it := iteration{Form: f, w: w, limit: Budget(sweepsEach, f.T.Rows)}
	ok = it.run()
	f.T.Scaled(1/scale, f.T)
	return it.sweeps, ok
}

// Budget returns the number of sweeps allowed for a problem of order n.
func Budget(sweepsEach, n int) int {
	const mostSweepsEach = 1000 // keeps the product in range
	return min(sweepsEach, mostSweepsEach) * n
}

// BlockSize returns the order of the diagonal block of t that starts at row k.
func BlockSize(t dense.Matrix, k int) int {
	if k+1 < t.Rows && t.At(k+1, k) != 0 {
		return 2
	}
	return 1
}

// BlockAbove returns the order of the diagonal block of t that ends at row k − 1.
func BlockAbove(t dense.Matrix, k int) int {
	if k >= 2 && t.At(k-1, k-2) != 0 {
		return 2
	}
	return 1
}

// Eigenvalue returns the eigenvalue in row k. Of a pair, the one with the
// positive imaginary part comes first.
func (f Form) Eigenvalue(k int) complex128 {
	for _, other := range [...]int{k + 1, k - 1} {
		if 0 <= other && other < f.T.Rows && f.T.At(max(k, other), min(k, other)) != 0 {
			imaginary := math.Sqrt(math.Abs(f.T.At(k, other))) * math.Sqrt(math.Abs(f.T.At(other, k)))
			return complex(f.T.At(k, k), float64(other-k)*imaginary)
		}
	}
	return complex(f.T.At(k, k), 0)
}

// transformAround applies u, which acts on the diagonal block of the given size
// at k, to everything outside that block.
func (f Form) transformAround(u *dense.Small, k, size int) {
	if f.Zt.Present() {
		f.T.View(k, k+size, size, f.T.Cols-k-size).MixRows(u)
		f.T.View(0, k, k, size).MixCols(u)
		f.Zt.RowRange(k, k+size).MixRows(u)
	}
}

// standardize splits the 2×2 block at k if its eigenvalues are real, and
// otherwise makes its diagonal entries equal.
func (f Form) standardize(k int) {
	x, y := f.T.Row(k)[k:], f.T.Row(k + 1)[k:]
	var c, s float64
	x[0], x[1], y[0], y[1], _, _, _, _, c, s = gonum.Implementation{}.Dlanv2(x[0], x[1], y[0], y[1])
	var u dense.Small
	dense.SetRotation(&u, c, s)
	f.transformAround(&u, k, 2)
}
