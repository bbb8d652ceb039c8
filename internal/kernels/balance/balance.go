// Package balance chooses the units in which a problem is solved, takes the
// problem there, and brings the solution back.
//
// It is written here because gonum's balancing knows nothing of the Hamiltonian
// structure, and loops forever on NaN.
package balance

import (
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Scaling is a change of units by powers of two, so it is exact. With diagonal
// D = State, S = Equation and U = Input,
//
//	Ã = SAD   Ẽ = SED   B̃ = SBU   G̃ = SGS   Q̃ = DQD   R̃ = URU   L̃ = DLU
//	X = SX̃S   K = UK̃D⁻¹
//
// Without E, S = D⁻¹. The zero value is the identity.
type Scaling struct {
	State, Equation, Input                      []float64
	StateInverse, EquationInverse, InputInverse []float64
	// ResidualUnits turn a balanced term's norm into a multiple of the caller's.
	ResidualUnits []float64
}

// Problem is a problem in the units in which it is solved.
type Problem struct {
	equation.Problem
	Scaling
	// Rate is the typical size of the poles' distance from 0, or in discrete time from 1.
	Rate float64
	// erased says that the change of units made all of a nonzero Q underflow.
	erased bool
}

// Units says whether New may change them.
type Units bool

// The choices of units.
const (
	Balanced Units = false
	AsGiven  Units = true
)

// New returns p in the chosen units, with E inverted.
// It is short enough to be inlined, which keeps the result on the caller's stack.
func New(w *dense.Workspace, p *equation.Problem, units Units) (*Problem, equation.Failure) {
	b := &Problem{Problem: *p}
	return b, b.choose(w, units)
}

func (b *Problem) choose(w *dense.Workspace, units Units) (failure equation.Failure) {
	if b.E.Present() {
		b.EInverse, failure = equation.InvertE(w, b.E)
		if failure.Failed() {
			return failure
		}
	}
	state, unevenStates := b.stateUnits(w)
	if units == AsGiven {
		return failure
	}
	rows, unevenRows := b.equationUnits(w, state)
	input, unevenInputs := b.inputUnits(w, rows)
	if unevenStates || unevenRows || unevenInputs {
		b.apply(w, state, rows, input)
	}
	return failure
}

// stateUnits balances the states, and sets the Rate.
func (b *Problem) stateUnits(w *dense.Workspace) (units []float64, uneven bool) {
	units = w.Floats(b.A.Rows)
	mark := w.Mark()
	folded := &b.Problem
	if b.E.Present() {
		// Magnitudes keep the noise of cancellation from passing for weak coupling.
		bound := equation.Problem{E: b.E, EInverse: w.Abs(b.EInverse)}
		folded = &equation.Problem{Discrete: b.Discrete, Lt: b.Lt, Q: b.Q, R: b.R}
		folded.A = bound.OverE(w, w.Abs(b.A))
		folded.B = bound.OverE(w, w.Abs(b.B))
		folded.G = bound.CongruenceByE(w, w.Abs(b.G), dense.ABt)
	}
	found, rate := balanceStates(w, folded)
	b.Rate = rate
	for i := range units {
		units[i] = 1
	}
	copy(units, found)
	w.Release(mark)
	return units, found != nil
}

func reciprocals(w *dense.Workspace, v []float64) []float64 {
	out := w.Floats(len(v))
	for i, x := range v {
		out[i] = 1 / x
	}
	return out
}

func clampedUnit(e int) float64 { return dense.Pow2(min(max(e, -maxExponent), maxExponent)) }

// equationUnits gives each row of Ẽ a norm of about one.
func (b *Problem) equationUnits(w *dense.Workspace, state []float64) (units []float64, uneven bool) {
	if !b.E.Present() {
		return reciprocals(w, state), false
	}
	units, row := w.Floats(len(state)), w.Matrix(1, len(state))
	for i := range units {
		row.ScaleSides(nil, b.E.RowRange(i, i+1), state)
		e := -dense.Exponent(row.MaxAbs())
		units[i] = clampedUnit(e)
		uneven = uneven || max(e, -e) > tolerated
	}
	return units, uneven
}

// inputUnits makes R̃'s diagonal as large as the dynamics. In discrete time it
// is R̃ + B̃ᵀB̃ that counts, and that is made about one.
func (b *Problem) inputUnits(w *dense.Workspace, rows []float64) (units []float64, uneven bool) {
	units = w.Floats(b.B.Cols)
	for j := range units {
		e := exponent(equation.DiagonalSize(b.R.Hi, j))
		if b.Discrete {
			for i, s := range rows {
				e = max(e, 2*exponent(s*b.B.At(i, j)))
			}
		} else {
			e -= exponent(b.Rate)
		}
		if e < missing/2 {
			e = 0
		}
		units[j] = clampedUnit(-e / 2)
		uneven = uneven || max(e, -e) > 4*tolerated
	}
	return units, uneven
}

func (b *Problem) apply(w *dense.Workspace, d, s, u []float64) {
	b.Scaling = Scaling{d, s, u, reciprocals(w, d), reciprocals(w, s), reciprocals(w, u), w.Floats(len(d))}
	dense.RowVector(b.ResidualUnits).Scaled(slices.Min(d), dense.RowVector(b.StateInverse))
	b.A, b.ALo = w.ScaledSides(s, b.A, d), w.ScaledSides(s, b.ALo, d)
	b.E = w.ScaledSides(s, b.E, d)
	b.G = w.ScaledSides(s, b.G, s)
	b.B, b.BLo = w.ScaledSides(s, b.B, u), w.ScaledSides(s, b.BLo, u)
	b.Lt, b.LtLo = w.ScaledSides(u, b.Lt, d), w.ScaledSides(u, b.LtLo, d)
	q := b.Q.Hi
	b.Q = w.WideScaledSides(d, b.Q, d)
	b.erased = b.Q.Hi.Norm() == 0 && q.Norm() != 0
	b.R = w.WideScaledSides(u, b.R, u)
	b.Given.C = w.ScaledSides(nil, b.Given.C, u)
	if ldl := &b.Given.LDL; ldl.U.Present() {
		ldl.Scale = w.ScaledSides(nil, dense.RowVector(ldl.Scale), b.InputInverse).Row(0)
	}
	if b.E.Present() {
		b.EInverse.ScaleSides(b.StateInverse, b.EInverse, b.EquationInverse)
	}
}
