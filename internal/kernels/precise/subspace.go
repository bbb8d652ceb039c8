package precise

import (
	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

// Approximate sets the double-double x from the extended pencil M − λN. The
// matrix (M − σN)⁻¹N has its subspaces, with the eigenvalues 1/(λ − σ), and needs
// the inverse of none of E, A and R.
func Approximate(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, x dense.Wide) equation.Failure {
	// The shifts are arbitrary, and unlikely to be eigenvalues.
	const continuousShift, discreteShift = 0.7236, -1.7236
	defer w.Release(w.Mark())
	n, shift := p.A.Rows, discreteShift
	if !p.Discrete {
		shift = continuousShift * poleScale(w, p)
	}
	form := newSchurForm(w, 2*n)
	if !invertShifted(w, &p.Problem, shift, form.t.re) || !form.decompose(w) {
		return equation.Unresolved()
	}
	count := form.gather(w, func(mu dd.Complex) bool {
		return margin(region, one.Add(mu.Times(dd.Of(shift))), mu) > 0
	})
	if count != n || !readGraph(w, &form.zh, p.E, x) {
		return equation.Unresolved()
	}
	return equation.Failure{}
}

// poleScale returns the size of the open loop's poles if they are larger than the
// feedback makes them. Unlike the balancing's rate, it sees the cancellation in E⁻¹A.
func poleScale(w *dense.Workspace, p *balance.Problem) float64 {
	defer w.Release(w.Mark())
	if size := p.OverE(w, p.A).Norm(); size > 0 {
		return min(p.Rate, size)
	}
	return p.Rate
}

// invertShifted sets z to the leading block of (M − σN)⁻¹N, where N has no columns for the inputs.
func invertShifted(w *dense.Workspace, p *equation.Problem, shift float64, z dense.Wide) bool {
	defer w.Release(w.Mark())
	order := z.Hi.Rows
	m, n := subspace.Extended(w, p)
	n = n.View(0, 0, n.Hi.Rows, order)
	mark := w.Mark()
	shifted, leading := w.WideCopy(n), m.View(0, 0, n.Hi.Rows, order)
	shifted.Scale(shift, 1)
	w.WideAdd(&leading, -1, &shifted)
	w.Release(mark)
	solution, ok := w.WideSolve(m, n)
	z.Assign(solution.View(0, 0, order, order))
	return ok
}

// readGraph sets x from the first n rows [P Q] of zh, which satisfy P·EᵀX = Q. X is
// real, so it also solves the real system [Re P −Im P; Im P Re P]·[EᵀX; 0] = [Re Q; Im Q].
func readGraph(w *dense.Workspace, zh *complexMatrix, e dense.Matrix, x dense.Wide) bool {
	n := x.Hi.Rows
	system, right := w.WideZeros(2*n, 2*n), w.WideZeros(2*n, n)
	pRe, qRe, _, _ := zh.re.Split(n)
	pIm, qIm, _, _ := zh.im.Split(n)
	s11, s12, s21, s22 := system.Split(n)
	s11.Assign(pRe)
	w.WideAdd(&s12, -1, &pIm)
	s21.Assign(pIm)
	s22.Assign(pRe)
	right.View(0, 0, n, n).Assign(qRe)
	right.View(n, 0, n, n).Assign(qIm)
	graph, ok := w.WideSolve(system, right)
	graph = graph.View(0, 0, n, n)
	if ok && e.Present() {
		graph, ok = w.WideSolve(dense.Wide{Hi: w.Transposed(e)}, graph)
	}
	x.Assign(graph)
	w.WideSymmetrize(x)
	return ok
}
