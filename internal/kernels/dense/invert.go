package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// sweepRows bounds the rows that the elimination kernel takes at once.
const sweepRows = 8

// Invert replaces a by its inverse, and reports false at a zero pivot. It uses
// Gauss–Jordan elimination with column exchanges, which is nearly all products.
// a must come whole from Workspace.Matrix, since its padding is overwritten.
func (w *Workspace) Invert(a Matrix) bool {
	mark := w.Mark()
	exchanges := w.Ints(a.Rows)
	for k := range exchanges {
		exchanges[k] = k
	}
	ok := a.Empty() || w.sweep(a, 0, a.Rows, exchanges)
	for k := a.Rows - 1; k >= 0; k-- {
		if exchanges[k] != k {
			a.swapRows(k, exchanges[k])
		}
	}
	w.Release(mark)
	return ok
}

// sweep does elimination steps from to to − 1 on those rows alone.
func (w *Workspace) sweep(a Matrix, from, to int, exchanges []int) bool {
	if to-from > sweepRows {
		middle := from + Padded((to-from)/2)
		if !w.sweep(a, from, middle, exchanges) {
			return false
		}
		w.catchUp(a.RowRange(middle, to), a, from, middle)
		if !w.sweep(a, middle, to, exchanges) {
			return false
		}
		w.catchUp(a.RowRange(from, middle), a, middle, to)
		return true
	}
	rows := a.RowRange(from, to)
	for k, stuck := from, -1; ; stuck = k {
		k = simd.Sweep(simd.Block(rows), from, k)
		if k == to || k == stuck {
			return k == to
		}
		exchanges[k] = k + largest(a.Row(k)[k:])
		a.swapCols(k, exchanges[k])
	}
}

// catchUp applies the finished steps from to to − 1 of a to other rows.
func (w *Workspace) catchUp(rows, a Matrix, from, to int) {
	mark := w.Mark()
	pivotColumns := rows.ColRange(from, to)
	factors := w.Clone(pivotColumns)
	pivotColumns.Scaled(0, factors)
	w.MulAdd(rows, -1, factors, a.RowRange(from, to), AB)
	w.Release(mark)
}

// largest returns the index of the entry of largest magnitude.
func largest(v []float64) (index int) {
	best := math.Abs(v[0])
	for i, x := range v {
		if math.Abs(x) > best {
			index, best = i, math.Abs(x)
		}
	}
	return index
}
