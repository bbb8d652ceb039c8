package design

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// ReferenceGain returns the least N with T·N = I, where T = C·(σI − A + BK)⁻¹·B is the
// closed loop's gain at rest, and σ is zero, or one in discrete time.
func ReferenceGain(w *dense.Workspace, p *equation.Problem, c, k dense.Matrix) (dense.Matrix, equation.Failure) {
	const rounding = 32 * dense.Eps // of the data, by which a zero may have left its place
	n, outputs := p.A.Rows, c.Rows
	loop, bound := closedLoop(w, p, k), w.Abs(p.A)
	loop.Scale(-1, 1)
	if p.Discrete {
		w.WideAdd(&loop, 1, &dense.Wide{Hi: w.Identity(n)})
	}
	if !loop.Hi.Finite() {
		return dense.Matrix{}, equation.Unrepresentable.Failure()
	}
	if _, failure := equation.InvertE(w, loop.Hi); failure.Failed() {
		return dense.Matrix{}, equation.PoleAtRest.Failure()
	}
	states, _ := w.WideSolve(loop, p.WideB())
	seen, _ := w.WideSolve(w.WideTransposed(loop), dense.Wide{Hi: w.Transposed(c)})
	gain := w.Exact(dense.Wide{Hi: c}, states, dense.AB)
	if !gain.Hi.Finite() {
		return dense.Matrix{}, equation.Unrepresentable.Failure()
	}
	inverse, regular := rightInverse(w, gain)

	// To first order, rounding moves T by |C||Z| + |Y|(|B| + |A||Z|), for Z = (…)⁻¹B and Y = C(…)⁻¹.
	spread, magnitudes := w.Abs(p.B), w.Abs(states.Hi)
	w.MulAdd(spread, 1, bound, magnitudes, dense.AB)
	doubt := w.Product(w.Abs(seen.Hi), spread, dense.AtB)
	w.MulAdd(doubt, 1, w.Abs(c), magnitudes, dense.AB)
	effect := w.Matrix(outputs, outputs)
	w.Gemm(effect, 0, dense.Matrix{}, rounding, doubt, w.Abs(inverse), dense.AB)
	if !regular || !w.Contracts(effect) {
		return inverse, equation.ZeroAtRest.Failure()
	}
	return inverse, equation.RequireFinite(inverse)
}

// rightInverse returns Tᵀ(TTᵀ)⁻¹ for a T that is not tall.
func rightInverse(w *dense.Workspace, t dense.Wide) (dense.Matrix, bool) {
	rows := t.Hi.Rows
	if rows == t.Hi.Cols {
		inverse, regular := w.WideSolve(t, dense.Wide{Hi: w.Identity(rows)})
		return inverse.Hi, regular
	}
	units := w.Floats(rows)
	for i := range units {
		units[i] = dense.UnitScale(t.Hi.RowRange(i, i+1).MaxAbs())
	}
	t = w.WideScaledSides(units, t, nil)
	transposed, regular := w.WideSolve(w.Exact(t, t, dense.ABt), t)
	return w.Transposed(w.ScaledSides(units, transposed.Hi, nil)), regular
}

// Controller is the system [A B; C D] from y to u.
type Controller struct{ A, B, C, D dense.Matrix }

// LQG joins the gain K and an estimator with the gain L and the sensors C. If the
// filter's gain M is present, u uses the estimate that y has corrected:
//
//	u = −K(I − MC)x̂ − KMy    Ex̂⁺ = (A − LC)x̂ + Bu + Ly
func LQG(w *dense.Workspace, p *equation.Problem, c, k, l, m dense.Matrix) (Controller, equation.Failure) {
	n, inputs, outputs := p.A.Rows, k.Rows, c.Rows
	sensors, b := dense.Wide{Hi: c}, p.WideB()
	law, motion := w.WideZeros(inputs, n+outputs), w.WideZeros(n, n+outputs)
	onState, onOutput := law.View(0, 0, inputs, n), law.View(0, n, inputs, outputs)
	w.WideAdd(&onState, -1, &dense.Wide{Hi: k})
	if m.Present() {
		w.WideMulAdd(&onOutput, -1, &dense.Wide{Hi: k}, &dense.Wide{Hi: m}, dense.AB)
		w.WideMulAdd(&onState, -1, &onOutput, &sensors, dense.AB)
	}
	own := motion.View(0, 0, n, n)
	own.Assign(p.WideA())
	w.WideMulAdd(&own, -1, &dense.Wide{Hi: l}, &sensors, dense.AB)
	motion.Hi.ColRange(n, n+outputs).Copy(l)
	w.WideMulAdd(&motion, 1, &b, &law, dense.AB)
	estimator := equation.Problem{E: p.E}
	estimator.SetPlant(motion, n)
	folded, failure := estimator.WithoutE(w)
	if !failure.Failed() {
		failure = equation.RequireFinite(motion.Hi, law.Hi)
	}
	return Controller{folded.A, folded.B, onState.Hi, onOutput.Hi}, failure
}
