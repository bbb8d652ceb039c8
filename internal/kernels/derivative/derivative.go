// Package derivative differentiates a Riccati equation's X and K by its data. With
// the closed loop Ac, N = E and O = X·Ac in continuous time, and N = Ac and O = −XE
// in discrete time, a change in the data moves the residual by
//
//	F = dQ + KᵀdR·K + S + Sᵀ    S = (dA − dB·K)ᵀXN + dEᵀO − dL·K
//
// and dX solves the closed loop's Lyapunov equation for F. Then
//
//	R̂·dK = dBᵀXN + Bᵀ(dX·N + X·dN) + dLᵀ − dR·K
//
// where dN is dE, or dA − dB·K in discrete time.
package derivative

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Data is a change in each matrix of a problem, or a gradient. An absent one is zero.
type Data struct{ A, B, Q, R, E, Lt dense.Matrix }

// Linearization is the equation around a solution. It owns its memory, and is never changed.
type Linearization struct {
	discrete bool
	// xn is XN, xb is XB, and an absent n is the identity.
	b, k, n, xn, xb, other, weightInverse dense.Matrix
	operator                              operator
}

// own copies m off the Workspace.
func own(m dense.Matrix) dense.Matrix {
	if !m.Present() {
		return m
	}
	kept := dense.FromSlice(make([]float64, m.Rows*m.Cols), m.Rows, m.Cols, m.Cols)
	kept.Copy(m)
	return kept
}

// New linearizes p, which has no G, at its solution x.
func New(w *dense.Workspace, p *equation.Problem, x dense.Matrix) (*Linearization, equation.Failure) {
	e := equation.Evaluation{X: dense.Wide{Hi: x}, Precision: dense.Extended, SkipResidual: true, SkipClosedLoop: true}
	if failure := e.Evaluate(w, p); failure.Failed() {
		return nil, failure
	}
	l, loop := &Linearization{discrete: p.Discrete}, w.Clone(p.A)
	if p.B.Present() {
		w.MulAdd(loop, -1, p.B, e.K.Hi, dense.AB)
		inverse := w.Identity(p.B.Cols)
		e.Weight.Solve(w, inverse)
		l.b, l.k, l.xb, l.weightInverse = own(p.B), own(e.K.Hi), own(w.Product(x, p.B, dense.AB)), own(inverse)
	}
	n, xe, xLoop := p.E, w.TimesOrSelf(x, p.E), w.Product(x, loop, dense.AB)
	if p.Discrete {
		n, xe, xLoop = loop, xLoop, w.Negated(xe)
	}
	l.n, l.xn, l.other = own(n), own(xe), own(xLoop)
	if failure := equation.RequireFinite(loop, l.xn, l.other, l.xb, l.weightInverse); failure.Failed() {
		return nil, failure
	}
	var failure equation.Failure
	l.operator, failure = newOperator(w, &equation.Problem{Discrete: p.Discrete, A: loop, E: p.E})
	return l, failure
}

// Size returns the numbers of states and inputs.
func (l *Linearization) Size() (n, m int) { return l.xn.Rows, l.b.Cols }

// addProduct adds α·a·b to sum, where an absent factor is zero.
func addProduct(w *dense.Workspace, sum dense.Matrix, alpha float64, a, b dense.Matrix, form dense.Form) {
	if a.Present() && b.Present() {
		w.MulAdd(sum, alpha, a, b, form)
	}
}

// orZero returns a copy of m, or a zero matrix if it is absent.
func orZero(w *dense.Workspace, m dense.Matrix, rows, cols int) dense.Matrix {
	if m.Present() {
		return w.Clone(m)
	}
	return w.Zeros(rows, cols)
}

// Forward returns the first-order changes of X and K.
func (l *Linearization) Forward(w *dense.Workspace, d Data) (dx, dk dense.Matrix, _ equation.Failure) {
	n, m := l.Size()
	loop, push := orZero(w, d.A, n, n), orZero(w, d.Lt, m, n) // dA − dB·K, and dLᵀ − dR·K
	addProduct(w, loop, -1, d.B, l.k, dense.AB)
	dx = orZero(w, d.Q, n, n) // F is the symmetric part of this
	addProduct(w, dx, 2, loop, l.xn, dense.AtB)
	addProduct(w, dx, 2, d.E, l.other, dense.AtB)
	addProduct(w, dx, -1, d.Lt, l.k, dense.AtB)
	addProduct(w, push, -1, d.R, l.k, dense.AB)
	addProduct(w, dx, -1, push, l.k, dense.AtB)
	dx.Symmetrize()
	if failure := l.operator.solve(w, dx, false); failure.Failed() || m == 0 {
		return dx, dk, failure
	}
	dn := d.E
	if l.discrete {
		dn = loop
	}
	addProduct(w, push, 1, d.B, l.xn, dense.AtB)
	addProduct(w, push, 1, l.xb, dn, dense.AtB)
	push.Add(1, w.TimesOrSelf(w.Product(l.b, dx, dense.AtB), l.n))
	dk = w.Product(l.weightInverse, push, dense.AB)
	return dx, dk, equation.RequireFinite(dk)
}

// Reverse is Forward's adjoint. It takes the derivatives of a scalar by X and by K,
// which may be absent, and returns those by the data.
func (l *Linearization) Reverse(w *dense.Workspace, xbar, kbar dense.Matrix) (Data, equation.Failure) {
	n, m := l.Size()
	g := Data{Q: orZero(w, xbar, n, n), A: w.Zeros(n, n), E: w.Zeros(n, n)}
	var push dense.Matrix // R̂⁻¹K̄, the derivative by the right side of dK's equation
	if m > 0 {
		push = w.Product(l.weightInverse, orZero(w, kbar, m, n), dense.AB)
		g.B = w.Product(l.xn, push, dense.ABt)
		w.MulAdd(g.Q, 1, l.b, w.TimesOrSelf(push, w.Transposed(l.n)), dense.AB)
		byN := g.E
		if l.discrete {
			byN = g.A
		}
		w.Mul(byN, l.xb, push, dense.AB)
	}
	g.Q.Symmetrize()
	if failure := l.operator.solve(w, g.Q, true); failure.Failed() {
		return g, failure
	}
	w.MulAdd(g.A, 2, l.xn, g.Q, dense.AB)
	w.MulAdd(g.E, 2, l.other, g.Q, dense.AB)
	if m > 0 {
		w.MulAdd(g.B, -1, g.A, l.k, dense.ABt)
		weighted := w.Product(l.k, g.Q, dense.AB)
		g.Lt = w.Matrix(m, n)
		g.Lt.Combine(1, push, -2, weighted)
		weighted.Add(-1, push)
		g.R = w.Product(weighted, l.k, dense.ABt)
		g.R.Symmetrize()
	}
	return g, equation.RequireFinite(g.A, g.B, g.R, g.E, g.Lt)
}
