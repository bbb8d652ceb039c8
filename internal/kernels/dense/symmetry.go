package dense

import (
	"math"
	"math/bits"
)

// Asymmetry is how far a square matrix is from its transpose.
type Asymmetry struct {
	// Relative is ‖m − mᵀ‖/‖m‖.
	Relative float64
	// Row and Col locate the largest difference.
	Row, Col int
}

// IsSymmetric reports whether m equals its transpose exactly.
func (m Matrix) IsSymmetric() bool {
	for i := 1; i < m.Rows; i++ {
		for j, v := range m.Row(i)[:i] {
			if v != m.At(j, i) {
				return false
			}
		}
	}
	return true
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
