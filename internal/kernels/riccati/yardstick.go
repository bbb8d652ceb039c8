package riccati

import (
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// nearUnderflow is the least magnitude that leaves room for double-double's digits.
const nearUnderflow = 1e-280

// yardstick measures changes in X, both in balanced units and in the caller's.
type yardstick struct {
	units          []float64
	balanced, user float64
	erased         bool
}

// yardstick returns the one for x. Where L cancels Q, X may be zero with noise
// on top, and changes count against the rounding of what X would be without L.
func (b *balanced) yardstick(w *dense.Workspace, x dense.Matrix) yardstick {
	y := yardstick{units: b.Equation, balanced: x.Norm(), erased: b.erased}
	if y.user = y.balanced; y.units != nil {
		y.user = normIn(w, x, y.units)
	}
	if b.Lt.Present() {
		floor := 4 * dense.Eps / b.rate
		y.balanced, y.user = max(y.balanced, floor*b.Q.Hi.Norm()), max(y.user, floor*normIn(w, b.Q.Hi, y.units))
	}
	return y
}

// relative returns the size of a change, in whichever units it is larger.
func (y *yardstick) relative(w *dense.Workspace, change dense.Matrix) float64 {
	size := dense.Ratio(change.Norm(), y.balanced)
	if y.units != nil {
		size = max(size, dense.Ratio(normIn(w, change, y.units), y.user))
	}
	return size
}

// least returns the balanced norm up to which a change has a relative size of at
// most one, wherever it falls.
func (y *yardstick) least() float64 {
	if y.units == nil {
		return y.balanced
	}
	largest := slices.Max(y.units)
	return min(y.balanced, y.user/largest/largest)
}

// resolves reports whether X and the terms of its evaluation are far enough from
// underflow for a small residual or correction to mean something.
func (y *yardstick) resolves(e *Evaluation, descriptor dense.Matrix) bool {
	n := &e.Norms
	if y.balanced == 0 {
		return !y.erased && e.Residual.Hi.MaxAbs() == 0
	}
	least := y.least()
	if descriptor.Present() {
		least *= min(1, descriptor.Norm())
	}
	return least > nearUnderflow && n.Q+n.Linear+n.Quadratic+n.Descriptor > nearUnderflow
}
