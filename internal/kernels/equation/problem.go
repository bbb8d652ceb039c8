// Package equation has the values that the stages of a solve pass to each other:
// the problem, its weights, the gain and the residual at some X, and the failure.
//
// gonum has none of this. Results live on the caller's Workspace.
package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// Problem is an equation with checked, finite data and no transposition:
//
//	AᵀXE + EᵀXA − H·R⁻¹·Hᵀ − EᵀXGXE + Q = 0        H = EᵀXB + L
//	AᵀXA − EᵀXE − H·(R + BᵀXB)⁻¹·Hᵀ + Q = 0        H = AᵀXB + L
//	AᵀX(I + GX)⁻¹A − EᵀXE + Q = 0
//
// An absent E is the identity; an absent B, Lt or G is zero. No stage changes a
// Problem that it is given.
type Problem struct {
	Discrete       bool
	A, E, B, Lt, G dense.Matrix
	// Q and R have low parts where they are products of given factors.
	Q, R dense.Wide
	// Given is the factorization of R, if the caller has one.
	Given Weight
	// EInverse is present in a balanced problem that has an E.
	EInverse dense.Matrix
}

// multiplier returns the matrix by which X is multiplied in the quadratic term.
func (p *Problem) multiplier() dense.Matrix {
	if p.Discrete {
		return p.A
	}
	return p.E
}

// HasNoCost reports whether Q and L are zero.
func (p *Problem) HasNoCost() bool {
	return p.Q.Hi.At(0, 0) == 0 && p.Q.Hi.MaxAbs() == 0 && p.Lt.MaxAbs() == 0
}

// JointWeight returns [Q L; Lᵀ R].
func (p *Problem) JointWeight(w *dense.Workspace) dense.Wide {
	n, m := p.Q.Hi.Rows, p.R.Hi.Rows
	joint := w.WideZeros(n+m, n+m)
	q, l, lt, r := joint.Split(n)
	w.WideAdd(&q, 1, &p.Q)
	w.WideAdd(&r, 1, &p.R)
	if p.Lt.Present() {
		lt.Hi.Copy(p.Lt)
		l.Hi.Transpose(p.Lt)
	}
	return joint
}
