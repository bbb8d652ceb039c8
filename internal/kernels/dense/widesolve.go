package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dd"
)

// At returns entry (i, j) of the double-double d.
func (d *Wide) At(i, j int) dd.Real { return dd.Real{Hi: d.Hi.At(i, j), Lo: d.Lo.At(i, j)} }

// Set sets entry (i, j) of the double-double d.
func (d *Wide) Set(i, j int, x dd.Real) {
	d.Hi.Set(i, j, x.Hi)
	d.Lo.Set(i, j, x.Lo)
}

// WideSolve returns a⁻¹·b in double-double, on the stack, and reports false at a
// zero pivot. It equilibrates the rows, and eliminates with partial pivoting.
func (w *Workspace) WideSolve(a, b Wide) (Wide, bool) {
	n, count := a.Hi.Rows, b.Hi.Cols
	x := w.WideZeros(n, count)
	defer w.Release(w.Mark())
	system := w.WideZeros(n, n+count)
	system.View(0, 0, n, n).Assign(a)
	system.View(0, n, n, count).Assign(b)
	units := w.Floats(n)
	for i := range units {
		units[i] = UnitScale(a.Hi.RowRange(i, i+1).MaxAbs())
	}
	system.Hi.ScaleSides(units, system.Hi, nil)
	system.Lo.ScaleSides(units, system.Lo, nil)
	for k := range n {
		if !w.eliminateWide(system, k) || w.Stopped() {
			return x, false
		}
	}
	x.Assign(system.View(0, n, n, count))
	for k := n - 2; k >= 0; k-- {
		row, coupling, known := x.View(k, 0, 1, count), system.View(k, k+1, 1, n-k-1), x.View(k+1, 0, n-k-1, count)
		w.WideMulAdd(&row, -1, &coupling, &known, AB)
	}
	return x, x.Hi.Finite()
}

// eliminateWide makes pivot k one, and subtracts its row from those below.
func (w *Workspace) eliminateWide(system Wide, k int) bool {
	rows, cols, best := system.Hi.Rows, system.Hi.Cols, k
	for i := k + 1; i < rows; i++ {
		if math.Abs(system.Hi.At(i, k)) > math.Abs(system.Hi.At(best, k)) {
			best = i
		}
	}
	system.Hi.swapRows(k, best)
	system.Lo.swapRows(k, best)
	pivot := system.At(k, k)
	if !(math.Abs(pivot.Hi) > 0) {
		return false
	}
	_, lead, factors, rest := system.View(k, k, rows-k, cols-k).Split(1)
	for j := range lead.Hi.Cols {
		lead.Set(0, j, lead.At(0, j).Div(pivot))
	}
	w.WideMulAdd(&rest, -1, &factors, &lead, AB)
	return true
}

// WideDefinite reports whether the symmetric a is positive definite, by
// elimination in double-double.
func (w *Workspace) WideDefinite(a Wide) bool {
	defer w.Release(w.Mark())
	n, rest := a.Hi.Rows, w.WideCopy(a)
	scaled := w.WideZeros(1, n)
	for k := range n {
		pivot := rest.At(0, 0)
		if !(pivot.Hi > 0) || w.Stopped() {
			return false
		}
		_, lead, factors, trailing := rest.Split(1)
		row := scaled.View(0, 0, 1, n-k-1)
		for j := range row.Hi.Cols {
			row.Set(0, j, lead.At(0, j).Div(pivot))
		}
		w.WideMulAdd(&trailing, -1, &factors, &row, AB)
		rest = trailing
	}
	return true
}
