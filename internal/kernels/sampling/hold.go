package sampling

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Hold returns the zero-order hold of p's plant, with its cost if it has a Q. A
// held input is a state that does not move, so both come from the dynamics [A B; 0 0].
func Hold(w *dense.Workspace, p *equation.Problem, dt float64) (equation.Problem, equation.Failure) {
	n, m := p.A.Rows, p.B.Cols
	dynamics, failure := heldDynamics(w, p)
	if failure.Failed() {
		return equation.Problem{}, failure
	}
	var weight dense.Wide
	if p.Q.Hi.Present() {
		weight = p.JointWeight(w)
	}
	phi, cost := Sample(w, dynamics, weight, dt)
	held := equation.Problem{Discrete: true, A: phi.Hi.View(0, 0, n, n)}
	if m > 0 {
		held.B = phi.Hi.View(0, n, n, m)
	}
	if weight.Hi.Present() {
		q, _, lt, r := cost.Split(n)
		held.Q = q
		if m > 0 {
			held.Lt, held.R = lt.Hi, r
		}
	}
	return held, equation.RequireFinite(phi.Hi, cost.Hi)
}

// heldDynamics returns [E⁻¹A E⁻¹B; 0 0].
func heldDynamics(w *dense.Workspace, p *equation.Problem) (dense.Matrix, equation.Failure) {
	n, m, plant := p.A.Rows, p.B.Cols, *p
	if p.E.Present() {
		var failure equation.Failure
		plant.EInverse, failure = equation.InvertE(w, p.E)
		if failure.Failed() {
			return dense.Matrix{}, failure
		}
	}
	dynamics := w.Zeros(n+m, n+m)
	a, b, _, _ := dynamics.Split(n)
	a.Copy(plant.OverE(w, p.A))
	if m > 0 {
		b.Copy(plant.OverE(w, p.B))
	}
	return dynamics, equation.RequireFinite(dynamics)
}
