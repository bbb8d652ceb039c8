package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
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
	stateInverse, equationInverse, inputInverse []float64
}

// balanced is a problem in the units in which it is solved.
type balanced struct {
	Problem
	Scaling
	eInverse dense.Matrix
	// rate is the typical size of the poles' distance from 0, or in discrete time from 1.
	rate float64
	// erased says that the change of units made all of a nonzero Q underflow.
	erased bool
}

func reciprocals(w *dense.Workspace, v []float64) []float64 {
	out := w.Floats(len(v))
	for i, x := range v {
		out[i] = 1 / x
	}
	return out
}

func scaled(w *dense.Workspace, left []float64, m dense.Matrix, right []float64) dense.Matrix {
	if !m.Present() || left == nil && right == nil {
		return m
	}
	out := w.Matrix(m.Rows, m.Cols)
	out.ScaleSides(left, m, right)
	return out
}

// prepare inverts E and, unless unscaled is set, balances p.
func (b *balanced) prepare(w *dense.Workspace, p *Problem, unscaled bool, f *Failure) bool {
	b.Problem = *p
	if p.E.Present() && !b.invertE(w, f) {
		return false
	}
	n := p.A.Rows
	state := w.Floats(n)
	mark := w.Mark()
	folded := p
	if p.E.Present() {
		// Magnitudes keep the noise of cancellation from passing for weak coupling.
		bound := balanced{Problem: Problem{E: p.E}, eInverse: w.Abs(b.eInverse)}
		folded = &Problem{Discrete: p.Discrete, Lt: p.Lt, Q: p.Q, R: p.R}
		folded.A, folded.B, folded.G = bound.overE(w, w.Abs(p.A)), bound.overE(w, w.Abs(p.B)), bound.congruenceByE(w, w.Abs(p.G), dense.ABt)
	}
	units, rate := balanceStates(w, folded)
	copy(state, units)
	w.Release(mark)
	if b.rate = rate; unscaled {
		return true
	}
	if units == nil {
		for i := range state {
			state[i] = 1
		}
	}
	equation, uneven := b.equationUnits(w, state)
	input, unevenInputs := b.inputUnits(w, equation)
	if units != nil || uneven || unevenInputs {
		b.apply(w, state, equation, input)
	}
	return true
}

// invertE equilibrates E's rows and columns first, so that the pivots do not
// depend on the units.
func (b *balanced) invertE(w *dense.Workspace, f *Failure) bool {
	n := b.E.Rows
	b.eInverse = w.Matrix(n, n)
	defer w.Release(w.Mark())
	rows, cols := w.Floats(n), w.Floats(n)
	for i := range rows {
		rows[i] = dense.UnitScale(b.E.RowRange(i, i+1).MaxAbs())
	}
	e := scaled(w, rows, b.E, nil)
	for j := range cols {
		cols[j] = dense.UnitScale(e.ColRange(j, j+1).MaxAbs())
	}
	e.ScaleSides(nil, e, cols)
	inverse := w.Clone(e)
	if !w.Invert(inverse) {
		return f.set(SingularE, 0)
	}
	if w.Singular(e, inverse) {
		return f.set(SingularE, w.RCond(e, inverse))
	}
	b.eInverse.ScaleSides(cols, inverse, rows)
	return true
}

// overE returns E⁻¹·m.
func (b *balanced) overE(w *dense.Workspace, m dense.Matrix) dense.Matrix {
	if !m.Present() || !b.E.Present() {
		return m
	}
	return w.Product(b.eInverse, m, dense.AB)
}

// congruenceByE returns E⁻¹·m·E⁻ᵀ for the form ABt, and E⁻ᵀ·m·E⁻¹ for AtB.
func (b *balanced) congruenceByE(w *dense.Workspace, m dense.Matrix, form dense.Form) dense.Matrix {
	if !m.Present() || !b.E.Present() {
		return m
	}
	return w.Product(w.Product(b.eInverse, m, form&dense.AtB), b.eInverse, form&dense.ABt|dense.Symmetric)
}

func clampedUnit(e int) float64 { return dense.Pow2(min(max(e, -maxExponent), maxExponent)) }

// equationUnits gives each row of Ẽ a norm of about one.
func (b *balanced) equationUnits(w *dense.Workspace, state []float64) (units []float64, uneven bool) {
	if !b.E.Present() {
		return reciprocals(w, state), false
	}
	units, row := w.Floats(len(state)), w.Matrix(1, len(state))
	for i := range units {
		row.ScaleSides(nil, b.E.RowRange(i, i+1), state)
		e := -dense.Exponent(row.MaxAbs())
		units[i], uneven = clampedUnit(e), uneven || max(e, -e) > tolerated
	}
	return units, uneven
}

// inputUnits makes R̃'s diagonal as large as the dynamics. In discrete time it
// is R̃ + B̃ᵀB̃ that counts, and that is made about one.
func (b *balanced) inputUnits(w *dense.Workspace, equation []float64) (units []float64, uneven bool) {
	units = w.Floats(b.B.Cols)
	for j := range units {
		e := exponent(diagonalSize(b.R.Hi, j))
		if b.Discrete {
			for i, s := range equation {
				e = max(e, 2*exponent(s*b.B.At(i, j)))
			}
		} else {
			e -= exponent(b.rate)
		}
		if e < missing/2 {
			e = 0
		}
		units[j], uneven = clampedUnit(-e/2), uneven || max(e, -e) > 4*tolerated
	}
	return units, uneven
}

func (b *balanced) apply(w *dense.Workspace, d, s, u []float64) {
	b.Scaling = Scaling{d, s, u, reciprocals(w, d), reciprocals(w, s), reciprocals(w, u)}
	b.A, b.E, b.G = scaled(w, s, b.A, d), scaled(w, s, b.E, d), scaled(w, s, b.G, s)
	b.B, b.Lt = scaled(w, s, b.B, u), scaled(w, u, b.Lt, d)
	q := b.Q.Hi
	b.Q = dense.Wide{Hi: scaled(w, d, q, d), Lo: scaled(w, d, b.Q.Lo, d)}
	b.erased = b.Q.Hi.Norm() == 0 && q.Norm() != 0
	b.R = dense.Wide{Hi: scaled(w, u, b.R.Hi, u), Lo: scaled(w, u, b.R.Lo, u)}
	b.Given.C = scaled(w, nil, b.Given.C, u)
	if ldl := &b.Given.LDL; ldl.U.Present() {
		ldl.Scale = scaled(w, nil, dense.RowVector(ldl.Scale), b.inputInverse).Row(0)
	}
	if b.E.Present() {
		b.eInverse.ScaleSides(b.stateInverse, b.eInverse, b.equationInverse)
	}
}

// restore multiplies m by diag(left) and diag(right) in place. It returns the
// relative error that underflow caused, which is not finite after an overflow.
func restore(w *dense.Workspace, left, leftInverse []float64, m dense.Matrix, right, rightInverse []float64) (lost float64) {
	if left == nil || !m.Present() {
		return 0
	}
	defer w.Release(w.Mark())
	before := w.Clone(m)
	m.ScaleSides(left, m, right)
	back := scaled(w, leftInverse, m, rightInverse)
	back.Add(-1, before)
	return dense.Ratio(back.Norm(), before.Norm())
}

// restoreX brings x to the caller's units, and reports false if it does not fit there.
func (s *Scaling) restoreX(w *dense.Workspace, x dense.Matrix) (lost float64, ok bool) {
	lost = restore(w, s.Equation, s.equationInverse, x, s.Equation, s.equationInverse)
	return lost, lost <= trusted && x.Finite()
}
