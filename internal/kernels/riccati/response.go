package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
)

// response is the first-order effect of adding δ to X.
type response struct {
	// product is δ·E, or δ times the closed loop in discrete time.
	product dense.Matrix
	// K grows by gain, and the closed loop falls by loop.
	gain, loop dense.Matrix
}

func (e *Evaluation) respond(w *dense.Workspace, p *Problem, delta dense.Matrix) response {
	r := response{product: e.carry(w, p, delta)}
	if p.G.Present() {
		if r.loop = w.Product(p.G, r.product, dense.AB); p.Discrete {
			e.feedback.Solve(w, r.loop)
		}
	}
	if p.B.Present() {
		r.gain = w.Product(p.B, r.product, dense.AtB)
		e.Weight.Solve(w, r.gain)
		addend := r.loop
		r.loop = w.Matrix(delta.Rows, delta.Rows)
		w.Gemm(r.loop, 1, addend, 1, p.B, r.gain, dense.AB)
	}
	if !r.loop.Present() {
		r.loop = w.Zeros(delta.Rows, delta.Rows)
	}
	return r
}

// carry returns δ·E, or δ times the closed loop in discrete time.
func (e *Evaluation) carry(w *dense.Workspace, p *Problem, delta dense.Matrix) dense.Matrix {
	if p.Discrete {
		return w.Product(delta, e.ClosedLoop.Hi, dense.AB)
	}
	return timesE(w, delta, p.E)
}

// timesE returns m·e, which is m itself where e is absent.
func timesE(w *dense.Workspace, m, e dense.Matrix) dense.Matrix {
	if !e.Present() {
		return m
	}
	return w.Product(m, e, dense.AB)
}

// shift moves the high part of the residual to X + δ, for a δ so small that
// first order is exact.
func (e *Evaluation) shift(w *dense.Workspace, p *Problem, delta dense.Matrix) {
	residual, product := e.Residual.Hi, e.carry(w, p, delta)
	if !p.Discrete {
		half := w.Product(e.ClosedLoop.Hi, product, dense.AtB)
		residual.Add(1, half)
		residual.Add(1, w.Transposed(half))
		return
	}
	w.MulAdd(residual, 1, e.ClosedLoop.Hi, product, dense.AtB|dense.Symmetric)
	if p.E.Present() {
		w.MulAdd(residual, -1, p.E, timesE(w, delta, p.E), dense.AtB|dense.Symmetric)
	} else {
		residual.Add(-1, delta)
	}
}
