package sampling

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Hold returns the zero-order hold of p's plant, with its cost if it has a Q, and
// keeps the low parts. p has no E.
func Hold(w *dense.Workspace, p *equation.Problem, dt float64) (equation.Problem, equation.Failure) {
	var weight dense.Wide
	if p.Q.Hi.Present() {
		weight = p.JointWeight(w)
	}
	interval := sample(w, heldDynamics(w, p), weight, dt, false)
	held := equation.Problem{Discrete: true}
	held.SetPlant(interval.phi, p.A.Rows)
	if weight.Hi.Present() {
		interval.meanWeight.Scale(dt, 1)
		held.SetWeights(interval.meanWeight, p.A.Rows)
	}
	return held, equation.RequireFinite(interval.phi.Hi, interval.meanWeight.Hi)
}

// heldDynamics returns [A B; 0 0]: a held input is a state that does not move.
func heldDynamics(w *dense.Workspace, p *equation.Problem) dense.Wide {
	n, order := p.A.Rows, p.A.Rows+p.B.Cols
	dynamics := w.WideZeros(order, order)
	defer w.Release(w.Mark())
	dynamics.View(0, 0, n, order).Assign(p.Plant(w))
	return dynamics
}

// IsShort reports whether the hold's A is so near the identity that Midpoint serves better.
func IsShort(p *equation.Problem, dt float64) bool {
	const shortStep = 1e-4
	return p.A.Norm()*dt <= shortStep
}

// Midpoint is the CARE that has the solution of a hold's DARE. If a step adds d to
// the state, then the cost changes by 2zᵀXd for the midpoint z = x + d/2. So in
// terms of z the equation is continuous, with the rate d/dt for ż. Its data tend to
// the plant's own as dt falls, and lose no digit to the identity.
type Midpoint struct {
	equation.Problem
	// phi is [Ad Bd], and average takes (x, u) to z.
	phi, average dense.Wide
}

// NewMidpoint returns that equation for a short dt. p has no E.
func NewMidpoint(w *dense.Workspace, p *equation.Problem, dt float64) (Midpoint, equation.Failure) {
	dynamics := heldDynamics(w, p)
	n, order := p.A.Rows, dynamics.Hi.Rows
	interval := sample(w, dynamics, p.JointWeight(w), dt, true)
	identity := dense.Wide{Hi: w.Identity(order)}
	average := w.WideCopy(interval.phi)
	w.WideAdd(&average, 1, &identity)
	average.Scale(1, 2)
	m := Midpoint{phi: interval.phi.View(0, 0, n, order), average: average.View(0, 0, n, order)}
	back, _ := w.WideSolve(average, identity)
	m.SetPlant(w.Exact(w.Exact(dynamics, interval.meanPhi, dense.AB), back, dense.AB), n)
	weight := w.Congruence(back, interval.meanWeight)
	m.SetWeights(weight, n)
	return m, equation.RequireFinite(m.A, m.B, m.phi.Hi, weight.Hi)
}

// Restore turns the gain on z into the gain on x, and the closed loop into the
// discrete one. With z = Sx + Tu, the law u = −K̃z is (I + K̃T)u = −K̃Sx.
func (m *Midpoint) Restore(w *dense.Workspace, r *equation.Result) equation.Failure {
	defer w.Release(w.Mark())
	n, inputs := m.A.Rows, m.B.Cols
	loop := w.WideCopy(m.phi.View(0, 0, n, n))
	if inputs > 0 {
		through := w.Exact(dense.Wide{Hi: r.K}, m.average, dense.AB)
		own := through.View(0, n, inputs, inputs)
		w.WideAdd(&own, 1, &dense.Wide{Hi: w.Identity(inputs)})
		gain, regular := w.WideSolve(own, through.View(0, 0, inputs, n))
		if !regular {
			return equation.Unresolved()
		}
		r.K.Copy(gain.Hi)
		held := m.phi.View(0, n, n, inputs)
		w.WideMulAdd(&loop, -1, &held, &dense.Wide{Hi: r.K}, dense.AB)
	}
	r.ClosedLoop.Copy(loop.Hi)
	return equation.RequireFinite(r.K, r.ClosedLoop)
}

// DiscretePole returns the pole of the hold that the midpoint equation has at s.
func DiscretePole(s complex128, dt float64) complex128 {
	half := s * complex(dt/2, 0)
	return (1 + half) / (1 - half)
}
