package balance

import (
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Yardstick measures changes in X, both in balanced units and in the caller's.
type Yardstick struct {
	// Balanced and User are the norms that a change is relative to.
	Balanced, User float64

	units  []float64
	erased bool
}

// Yardstick returns the one for x. Where L cancels Q, X may be zero with noise
// on top, and changes count against the rounding of what X would be without L.
func (b *Problem) Yardstick(w *dense.Workspace, x dense.Matrix) Yardstick {
	y := Yardstick{units: b.Equation, Balanced: x.Norm(), erased: b.erased}
	y.User = y.Balanced
	if y.units != nil {
		y.User = w.NormIn(x, y.units)
	}
	if b.Lt.Present() {
		floor := 4 * dense.Eps / b.Rate
		y.Balanced = max(y.Balanced, floor*b.Q.Hi.Norm())
		y.User = max(y.User, floor*w.NormIn(b.Q.Hi, y.units))
	}
	return y
}

// Relative returns the size of a change, in whichever units it is larger.
func (y *Yardstick) Relative(w *dense.Workspace, change dense.Matrix) float64 {
	return y.RelativeGiven(w, change, change.Norm())
}

// RelativeGiven is Relative for a change whose norm is known.
func (y *Yardstick) RelativeGiven(w *dense.Workspace, change dense.Matrix, norm float64) float64 {
	size := dense.Ratio(norm, y.Balanced)
	if y.units != nil {
		size = max(size, dense.Ratio(w.NormIn(change, y.units), y.User))
	}
	return size
}

// Least returns the balanced norm up to which a change has a relative size of at
// most one, wherever it falls.
func (y *Yardstick) Least() float64 {
	if y.units == nil {
		return y.Balanced
	}
	largest := slices.Max(y.units)
	return min(y.Balanced, y.User/largest/largest)
}

// Resolves reports whether X and the terms of its evaluation are far enough from
// underflow for a small residual or correction to mean something.
func (y *Yardstick) Resolves(e *equation.Evaluation, descriptor dense.Matrix) bool {
	if y.Balanced == 0 {
		return !y.erased && e.Residual.Hi.MaxAbs() == 0
	}
	least := y.Least()
	if descriptor.Present() {
		least *= min(1, descriptor.Norm())
	}
	terms := e.Norms.Q + e.Norms.Linear + e.Norms.Quadratic + e.Norms.Descriptor
	return least > dense.NearUnderflow && terms > dense.NearUnderflow
}

// LeastError bounds X's relative error in the caller's units from below, by the
// residual. A correction can lose an entry that is tiny in balanced units alone.
func (b *Problem) LeastError(w *dense.Workspace, e *equation.Evaluation, scale *Yardstick) float64 {
	loop := w.ScaledSides(b.EquationInverse, e.ClosedLoop.Hi, b.StateInverse)
	descriptor := w.ScaledSides(b.EquationInverse, b.E, b.StateInverse)
	residual := w.NormIn(e.Residual.Hi, b.StateInverse)
	return dense.Ratio(dense.Ratio(residual, scale.User), lyapunov.OperatorNorm(b.Discrete, loop, descriptor))
}
