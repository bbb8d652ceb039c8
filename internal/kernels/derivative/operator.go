package derivative

import (
	"slices"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

const (
	// tail is the relative error at which the series of powers is cut.
	tail = 1e-16
	// maxRounding is the relative error up to which the powers serve.
	maxRounding = 1e-11
)

// operator solves the closed loop's Lyapunov equation and its adjoint. It keeps the
// powers of a well-conditioned stable loop. Any other is kept as it is, for the refined solver.
type operator struct {
	powers lyapunov.Powers
	// state and equation are the units of the powers.
	state, equation []float64
	loop            equation.Problem
}

func newOperator(w *dense.Workspace, loop *equation.Problem) (operator, equation.Failure) {
	b, failure := balance.New(w, loop, balance.Balanced)
	if failure.Failed() {
		return operator{}, failure
	}
	powers, ok := lyapunov.NewPowers(w, lyapunov.Region{Discrete: loop.Discrete}, b.A, b.E, tail)
	shifting := dense.Eps * powers.Sensitivity * b.A.Norm() * max(1, b.EInverse.Norm()*b.E.Norm()/float64(b.A.Rows))
	if ok && powers.Rounding+shifting < maxRounding {
		kept := operator{powers: powers.Keep(own), state: slices.Clone(b.State), equation: slices.Clone(b.Equation)}
		return kept, failure
	}
	o := operator{loop: equation.Problem{Discrete: loop.Discrete, A: own(loop.A), E: own(loop.E)}}
	return o, o.solve(w, w.Identity(loop.A.Rows), false) // to find a singular operator now
}

// solve overwrites the symmetric c with the solution.
func (o *operator) solve(w *dense.Workspace, c dense.Matrix, adjoint bool) equation.Failure {
	defer w.Release(w.Mark())
	if !c.Finite() {
		return equation.Unrepresentable.Failure()
	}
	if o.loop.A.Present() {
		p := o.loop
		if p.Q.Hi = c; adjoint {
			p.A, p.E = w.Transposed(p.A), w.Transposed(p.E)
		}
		x, failure := riccati.Lyapunov(w, &p)
		if !failure.Failed() {
			c.Copy(x)
		}
		return failure
	}
	if adjoint {
		c.ScaleSides(o.equation, c, o.equation)
		o.powers.SolveAdjoint(w, c)
		c.ScaleSides(o.state, c, o.state)
	} else {
		c.ScaleSides(o.state, c, o.state)
		o.powers.Solve(w, c)
		c.ScaleSides(o.equation, c, o.equation)
	}
	c.Symmetrize()
	return equation.RequireFinite(c)
}
