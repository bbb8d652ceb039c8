package lqr

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
)

func view(m *mat.Dense) dense.Matrix {
	rows, cols := m.Dims() // field by field, since a copy of the whole header is slow to read back
	return dense.FromSlice(m.RawMatrix().Data, rows, cols, m.RawMatrix().Stride)
}

// sized returns dst if it is rows×cols, and otherwise a new matrix that is.
func sized(dst *mat.Dense, rows, cols int) *mat.Dense {
	if dst != nil {
		if r, c := dst.Dims(); r == rows && c == cols {
			return dst
		}
	}
	return mat.NewDense(rows, cols, nil)
}

// store copies m out of the scratch, into dst if that has the size. It returns
// nil for an absent or empty m, which gonum has no matrix for.
func store(dst *mat.Dense, m dense.Matrix) *mat.Dense {
	if m.Empty() {
		return nil
	}
	dst = sized(dst, m.Rows, m.Cols)
	view(dst).Move(m)
	return dst
}

// storeTransposed is store for mᵀ.
func storeTransposed(dst *mat.Dense, m dense.Matrix) *mat.Dense {
	if m.Empty() {
		return nil
	}
	dst = sized(dst, m.Cols, m.Rows)
	view(dst).Transpose(m)
	return dst
}

// storeOriented undoes WithTranspose on a square result.
func storeOriented(dst *mat.Dense, m dense.Matrix, transposed bool) *mat.Dense {
	if transposed {
		return storeTransposed(dst, m)
	}
	return store(dst, m)
}

// storeSymmetric is store for a symmetric m.
func storeSymmetric(dst *mat.SymDense, m dense.Matrix) *mat.SymDense {
	if m.Empty() {
		return nil
	}
	if dst == nil || dst.SymmetricDim() != m.Rows {
		dst = mat.NewSymDense(m.Rows, nil)
	}
	raw := dst.RawSymmetric()
	dense.FromSlice(raw.Data, raw.N, raw.N, raw.Stride).Move(m)
	return dst
}

// sizedUpper is sized for an upper triangular matrix.
func sizedUpper(dst *mat.TriDense, n int) *mat.TriDense {
	if dst != nil && dst.RawTriangular().N == n && dst.RawTriangular().Uplo == blas.Upper {
		return dst
	}
	return mat.NewTriDense(n, mat.Upper, nil)
}

// storeUpper is store for an upper triangular m.
func storeUpper(dst *mat.TriDense, m dense.Matrix) *mat.TriDense {
	if m.Empty() {
		return nil
	}
	dst = sizedUpper(dst, m.Rows)
	raw := dst.RawTriangular()
	dense.FromSlice(raw.Data, raw.N, raw.N, raw.Stride).Move(m)
	return dst
}
