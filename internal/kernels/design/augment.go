package design

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// AddIntegrators returns p's plant with a state for each row of c, which
// integrates or sums −Cx.
func AddIntegrators(w *dense.Workspace, p *equation.Problem, c dense.Matrix) (a, b dense.Matrix) {
	n, order := p.A.Rows, p.A.Rows+c.Rows
	a, b = w.Zeros(order, order), w.Zeros(order, p.B.Cols)
	plant, _, tracking, memory := a.Split(n)
	plant.Copy(p.A)
	tracking.Add(-1, c)
	if p.Discrete {
		memory.AddDiagonal(1)
	}
	if p.B.Present() {
		b.RowRange(0, n).Copy(p.B)
	}
	return a, b
}
