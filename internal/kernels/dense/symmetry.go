package dense

import (
	"math"
	"math/bits"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Asymmetry is how far a square matrix is from its transpose.
type Asymmetry struct {
	// Relative is ‖m − mᵀ‖/‖m‖.
	Relative float64
	// Row and Col locate the largest difference.
	Row, Col int
}

// IsSymmetric reports whether m is finite and equals its transpose exactly.
func (m Matrix) IsSymmetric() bool {
	return m.Empty() || simd.Skew(simd.Block(m)) == 0
}

// Mirror sets m to the symmetric matrix that has a's upper triangle. m may be a.
func (m Matrix) Mirror(a Matrix) {
	requireShape(m, a.Cols, a.Rows)
	if !m.Empty() {
		simd.Mirror(simd.Block(m), simd.Block(a))
	}
}

// AsymmetryOf measures the asymmetry of the finite m, which is not zero.
func (w *Workspace) AsymmetryOf(m Matrix) Asymmetry {
	defer w.Release(w.Mark())
	skew, unit := w.Matrix(m.Rows, m.Cols), UnitScale(m.MaxAbs())
	skew.Scaled(unit, m)
	size := skew.Norm()
	skew.Add(-unit, w.Transposed(m))
	a := Asymmetry{Relative: skew.Norm() / size}
	for i := range skew.Rows {
		j := largest(skew.Row(i))
		if math.Abs(skew.At(i, j)) > math.Abs(skew.At(a.Row, a.Col)) {
			a.Row, a.Col = i, j
		}
	}
	return a
}

// Fingerprint returns a hash of the symmetric m's entries that is never zero.
func (m Matrix) Fingerprint() uint64 {
	const mixer = 0x9e3779b97f4a7c15 // odd, and close to 2⁶⁴ over the golden ratio
	var hash uint64
	for i := range m.Rows {
		for _, v := range m.Row(i)[i:] {
			hash = bits.RotateLeft64(hash^math.Float64bits(v+0), 29) * mixer // v + 0 makes −0 equal 0
		}
	}
	return max(hash, 1)
}
