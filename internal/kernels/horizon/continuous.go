package horizon

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/sampling"
)

const (
	// maxGrowth is the norm of a triple's A beyond which it would cost digits. It doubles
	// with each restart, since a growth that no feedback ends cannot cancel in X.
	maxGrowth = 1e6
	// maxRestarts lets a step halve from an interval's length down to its rounding, a few times over.
	maxRestarts = 300
	// unchanged is the relative change in X that shows a steady state.
	unchanged = 1e-26
)

// triple is the map X ↦ Q + AᵀX(I + GX)⁻¹A that takes X back over some time, or else
// the rates of −Ẋ = AᵀX + XA − XGX + Q. It is in double-double.
type triple struct{ a, g, q dense.Wide }

// Flow follows the solution of the Riccati differential equation back in time.
type Flow struct {
	// plant is the balanced problem without E, and x its solution.
	plant equation.Problem
	units balance.Problem
	rates triple
	x     dense.Wide
	// bounded says that the weights are semidefinite, so that X cannot escape.
	bounded bool
}

// NewFlow starts from the terminal X.
func NewFlow(w *dense.Workspace, p *equation.Problem, terminal dense.Matrix) (f Flow, _ equation.Failure) {
	const semidefiniteSlack = 1e-14
	balanced, failure := balance.New(w, p, balance.Balanced)
	if failure.Failed() {
		return f, failure
	}
	f.units = *balanced
	if f.plant, failure = balanced.WithoutE(w); failure.Failed() {
		return f, failure
	}
	f.x = w.WideCopy(dense.Wide{Hi: w.ScaledSides(balanced.EquationInverse, terminal, balanced.EquationInverse)})
	if e := (dense.Wide{Hi: balanced.E}); e.Hi.Present() {
		f.x = w.Congruence(e, f.x)
	}
	f.rates, failure = ratesOf(w, &f.plant)
	f.bounded = true
	for _, m := range [...]dense.Matrix{f.rates.g.Hi, f.rates.q.Hi, f.x.Hi} {
		f.bounded = f.bounded && w.Semidefinite(m, semidefiniteSlack)
	}
	return f, failure
}

// ratesOf folds B, R and L into A, G and Q.
func ratesOf(w *dense.Workspace, p *equation.Problem) (triple, equation.Failure) {
	n := p.A.Rows
	t := triple{w.WideCopy(p.WideA()), w.WideZeros(n, n), w.WideCopy(p.Q)}
	if !p.B.Present() {
		return t, equation.Failure{}
	}
	defer w.Release(w.Mark())
	var gain equation.Gain
	if failure := gain.Adopt(w, p); failure.Failed() {
		return t, failure
	}
	b, lt := p.WideB(), p.WideLt()
	reach, _ := w.WideSolve(p.R, w.WideTransposed(b))
	w.WideMulAdd(&t.g, 1, &b, &reach, dense.AB)
	if lt.Hi.Present() {
		cross, _ := w.WideSolve(p.R, lt)
		w.WideMulAdd(&t.a, -1, &b, &cross, dense.AB)
		w.WideMulAdd(&t.q, -1, &lt, &cross, dense.AtB)
	}
	return t, equation.RequireFinite(t.a.Hi, t.g.Hi, t.q.Hi)
}

// Read sets x and k, which is absent without inputs, to the present X and K in the caller's units.
func (f *Flow) Read(w *dense.Workspace, x, k dense.Matrix) equation.Failure {
	defer w.Release(w.Mark())
	e := equation.Evaluation{
		X: f.x, Precision: dense.Extended, WideGain: true, SkipResidual: true, SkipClosedLoop: true,
	}
	if failure := e.Evaluate(w, &f.plant); failure.Failed() {
		return failure
	}
	unfolded := w.WideCopy(f.x)
	f.units.UnfoldWide(w, unfolded)
	x.ScaleSides(f.units.Equation, unfolded.Hi, f.units.Equation)
	if f.plant.B.Present() {
		k.ScaleSides(f.units.Input, e.K.Hi, f.units.StateInverse)
	}
	return equation.RequireFinite(x, k)
}

// Back moves X back by the given time. One short step is doubled up to that time.
// Where the doubling must stop early, the rest is covered by the equation of the
// change in X, whose plant is the present closed loop. Steps that then dwindle to
// nothing show that X escapes.
func (f *Flow) Back(w *dense.Workspace, time float64) equation.Failure {
	var elapsed float64
	for restart := 0; restart < maxRestarts && !w.Stopped(); restart++ {
		covered, change := f.advance(w, time, restart)
		if !f.x.Hi.Finite() {
			return equation.Unrepresentable.Failure()
		}
		steady := restart > 0 && change <= unchanged
		if covered == time || steady {
			return equation.Failure{}
		}
		if !f.bounded && covered < dense.Eps*elapsed {
			return equation.Escapes.With(elapsed)
		}
		time, elapsed = time-covered, elapsed+covered
	}
	return equation.Unresolved()
}

