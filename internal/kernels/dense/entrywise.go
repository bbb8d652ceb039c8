package dense

import (
	"math"
	"math/rand/v2"
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Combine sets m = α·a + β·b. Either operand may be m.
func (m Matrix) Combine(alpha float64, a Matrix, beta float64, b Matrix) {
	if checked {
		requireShape(a, m.Rows, m.Cols)
		requireShape(b, m.Rows, m.Cols)
	}
	simd.Combine(simd.Block(m), alpha, simd.Block(a), beta, simd.Block(b))
}

// Add adds α·a to m.
func (m Matrix) Add(alpha float64, a Matrix) { m.Combine(1, m, alpha, a) }

// Scaled sets m = α·a.
func (m Matrix) Scaled(alpha float64, a Matrix) {
	if checked {
		requireShape(a, m.Rows, m.Cols)
	}
	simd.Scale(simd.Block(m), alpha, simd.Block(a))
}

// Copy sets m = a.
func (m Matrix) Copy(a Matrix) { m.Scaled(1, a) }

// Move is Copy in one piece, where the matrices are small and have no padding.
func (m Matrix) Move(a Matrix) {
	requireShape(m, a.Rows, a.Cols)
	if size := a.Rows * a.Cols; m.Stride == a.Cols && a.Stride == a.Cols && size <= simd.MostEntries {
		copy(unsafe.Slice(m.P, size), unsafe.Slice(a.P, size))
		return
	}
	m.Copy(a)
}

// Zero sets m = 0.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// AddDiagonal adds α·I to the square matrix m.
func (m Matrix) AddDiagonal(alpha float64) {
	for i := range m.Rows {
		*m.Pointer(i, i) += alpha
	}
}

// AddOrIdentity adds α·e to m, where an absent e is the identity.
func (m Matrix) AddOrIdentity(alpha float64, e Matrix) {
	if e.Present() {
		m.Add(alpha, e)
	} else {
		m.AddDiagonal(alpha)
	}
}

// Transpose sets m = aᵀ. They must not overlap.
func (m Matrix) Transpose(a Matrix) {
	requireShape(m, a.Cols, a.Rows)
	const strip = 32 // rows whose cache lines stay in L1 while their columns are walked
	if a.Rows > strip && a.Cols > 0 {
		middle := Padded(a.Rows / 2)
		m.ColRange(0, middle).Transpose(a.RowRange(0, middle))
		m.ColRange(middle, m.Cols).Transpose(a.RowRange(middle, a.Rows))
	} else if !a.Empty() {
		simd.Transpose(simd.Block(m), simd.Block(a))
	}
}

// Symmetrize replaces m by (m + mᵀ)/2, which is symmetric to the bit.
func (m Matrix) Symmetrize() { m.SymmetricPart(m) }

// SymmetricPart sets m = (a + aᵀ)/2. It returns a measure of a's asymmetry, which
// is zero exactly if a is symmetric and finite, and otherwise at least ‖a − aᵀ‖/2.
func (m Matrix) SymmetricPart(a Matrix) (skew float64) {
	requireShape(m, a.Cols, a.Rows)
	if m.Empty() {
		return 0
	}
	return simd.SymmetricPart(simd.Block(m), simd.Block(a))
}

// ScaleSides sets m = diag(left)·a·diag(right). A nil vector is all ones.
func (m Matrix) ScaleSides(left []float64, a Matrix, right []float64) {
	requireShape(m, a.Rows, a.Cols)
	switch {
	case m.Empty():
	case right == nil && left == nil:
		m.Copy(a)
	case right == nil:
		for i, factor := range left[:m.Rows] {
			m.RowRange(i, i+1).Scaled(factor, a.RowRange(i, i+1))
		}
	default: // the factors are multiplied first, since an entry times one of them might underflow
		one := 1.0
		rows := simd.Block{P: &one}
		if left != nil {
			rows = simd.Block{P: &left[:m.Rows][0], Stride: 1}
		}
		simd.ScaleSides(simd.Block(m), rows, simd.Block(a), simd.Block{P: &right[:m.Cols][0], Cols: m.Cols})
	}
}

// Abs returns the magnitudes of a's entries, which are absent if a is.
func (w *Workspace) Abs(a Matrix) Matrix {
	if !a.Present() {
		return a
	}
	m := w.Matrix(a.Rows, a.Cols)
	for i := range m.Rows {
		row := m.Row(i)
		for j, v := range a.Row(i)[:len(row)] {
			row[j] = math.Abs(v)
		}
	}
	return m
}

// FillRandom sets m to fixed pseudo-random entries in (−size, size).
func (m Matrix) FillRandom(size float64) {
	var source rand.PCG
	source.Seed(1, 2)
	for i := range m.Rows {
		for j := range m.Cols {
			m.Set(i, j, size*float64(int64(source.Uint64()))/(1<<63))
		}
	}
}

// ScaledSides returns diag(left)·m·diag(right) on the stack, or m itself if it is
// absent or both vectors are nil.
func (w *Workspace) ScaledSides(left []float64, m Matrix, right []float64) Matrix {
	if !m.Present() || left == nil && right == nil {
		return m
	}
	out := w.Matrix(m.Rows, m.Cols)
	out.ScaleSides(left, m, right)
	return out
}
