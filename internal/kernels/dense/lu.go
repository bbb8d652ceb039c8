package dense

import "math"

// LU is the factorization P·a = L·U with partial pivoting.
type LU struct {
	factors Matrix
	// Exchanges is taken from the stack by Factor, unless it is there already.
	Exchanges []int
}

// Factor overwrites a with its factors, and reports false at a zero pivot.
func (f *LU) Factor(w *Workspace, a Matrix) bool {
	f.factors = a
	if f.Exchanges == nil {
		f.Exchanges = w.Ints(a.Rows)
	}
	return a.Empty() || f.factor(w, 0, a.Rows)
}

// factor works on columns from to to − 1. Rows are exchanged whole.
func (f *LU) factor(w *Workspace, from, to int) bool {
	const narrow = 4
	a, n := f.factors, f.factors.Rows
	if to-from > narrow {
		k := (from + to) / 2
		if !f.factor(w, from, k) {
			return false
		}
		l11, u12, l21, rest := a.View(from, from, n-from, to-from).Split(k - from)
		w.SolveTriangular(l11, UnitLower, u12)
		w.MulAdd(rest, -1, l21, u12, AB)
		return f.factor(w, k, to)
	}
	for k := from; k < to; k++ {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a.At(i, k)) > math.Abs(a.At(best, k)) {
				best = i
			}
		}
		f.Exchanges[k] = best
		if best != k {
			a.swapRows(k, best)
		}
		lead := a.Row(k)[k:to]
		if !(math.Abs(lead[0]) > 0) {
			return false
		}
		for i := k + 1; i < n; i++ {
			row := a.Row(i)[k:to]
			row[0] /= lead[0]
			for j := 1; j < len(row); j++ {
				row[j] -= row[0] * lead[j]
			}
		}
	}
	return true
}

// Solve overwrites b with a⁻¹·b.
func (f *LU) Solve(w *Workspace, b Matrix) {
	for k, other := range f.Exchanges {
		if other != k {
			b.swapRows(k, other)
		}
	}
	w.SolveTriangular(f.factors, UnitLower, b)
	w.SolveTriangular(f.factors, Upper, b)
}
