package equation

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// adoptDiagonal takes p's R if that is diagonal and positive, as most are, and reports
// false for any other. Such a weight needs no factorization.
func (f *Weight) adoptDiagonal(p *Problem) bool {
	if p.Given.Present() || p.R.Lo.Present() {
		return false
	}
	for i := range p.R.Hi.Rows {
		for j, v := range p.R.Hi.Row(i) {
			if i == j && !(v > 0 && dense.Moderate(v)) || i != j && v != 0 {
				return false
			}
		}
	}
	f.diagonal = p.R.Hi
	return true
}

// divideRows is Solve for a diagonal weight.
func (f *Weight) divideRows(b dense.Matrix) {
	for i := range b.Rows {
		row := b.RowRange(i, i+1)
		row.Scaled(1/f.diagonal.At(i, i), row)
	}
}

// solveDiagonal computes K for a diagonal weight, in the precision of H.
func (g *Gain) solveDiagonal(w *dense.Workspace) Failure {
	h := &g.Ht
	g.K = dense.Wide{Hi: w.Clone(h.Hi)}
	if g.precision() == dense.Plain {
		g.Weight.divideRows(g.K.Hi)
		return Failure{}
	}
	g.K.Lo = w.Matrix(h.Hi.Rows, h.Hi.Cols)
	for i := range h.Hi.Rows {
		weight := g.Weight.diagonal.At(i, i)
		high, low, rest, inverse := g.K.Hi.Row(i), g.K.Lo.Row(i), h.Lo.Row(i), 1/weight
		for j, v := range high {
			quotient := float64(v * inverse)
			correction := float64((math.FMA(-quotient, weight, v) + rest[j]) * inverse)
			high[j] = quotient + correction
			low[j] = correction - (high[j] - quotient)
		}
	}
	return RequireFinite(g.K.Hi)
}
