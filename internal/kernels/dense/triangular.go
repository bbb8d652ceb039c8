package dense

import "github.com/riccati/riccati/internal/kernels/simd"

// Triangle says how a square matrix is read in a triangular solve.
type Triangle uint8

// The triangular systems.
const (
	Upper           Triangle = iota // U·x = b
	UpperTransposed                 // Uᵀ·x = b
	UnitUpper                       // as Upper, with ones on the diagonal
	UnitUpperTransposed
	UnitLower
)

// SolveTriangular overwrites b with the solution. It halves the system until
// all that is left are products and small systems.
func (w *Workspace) SolveTriangular(t Matrix, triangle Triangle, b Matrix) {
	const small = 8
	n := t.Rows
	if n <= small {
		substitute(t, triangle, b)
		return
	}
	k := Padded(n / 2)
	t11, t22, b1, b2 := t.View(0, 0, k, k), t.View(k, k, n-k, n-k), b.RowRange(0, k), b.RowRange(k, n)
	coupling, form := t.View(0, k, k, n-k), AtB
	switch triangle {
	case Upper, UnitUpper:
		t11, t22, b1, b2, form = t22, t11, b2, b1, AB
	case UnitLower:
		coupling, form = t.View(k, 0, n-k, k), AB
	}
	w.SolveTriangular(t11, triangle, b1)
	w.MulAdd(b2, -1, coupling, b1, form)
	w.SolveTriangular(t22, triangle, b2)
}

// substitute reads every system as a lower one. An upper one is that, from its last entry back.
func substitute(t Matrix, triangle Triangle, b Matrix) {
	requireShape(t, b.Rows, b.Rows)
	if b.Empty() {
		return
	}
	unit, last := triangle >= UnitUpper, t.Rows-1
	switch triangle {
	case UnitLower:
		simd.Substitute(t.P, t.Stride, 1, unit, simd.Block(b))
	case UpperTransposed, UnitUpperTransposed:
		simd.Substitute(t.P, 1, t.Stride, unit, simd.Block(b))
	default:
		backwards := simd.Block{P: b.Pointer(last, 0), Rows: b.Rows, Cols: b.Cols, Stride: -b.Stride}
		simd.Substitute(t.Pointer(last, last), -t.Stride, -1, unit, backwards)
	}
}

// InverseUpper returns the inverse of an upper triangular matrix, on the stack.
func (w *Workspace) InverseUpper(u Matrix) Matrix {
	inverse := w.Identity(u.Rows)
	w.SolveTriangular(u, Upper, inverse)
	return inverse
}

// IsUpperTriangular reports whether m is zero below its diagonal.
func (m Matrix) IsUpperTriangular() bool {
	for i := 1; i < m.Rows; i++ {
		if m.View(i, 0, 1, min(i, m.Cols)).MaxAbs() != 0 {
			return false
		}
	}
	return true
}
