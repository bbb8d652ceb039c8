package dense

import "math"

// Cholesky overwrites the symmetric a with the upper triangular U of a = UᵀU.
// It reports false if a is not positive definite.
func (w *Workspace) Cholesky(a Matrix) bool {
	const small = 8
	if a.Rows > small {
		a11, a12, a21, a22 := a.Split(Padded(a.Rows / 2))
		if !w.Cholesky(a11) {
			return false
		}
		w.SolveTriangular(a11, UpperTransposed, a12)
		w.MulAdd(a22, -1, a12, a12, AtB|Symmetric)
		a21.Zero()
		return w.Cholesky(a22)
	}
	for k := range a.Rows {
		lead := a.Row(k)
		if !(lead[k] > 0 && IsFinite(lead[k])) {
			return false
		}
		for i := k + 1; i < len(lead); i++ {
			row, factor := a.Row(i), lead[i]/lead[k]
			for j := i; j < len(lead); j++ {
				row[j] -= factor * lead[j]
			}
			row[k] = 0
		}
		root := math.Sqrt(lead[k])
		lead[k] = root
		for j := k + 1; j < len(lead); j++ {
			lead[j] /= root
		}
	}
	return true
}

// Semidefinite reports whether the symmetric a is positive semidefinite once
// each diagonal entry has grown by slack times its size, and by a small share of
// slack times the largest entry.
func (w *Workspace) Semidefinite(a Matrix, slack float64) bool {
	const share = 1e-3 // lets a zero row pass
	defer w.Release(w.Mark())
	c := w.Matrix(a.Rows, a.Cols)
	c.Scaled(UnitScale(a.MaxAbs()), a)
	for k := range c.Rows {
		c.Set(k, k, c.At(k, k)+slack*(math.Abs(c.At(k, k))+share))
	}
	return w.Cholesky(c)
}
