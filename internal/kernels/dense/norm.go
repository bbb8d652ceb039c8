package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Norm returns the Frobenius norm, free of spurious overflow and underflow.
// It is not finite if an entry is not.
func (m Matrix) Norm() float64 {
	if sum := simd.SumSquares(simd.Block(m)); safeSquares(sum) {
		return math.Sqrt(sum)
	}
	return m.scaledNorm()
}

func (m Matrix) scaledNorm() float64 {
	largest := m.MaxAbs()
	if largest == 0 {
		return 0
	}
	scale, sum := UnitScale(largest), 0.0
	for i := range m.Rows {
		for _, v := range m.Row(i) {
			sum += (scale * v) * (scale * v)
		}
	}
	return math.Sqrt(sum) / scale
}

// MaxAbs returns the largest magnitude of an entry, or NaN if there is one.
func (m Matrix) MaxAbs() float64 {
	var largest uint64 // magnitudes are ordered as their bits are, with NaN last
	for i := range m.Rows {
		for _, v := range m.Row(i) {
			largest = max(largest, math.Float64bits(v)<<1)
		}
	}
	return math.Float64frombits(largest >> 1)
}

// Finite reports whether every entry is finite.
func (m Matrix) Finite() bool {
	return IsFinite(simd.SumSquares(simd.Block(m))) || IsFinite(m.MaxAbs())
}

// Norm1 returns the largest column sum of |m|.
func (w *Workspace) Norm1(m Matrix) float64 {
	defer w.Release(w.Mark())
	sums := w.Zeros(1, m.Cols)
	for i := range m.Rows {
		out := sums.Row(0)
		for j, v := range m.Row(i) {
			out[j] += math.Abs(v)
		}
	}
	return sums.MaxAbs()
}

// RCond returns the reciprocal 1-norm condition number of a, given its inverse.
func (w *Workspace) RCond(a, inverse Matrix) float64 {
	if a.Empty() {
		return 1
	}
	if r := 1 / (w.Norm1(a) * w.Norm1(inverse)); IsFinite(r) {
		return r
	}
	return 0
}

// Singular reports whether a is singular to working precision in all units,
// given its computed inverse Y. It is regular, even after a change in its last
// digits, if the spectral radius of |Ya − I| + 4ε|Y||a| is below one. Before a is
// called singular, the test is repeated with a Y from double-double.
func (w *Workspace) Singular(a, inverse Matrix) bool {
	const clearlyRegular = 1e12 // a condition number that needs no closer look
	if a.Norm()*inverse.Norm() < clearlyRegular {
		return false
	}
	defer w.Release(w.Mark())
	if w.provesRegular(a, inverse) {
		return false
	}
	transposed, ok := w.WideSolve(Wide{Hi: w.Transposed(a)}, Wide{Hi: w.Identity(a.Rows)})
	return !ok || !w.provesRegular(a, w.Transposed(transposed.Hi))
}

func (w *Workspace) provesRegular(a, inverse Matrix) bool {
	defect := w.Product(inverse, a, AB)
	defect.AddDiagonal(-1)
	defect = w.Abs(defect)
	w.MulAdd(defect, 4*Eps, w.Abs(inverse), w.Abs(a), AB)
	return w.Contracts(defect)
}

// Contracts reports whether it can show the spectral radius of the nonnegative m to be below
// one. For any positive x that radius is at most the largest growth of an entry of x, a
// bound that power steps tighten.
func (w *Workspace) Contracts(m Matrix) bool {
	const steps = 12
	defer w.Release(w.Mark())
	x, next := w.Floats(m.Rows), w.Floats(m.Rows)
	for i := range x {
		x[i] = 1
	}
	for range steps {
		m.MulVec(next, x)
		var bound float64
		for i := range x {
			bound = max(bound, next[i]/x[i])
		}
		if bound < 1 {
			return true
		}
		RowVector(x).Scaled(UnitScale(RowVector(next).MaxAbs()), RowVector(next))
	}
	return false
}

// NormIn returns the norm of diag(units)·m·diag(units). Nil units are ones.
func (w *Workspace) NormIn(m Matrix, units []float64) float64 {
	if units == nil {
		return m.Norm()
	}
	mark := w.Mark()
	norm := w.ScaledSides(units, m, units).Norm()
	w.Release(mark)
	return norm
}

// TriangularRCond returns the reciprocal 1-norm condition number of the upper triangular c.
func (w *Workspace) TriangularRCond(c Matrix) float64 {
	defer w.Release(w.Mark())
	return w.RCond(c, w.InverseUpper(c))
}
