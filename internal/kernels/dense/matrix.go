// Package dense has the matrix view, the scratch stack, products in float64 and
// double-double, and the factorizations built on them. Nothing here allocates
// once the Workspace has grown, and empty matrices are valid everywhere.
//
// All of it is written here: gonum has no LDLᵀ or double-double, and its other
// routines run on a product several times slower than package simd's.
package dense

import (
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Eps is the spacing of float64s at one.
const Eps = 0x1p-52

// Matrix is a view of row-major storage. The zero value stands for a matrix
// that is absent; what that means (zero, the identity) is up to its holder.
//
// Rows and shapes are checked only under the shapecheck build tag.
type Matrix simd.Block

// nowhere backs the matrices that have no entries but are not absent.
var nowhere float64

// FromSlice views data as a rows×cols matrix.
func FromSlice(data []float64, rows, cols, stride int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{&nowhere, rows, cols, 0}
	}
	_ = data[(rows-1)*stride+cols-1]
	return Matrix{&data[0], rows, cols, stride}
}

// RowVector views v as a matrix of one row.
func RowVector(v []float64) Matrix { return Matrix{unsafe.SliceData(v), 1, len(v), len(v)} }

// Present reports whether m is not the zero value.
func (m Matrix) Present() bool { return m.P != nil }

// Empty reports whether m has no entries.
func (m Matrix) Empty() bool { return m.Rows == 0 || m.Cols == 0 }

// Pointer returns the address of entry (i, j).
func (m Matrix) Pointer(i, j int) *float64 {
	if checked && (uint(i) >= uint(m.Rows) || uint(j) > uint(max(m.Cols-1, 0))) {
		panic("dense: index out of range")
	}
	return (*float64)(unsafe.Add(unsafe.Pointer(m.P), 8*(i*m.Stride+j)))
}

// At returns entry (i, j).
func (m Matrix) At(i, j int) float64 { return *m.Pointer(i, j) }

// Set sets entry (i, j).
func (m Matrix) Set(i, j int, v float64) { *m.Pointer(i, j) = v }

// Row returns row i, which shares m's storage.
func (m Matrix) Row(i int) []float64 {
	return (*[1 << 27]float64)(unsafe.Pointer(m.Pointer(i, 0)))[:m.Cols:m.Cols]
}

// View returns the rows×cols block whose first entry is (i, j).
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if checked {
		require(rows >= 0 && cols >= 0 && i+rows <= m.Rows && j+cols <= m.Cols)
	}
	if rows == 0 || cols == 0 {
		return Matrix{&nowhere, rows, cols, 0}
	}
	return Matrix{m.Pointer(i, j), rows, cols, m.Stride}
}

// RowRange returns rows from to to − 1.
func (m Matrix) RowRange(from, to int) Matrix { return m.View(from, 0, to-from, m.Cols) }

// ColRange returns columns from to to − 1.
func (m Matrix) ColRange(from, to int) Matrix { return m.View(0, from, m.Rows, to-from) }

// Split returns the four blocks of m, cut before row and column k.
func (m Matrix) Split(k int) (m11, m12, m21, m22 Matrix) {
	top, bottom := m.RowRange(0, k), m.RowRange(k, m.Rows)
	return top.ColRange(0, k), top.ColRange(k, m.Cols), bottom.ColRange(0, k), bottom.ColRange(k, m.Cols)
}

// swapRows exchanges rows i and j.
func (m Matrix) swapRows(i, j int) {
	x, y := m.Row(i), m.Row(j)
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}

// swapCols exchanges columns i and j.
func (m Matrix) swapCols(i, j int) {
	for k := range m.Rows {
		x, y := m.Pointer(k, i), m.Pointer(k, j)
		*x, *y = *y, *x
	}
}

func require(ok bool) {
	if !ok {
		panic("dense: shape mismatch")
	}
}

func requireShape(m Matrix, rows, cols int) {
	if checked {
		require(m.Rows == rows && m.Cols == cols)
	}
}
