package schur

import "github.com/riccati/riccati/internal/kernels/dense"

// hessenberg reduces the leading block of order n of a to Hessenberg form. The
// similarity also reaches a's further columns, and the rows of zt.
//
// A panel of reflectors Q = I − UVᵀ is gathered with Y = a·U, so that its
// columns can be brought up to date alone and the rest by products.
func hessenberg(w *dense.Workspace, a, zt dense.Matrix, n int) {
	for k := 0; k < n-2 && !w.Stopped(); k += dense.ReflectorBlock {
		mark := w.Mark()
		count, length := min(dense.ReflectorBlock, n-2-k), n-k-1
		panel, trailing := a.View(k+1, k, length, count), a.View(k+1, k+1, length, length)
		columns, yt, q := w.Transposed(panel), w.Matrix(count, length), w.Reflectors(count, length)
		for j := range count {
			column, y, earlier := columns.RowRange(j, j+1), yt.RowRange(j, j+1), yt.RowRange(0, j)
			if j > 0 {
				w.MulAdd(column, -1, q.Vt.ColRange(j-1, j), earlier, dense.AtB)
			}
			q.Reduce(w, column.Row(0))
			trailing.ColRange(j, length).MulVec(y.Row(0), q.Vt.Row(j)[j:])
			w.Gemm(y, q.Tau, y, -q.Tau, dense.RowVector(q.Overlap), earlier, dense.AB)
		}
		panel.Transpose(columns)

		above := a.View(0, k+1, k+1, length)
		w.MulAdd(above, -1, w.Product(above, q.Ut, dense.ABt), q.Vt, dense.AB)
		w.MulAdd(trailing.ColRange(count-1, length), -1, yt, q.Vt.ColRange(count-1, length), dense.AtB)
		q.ApplyTransposed(w, a.View(k+1, k+count, length, a.Cols-k-count))
		if zt.Present() {
			q.ApplyTransposed(w, zt.RowRange(k+1, n))
		}
		w.Release(mark)
	}
}
