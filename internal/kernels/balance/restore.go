package balance

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// restore multiplies m by diag(left) and diag(right) in place. It returns the
// relative error that underflow caused, which is not finite after an overflow.
func restore(w *dense.Workspace, left, leftInverse []float64, m dense.Matrix, right, rightInverse []float64) float64 {
	if left == nil || !m.Present() {
		return 0
	}
	if mild(left) && mild(right) && dense.Moderate(m.Norm()) {
		m.ScaleSides(left, m, right)
		return 0
	}
	defer w.Release(w.Mark())
	before := w.Clone(m)
	m.ScaleSides(left, m, right)
	back := w.ScaledSides(leftInverse, m, rightInverse)
	back.Add(-1, before)
	return dense.Ratio(back.Norm(), before.Norm())
}

// mild reports whether two such units leave a moderate matrix far from both ends of the range.
func mild(units []float64) bool {
	const widest = 1e30
	for _, unit := range units {
		if unit > widest || unit < 1/widest {
			return false
		}
	}
	return true
}

// RestoreX brings x to the caller's units. It returns the relative error that
// this caused, and reports false if x does not fit there.
func (s *Scaling) RestoreX(w *dense.Workspace, x dense.Matrix) (lost float64, ok bool) {
	lost = restore(w, s.Equation, s.EquationInverse, x, s.Equation, s.EquationInverse)
	return lost, lost <= equation.Trusted && x.Finite()
}

// Restore brings r to the caller's units, if it fits there.
func (s *Scaling) Restore(w *dense.Workspace, r *equation.Result) equation.Failure {
	if !dense.IsFinite(r.Residual) {
		return equation.Unrepresentable.Failure()
	}
	if s.State == nil {
		return equation.Failure{}
	}
	lost, fits := s.RestoreX(w, r.X)
	r.Error = max(r.Error, lost)
	s.RestoreX(w, r.XLo)
	restore(w, s.EquationInverse, s.Equation, r.ClosedLoop, s.StateInverse, s.State)
	gainFits := restore(w, s.Input, s.InputInverse, r.K, s.StateInverse, s.State) <= dense.Eps
	if !fits || !gainFits {
		return equation.Unrepresentable.Failure()
	}
	return equation.RequireFinite(r.ClosedLoop)
}
