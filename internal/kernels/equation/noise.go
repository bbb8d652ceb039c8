package equation

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Noise returns a semidefinite matrix that bounds the rounding errors of a
// double-double residual, up to a small factor. They repeat from step to step,
// so Newton's method converges all the same, to a wrong X.
//
// With |X| ≤ ddᵀ, the errors of a term MᵀXN are about ε²·uvᵀ, for u = |M|ᵀd and
// v = |N|ᵀd. Those of H and R̂ reach the residual only through K.
func (e *Evaluation) Noise(w *dense.Workspace, p *Problem) dense.Matrix {
	n, d := p.A.Rows, roundingOf(w, e.X.Hi)
	dynamics, descriptor, noise := through(w, d, p.A), through(w, d, p.E), w.Zeros(n, n)
	if p.G.Present() {
		dynamics.Add(1, through(w, d, e.ClosedLoop.Hi))
	}
	for i := range n {
		u, v := dynamics.At(0, i), descriptor.At(0, i)
		if p.Discrete {
			noise.Set(i, i, u*u+v*v)
		} else {
			noise.Set(i, i, 2*u*v)
		}
	}
	if !p.B.Present() {
		return noise
	}
	k := e.K.Hi
	coupling := w.ScaledSides(through(w, d, p.B).Row(0), k, nil)
	effort := w.ScaledSides(roundingOf(w, p.R.Hi).Row(0), k, nil)
	// In continuous time the coupling meets the descriptor, and 2xy ≤ t·x² + y²/t.
	t := 1.0
	if !p.Discrete && coupling.Norm() > 0 {
		t = descriptor.Norm() / coupling.Norm()
		for i, v := range descriptor.Row(0) {
			noise.Set(i, i, noise.At(i, i)+v*v/t)
		}
	}
	w.MulAdd(noise, t, coupling, coupling, dense.AtB|dense.Symmetric)
	w.MulAdd(noise, 1, effort, effort, dense.AtB|dense.Symmetric)
	for j := range k.Rows { // the product H·K itself
		for i, v := range k.Row(j) {
			noise.Set(i, i, noise.At(i, i)+(dense.Eps*dense.Eps+e.Unpolished)*math.Abs(v*e.Ht.Hi.At(j, i)))
		}
	}
	return noise
}

// roundingOf returns the row ε·d, where |m| ≤ ddᵀ.
func roundingOf(w *dense.Workspace, m dense.Matrix) dense.Matrix {
	d := w.Matrix(1, m.Cols)
	for i := range d.Cols {
		d.Set(0, i, dense.Eps*math.Sqrt(dense.DiagonalSize(m, i)))
	}
	return d
}

// through returns the row d·|m|, where an absent m is the identity.
func through(w *dense.Workspace, d, m dense.Matrix) dense.Matrix {
	if !m.Present() {
		return d
	}
	out := w.Matrix(1, m.Cols)
	defer w.Release(w.Mark())
	w.Mul(out, d, w.Abs(m), dense.AB)
	return out
}
