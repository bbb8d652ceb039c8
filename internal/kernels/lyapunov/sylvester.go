package lyapunov

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// SolveSylvester overwrites c with the X of AᵀX + XB + C = 0, or of AᵀXB − X + C = 0.
// The spectra are those of the matrices A and B, with vectors. Where their
// eigenvalues mirror each other to within floor, that part of C is divided by floor.
func SolveSylvester(w *dense.Workspace, discrete bool, a, b *Spectrum, c dense.Matrix, floor float64) {
	defer w.Release(w.Mark())
	rows, cols := c.Rows, c.Cols
	terms := [2]term{{1, a.S, w.Identity(cols), w.Zeros(rows, cols)}, {1, w.Identity(rows), b.S, w.Zeros(rows, cols)}}
	if discrete {
		terms[0].right, terms[1].right, terms[1].sign = terms[1].right, terms[0].right, -1
	}
	w.Gemm(c, 0, dense.Matrix{}, -1, a.Zt, w.Product(c, b.Zt, dense.ABt), dense.AB)
	for i := 0; i < rows && !w.Stopped(); i += schur.BlockSize(a.S, i) {
		height := schur.BlockSize(a.S, i)
		row := c.RowRange(i, i+height)
		for _, t := range terms {
			w.MulAdd(row, -t.sign, t.left.View(0, i, i, height), t.partial.RowRange(0, i), dense.AtB)
		}
		solveAlong(w, b.S, &terms, row, i, 0, floor)
	}
	w.Mul(c, a.Zt, w.Product(c, b.Zt, dense.AB), dense.AtB)
}
