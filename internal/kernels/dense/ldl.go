package dense

import "math"

// LDL is the Bunch–Kaufman factorization P·S·a·S·Pᵀ = UᵀDU of a symmetric a.
// S is diagonal and equilibrates a, U is unit upper triangular, and D has
// blocks of order one and two.
type LDL struct {
	// U holds U above its diagonal, and D's diagonal on it.
	U Matrix
	// Coupling[k] is D(k, k+1), which is nonzero exactly where a 2×2 block starts.
	Coupling  []float64
	Scale     []float64
	Exchanges []int
}

// FactorLDL overwrites a with its factors, and reports false if D is singular.
func (w *Workspace) FactorLDL(a Matrix) (LDL, bool) {
	n := a.Rows
	f := LDL{a, w.Floats(n), w.Floats(n), w.Ints(n)}
	for k := range n {
		f.Scale[k], f.Coupling[k], f.Exchanges[k] = Pow2(-Exponent(DiagonalSize(a, k))/2), 0, k
	}
	a.ScaleSides(f.Scale, a, f.Scale)
	for k := 0; k < n; {
		size := f.choosePivot(k)
		if size == 0 || w.Stopped() {
			return f, false
		}
		mark := w.Mark()
		_, lead, _, rest := a.View(k, k, n-k, n-k).Split(size)
		if size == 2 {
			f.Coupling[k] = a.At(k, k+1)
			a.Set(k, k+1, 0)
		}
		original := w.Clone(lead)
		f.divide(k, lead)
		w.MulAdd(rest, -1, original, lead, AtB)
		w.Release(mark)
		k += size
	}
	return f, true
}

// DiagonalSize returns the size that row k of the symmetric a has in the units
// of a(k, k). That is |a(k, k)| itself if a is semidefinite.
func DiagonalSize(a Matrix, k int) (size float64) {
	for j, v := range a.Row(k) {
		v = math.Abs(v)
		if v != 0 {
			size = max(size, v*(v/max(v, math.Abs(a.At(j, j)))))
		}
	}
	return size
}

// choosePivot moves the next pivot block to row k and returns its order, or
// zero if the row vanishes.
func (f LDL) choosePivot(k int) int {
	const alpha = 0.6403882032022076 // (1 + √17)/8 minimizes the bound on growth
	a := f.U
	diagonal, r, beside := math.Abs(a.At(k, k)), k, 0.0
	if k+1 < a.Rows {
		r = k + 1 + largest(a.Row(k)[k+1:])
		beside = math.Abs(a.At(k, r))
	}
	if !(diagonal+beside > 0) {
		return 0
	}
	if diagonal >= alpha*beside {
		return 1
	}
	rival := max(beside, RowVector(a.Row(r)[k:r]).MaxAbs(), RowVector(a.Row(r)[r+1:]).MaxAbs())
	size := 2
	switch {
	case diagonal*(rival/beside) >= alpha*beside:
		return 1
	case math.Abs(a.At(r, r)) >= alpha*rival:
		size = 1
	}
	target := k + size - 1
	f.Exchanges[target] = r
	a.swapCols(target, r)
	a.swapRows(target, r)
	return size
}

// divide multiplies rows by the inverse of the block of D that starts at k.
func (f LDL) divide(k int, rows Matrix) {
	if rows.Rows == 1 {
		rows.Scaled(1/f.U.At(k, k), rows)
		return
	}
	c := f.Coupling[k]
	p, q := f.U.At(k, k)/c, f.U.At(k+1, k+1)/c
	determinant := (p*q - 1) * c
	x, y := rows.Row(0), rows.Row(1)
	for j := range x {
		x[j], y[j] = (q*x[j]-y[j])/determinant, (p*y[j]-x[j])/determinant
	}
}

// Solve overwrites b with a⁻¹·b.
func (f LDL) Solve(w *Workspace, b Matrix) {
	b.ScaleSides(f.Scale, b, nil)
	for k, other := range f.Exchanges {
		b.swapRows(k, other)
	}
	w.SolveTriangular(f.U, UnitUpperTransposed, b)
	for k := 0; k < b.Rows; {
		size := 1
		if f.Coupling[k] != 0 {
			size = 2
		}
		f.divide(k, b.RowRange(k, k+size))
		k += size
	}
	w.SolveTriangular(f.U, UnitUpper, b)
	for k := b.Rows - 1; k >= 0; k-- {
		b.swapRows(k, f.Exchanges[k])
	}
	b.ScaleSides(f.Scale, b, nil)
}
