package dense

import "math"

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
