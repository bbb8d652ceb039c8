// Package horizon solves the Riccati recursion and differential equation of a finite horizon.
package horizon

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Stage is a discrete problem with the affine terms of x⁺ = Ax + Bu + c and of the
// cost's 2qᵀx + 2rᵀu. They are rows, and an absent one is zero.
type Stage struct {
	equation.Problem
	Drift, StateLinear, InputLinear dense.Matrix
}

// Cost is xᵀXx + 2·Linearᵀx + Constant[0]. Without affine terms both slices are empty.
type Cost struct {
	X                dense.Matrix
	Linear, Constant []float64
}

// Law is u = −Kx + Feedforward, with the cost that it leaves from its stage on.
type Law struct {
	Cost
	K           dense.Matrix
	Feedforward []float64
}

// Recursion steps back through the stages. With the state extended by a constant
// one, the affine terms are the last row and column of an ordinary Riccati step.
type Recursion struct {
	precision dense.Precision
	affine    bool
	// x is the extended cost from the next stage on.
	x dense.Wide
}

// NewRecursion starts from the terminal cost.
func NewRecursion(w *dense.Workspace, terminal Cost, precision dense.Precision) Recursion {
	order := terminal.X.Rows + len(terminal.Constant)
	r := Recursion{precision: precision, affine: len(terminal.Constant) > 0}
	r.x.Hi = w.Matrix(order, order)
	if precision == dense.Extended {
		r.x.Lo = w.Zeros(order, order)
	}
	r.Resume(terminal)
	return r
}

// Resume takes the cost from the next stage on, in a recursion that has no low part to keep.
func (r *Recursion) Resume(next Cost) {
	n, x := next.X.Rows, r.x.Hi
	x.View(0, 0, n, n).Copy(next.X)
	if r.affine {
		border(x, dense.RowVector(next.Linear))
		x.Set(n, n, next.Constant[0])
	}
}

// border sets the start of m's last row and column to the given row.
func border(m, row dense.Matrix) {
	if row.Present() {
		m.View(row.Cols, 0, 1, row.Cols).Copy(row)
		m.View(0, row.Cols, row.Cols, 1).Transpose(row)
	}
}

// Step fills dst with the stage's law. An R + BᵀXB that is not positive definite is
// the failure IndefiniteWeight, unless games are allowed and R is indefinite itself.
func (r *Recursion) Step(w *dense.Workspace, stage *Stage, dst *Law, games bool) equation.Failure {
	const semidefiniteSlack = 1e-12
	defer w.Release(w.Mark())
	p := stage.Problem
	if r.affine {
		p = stage.extended(w)
	}
	var gain equation.Gain
	if p.B.Present() {
		failure := gain.Compute(w, &p, &r.x, r.precision)
		minimizes := !failure.Failed() && gain.Weight.C.Present()
		if !minimizes && failure.Reason != equation.Unrepresentable {
			if !games || w.Semidefinite(p.R.Hi, semidefiniteSlack) {
				return failure.AsIndefinite()
			}
		}
		if failure.Failed() {
			return failure
		}
	}
	var carried, x dense.Wide
	a := p.WideA()
	w.WideProduct(&carried, &r.x, &a, dense.AB, r.precision)
	w.WideClone(&x, &p.Q, r.precision)
	w.WideMulAdd(&x, 1, &a, &carried, dense.AtB|dense.Symmetric)
	if p.B.Present() {
		w.WideMulAdd(&x, -1, &gain.Ht, &gain.K, dense.AtB|dense.Symmetric)
	}
	if r.precision == dense.Extended {
		w.WideSymmetrize(x)
		r.x.Assign(x)
	} else {
		r.x.Hi.SymmetricPart(x.Hi)
	}
	r.write(dst, gain.K.Hi)
	return equation.RequireFinite(r.x.Hi, gain.K.Hi)
}

func (r *Recursion) write(dst *Law, k dense.Matrix) {
	n, x := dst.X.Rows, r.x.Hi
	dst.X.Copy(x.View(0, 0, n, n))
	if k.Present() {
		dst.K.Copy(k.ColRange(0, n))
	}
	if !r.affine {
		return
	}
	copy(dst.Linear, x.Row(n))
	dst.Constant[0] = x.At(n, n)
	for i := range dst.Feedforward {
		dst.Feedforward[i] = 0 - k.At(i, n) // never −0
	}
}

// extended returns the problem whose last state is the constant one.
func (s *Stage) extended(w *dense.Workspace) equation.Problem {
	n, m := s.A.Rows, s.B.Cols
	p := equation.Problem{Discrete: true, A: w.Zeros(n+1, n+1), R: s.R}
	p.A.View(0, 0, n, n).Copy(s.A)
	p.A.Set(n, n, 1)
	if s.Drift.Present() {
		p.A.View(0, n, n, 1).Transpose(s.Drift)
	}
	p.Q.Hi = w.Zeros(n+1, n+1)
	p.Q.Hi.View(0, 0, n, n).Copy(s.Q.Hi)
	border(p.Q.Hi, s.StateLinear)
	if m == 0 {
		return p
	}
	p.B, p.Lt = w.Zeros(n+1, m), w.Zeros(m, n+1)
	p.B.RowRange(0, n).Copy(s.B)
	if s.Lt.Present() {
		p.Lt.ColRange(0, n).Copy(s.Lt)
	}
	if s.InputLinear.Present() {
		p.Lt.ColRange(n, n+1).Transpose(s.InputLinear)
	}
	return p
}