// advance moves X back by as much of the time as one run of doublings can, and
// returns that time and the relative change in X.
func (f *Flow) advance(w *dense.Workspace, time float64, restart int) (covered, change float64) {
	defer w.Release(w.Mark())
	rates, shifted := f.rates, restart > 0
	if shifted {
		rates = f.rates.around(w, f.x)
	}
	t, doublings := rates.shortStep(w, time)
	limit := math.Ldexp(maxGrowth, restart)
	for ; doublings > 0 && t.a.Hi.Norm() <= limit && !w.Stopped(); doublings-- {
		if t.a.Hi.Norm() < dense.Negligible { // the future beyond this is forgotten
			doublings = 0
			break
		}
		if !f.composes(w, t.g, t.q) || !t.double(w) {
			break
		}
	}
	if shifted {
		w.WideAdd(&f.x, 1, &t.q)
		return math.Ldexp(time, -doublings), dense.Ratio(t.q.Hi.Norm(), f.x.Hi.Norm())
	}
	loop, regular := t.close(w, f.x, t.a)
	if !regular || !f.composes(w, t.g, f.x) {
		return 0, math.Inf(1)
	}
	x := w.WideCopy(t.q)
	weighted := w.Exact(f.x, loop, dense.AB)
	w.WideMulAdd(&x, 1, &t.a, &weighted, dense.AtB)
	w.WideSymmetrize(x)
	f.x.Assign(x)
	return math.Ldexp(time, -doublings), math.Inf(1)
}

// composes reports whether X stays finite on the way back from x. On that way the
// eigenvalues of I + Gx move from one to where they are now, and X escapes as one passes zero.
func (f *Flow) composes(w *dense.Workspace, g, x dense.Wide) bool {
	const clearance = 1e-3
	if f.bounded {
		return true
	}
	defer w.Release(w.Mark())
	values, ok := lyapunov.EigenvaluesOf(w, w.Exact(g, x, dense.AB).Hi, dense.Matrix{})
	return ok && 1+slices.Min(values.Re) > clearance
}

// around returns the rates of X − x.
func (t triple) around(w *dense.Workspace, x dense.Wide) triple {
	moved := triple{w.WideCopy(t.a), t.g, w.WideCopy(t.q)}
	w.WideMulAdd(&moved.a, -1, &t.g, &x, dense.AB)
	w.WideMulAdd(&moved.q, 1, &t.a, &x, dense.AtB)
	w.WideMulAdd(&moved.q, 1, &x, &moved.a, dense.AB)
	return moved
}

// shortStep returns the map of these rates over time/2^doublings. With the blocks
// of Φ = exp(h·[−A G; Q Aᵀ]), it has A = Φ₁₁⁻¹, G = AΦ₁₂ and Q = Φ₂₁A.
func (t triple) shortStep(w *dense.Workspace, time float64) (step triple, doublings int) {
	n := t.a.Hi.Rows
	hamiltonian := w.WideZeros(2*n, 2*n)
	a, g, q, at := hamiltonian.Split(n)
	w.WideAdd(&a, -1, &t.a)
	at.Assign(w.WideTransposed(t.a))
	g.Assign(t.g)
	q.Assign(t.q)
	// Trading G for Q keeps either from passing for a fast rate.
	gNorm, qNorm := g.Hi.Norm(), q.Hi.Norm()
	rate := max(a.Hi.Norm(), math.Sqrt(gNorm)*math.Sqrt(qNorm), 1/time)
	unit := dense.UnitScale(qNorm / rate)
	if qNorm == 0 || gNorm/unit > 2*rate {
		unit = 1 / dense.UnitScale(gNorm/rate)
	}
	g.Scale(1, unit)
	q.Scale(unit, 1)
	short, doublings := sampling.ShortStep(w, hamiltonian, time)
	phi11, phi12, phi21, _ := sampling.Exponential(w, short).Split(n)
	step.a, _ = w.WideSolve(phi11, dense.Wide{Hi: w.Identity(n)})
	step.g, step.q = w.Exact(step.a, phi12, dense.AB), w.Exact(phi21, step.a, dense.AB)
	step.g.Scale(unit, 1)
	step.q.Scale(1, unit)
	return step, doublings
}

// close returns (I + Gx)⁻¹·m.
func (t triple) close(w *dense.Workspace, x, m dense.Wide) (dense.Wide, bool) {
	loop := w.WideCopy(dense.Wide{Hi: w.Identity(x.Hi.Rows)})
	w.WideMulAdd(&loop, 1, &t.g, &x, dense.AB)
	return w.WideSolve(loop, m)
}

// double makes t the map over twice its time, or reports false and leaves it.
func (t triple) double(w *dense.Workspace) bool {
	defer w.Release(w.Mark())
	n := t.a.Hi.Rows
	both := w.WideZeros(n, 2*n)
	both.View(0, 0, n, n).Assign(t.a)
	both.View(0, n, n, n).Assign(t.g)
	closed, regular := t.close(w, t.q, both)
	if !regular {
		return false
	}
	loop := closed.View(0, 0, n, n)
	weighted, spread := w.Exact(t.q, loop, dense.AB), w.Exact(t.a, closed.View(0, n, n, n), dense.AB)
	w.WideMulAdd(&t.q, 1, &t.a, &weighted, dense.AtB)
	w.WideMulAdd(&t.g, 1, &spread, &t.a, dense.ABt)
	w.WideSymmetrize(t.q)
	w.WideSymmetrize(t.g)
	t.a.Assign(w.Exact(t.a, loop, dense.AB))
	return true
}
