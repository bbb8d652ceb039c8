package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// Response is the first-order effect of adding δ to X.
type Response struct {
	// Product is δ·E, or δ times the closed loop in discrete time.
	Product dense.Matrix
	// K grows by Gain, and the closed loop falls by Loop.
	Gain, Loop dense.Matrix
}

// Respond returns the effect of δ at the evaluation's X.
func (e *Evaluation) Respond(w *dense.Workspace, p *Problem, delta dense.Matrix) Response {
	r := Response{Product: e.carry(w, p, delta)}
	if p.G.Present() {
		r.Loop = w.Product(p.G, r.Product, dense.AB)
		if p.Discrete {
			e.feedback.Solve(w, r.Loop)
		}
	}
	if p.B.Present() {
		r.Gain = w.Product(p.B, r.Product, dense.AtB)
		e.Weight.Solve(w, r.Gain)
		addend := r.Loop
		r.Loop = w.Matrix(delta.Rows, delta.Rows)
		w.Gemm(r.Loop, 1, addend, 1, p.B, r.Gain, dense.AB)
	}
	if !r.Loop.Present() {
		r.Loop = w.Zeros(delta.Rows, delta.Rows)
	}
	return r
}

// carry returns δ·E, or δ times the closed loop in discrete time.
func (e *Evaluation) carry(w *dense.Workspace, p *Problem, delta dense.Matrix) dense.Matrix {
	if p.Discrete {
		return w.Product(delta, e.ClosedLoop.Hi, dense.AB)
	}
	return w.TimesOrSelf(delta, p.E)
}

// Shift moves the high part of the residual to X + δ, for a δ so small that
// first order is exact.
func (e *Evaluation) Shift(w *dense.Workspace, p *Problem, delta dense.Matrix) {
	residual, product := e.Residual.Hi, e.carry(w, p, delta)
	if !p.Discrete {
		half := w.Product(e.ClosedLoop.Hi, product, dense.AtB)
		half.Symmetrize()
		residual.Add(2, half)
		return
	}
	w.MulAdd(residual, 1, e.ClosedLoop.Hi, product, dense.AtB|dense.Symmetric)
	if p.E.Present() {
		w.MulAdd(residual, -1, p.E, w.TimesOrSelf(delta, p.E), dense.AtB|dense.Symmetric)
	} else {
		residual.Add(-1, delta)
	}
}
