package subspace

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Extended returns the whole extended pencil M − λN of Compress in double-double,
// with the inputs' row and column last.
func Extended(w *dense.Workspace, p *equation.Problem) (m, n dense.Wide) {
	states, inputs := p.A.Rows, p.B.Cols
	m, n = w.WideZeros(2*states+inputs, 2*states+inputs), w.WideZeros(2*states+inputs, 2*states+inputs)
	defer w.Release(w.Mark())
	const state, costate, input = 0, 1, 2
	put := func(side dense.Wide, i, j int, sign float64, block dense.Wide) {
		if block.Hi.Present() {
			place := side.View(i*states, j*states, block.Hi.Rows, block.Hi.Cols)
			w.WideAdd(&place, sign, &block)
		}
	}
	e := dense.Wide{Hi: w.OrIdentity(p.E, states)}
	put(m, state, state, 1, p.WideA())
	put(m, state, input, 1, p.WideB())
	put(m, costate, state, 1, p.Q)
	put(m, costate, input, 1, w.WideTransposed(p.WideLt()))
	put(m, input, state, 1, p.WideLt())
	put(m, input, input, 1, p.R)
	put(n, state, state, 1, e)
	// The costate's column is the same in both domains, but changes sides.
	sign, aSide, eSide := 1.0, m, n
	if p.Discrete {
		sign, aSide, eSide = -1, n, m
	}
	put(aSide, state, costate, -sign, dense.Wide{Hi: p.G})
	put(aSide, costate, costate, sign, w.WideTransposed(p.WideA()))
	put(aSide, input, costate, sign, w.WideTransposed(p.WideB()))
	put(eSide, costate, costate, -1, w.WideTransposed(e))
	return m, n
}
