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
	// The data have low parts where they were computed from the caller's, by
	// products or by sampling. Only double-double formulas read those.
	Q, R           dense.Wide
	ALo, BLo, LtLo dense.Matrix
	// Given is the factorization of R, if the caller has one.
	Given Weight
	// EInverse is present in a balanced problem that has an E.
	EInverse dense.Matrix
}

// WideA returns A with its low part.
func (p *Problem) WideA() dense.Wide { return dense.Wide{Hi: p.A, Lo: p.ALo} }

// WideB returns B with its low part.
func (p *Problem) WideB() dense.Wide { return dense.Wide{Hi: p.B, Lo: p.BLo} }

// WideLt returns Lᵀ with its low part.
func (p *Problem) WideLt() dense.Wide { return dense.Wide{Hi: p.Lt, Lo: p.LtLo} }

// SetPlant takes A and B from the first n rows of [A B].
func (p *Problem) SetPlant(plant dense.Wide, n int) {
	a, b := plant.View(0, 0, n, n), plant.View(0, n, n, plant.Hi.Cols-n)
	p.A, p.ALo = a.Hi, a.Lo
	if !b.Hi.Empty() {
		p.B, p.BLo = b.Hi, b.Lo
	}
}

// SetWeights takes Q, L and R from [Q L; Lᵀ R], where Q has the order n.
func (p *Problem) SetWeights(joint dense.Wide, n int) {
	q, _, lt, r := joint.Split(n)
	p.Q, p.Given = q, Weight{}
	if !r.Hi.Empty() {
		p.Lt, p.LtLo, p.R = lt.Hi, lt.Lo, r
	}
}

// multiplier returns the matrix by which X is multiplied in the quadratic term.
func (p *Problem) multiplier() dense.Wide {
	if p.Discrete {
		return p.WideA()
	}
	return dense.Wide{Hi: p.E}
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
		lt.Assign(p.WideLt())
		l.Hi.Transpose(lt.Hi)
		l.Lo.Transpose(lt.Lo)
	}
	return joint
}
