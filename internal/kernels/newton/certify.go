package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// maxCertifiedSteps is how long a run may rely on a certificate before it turns careful.
const maxCertifiedSteps = 4

func (r *run) mayCertify() bool {
	return r.precision == dense.Extended && !r.judge.careful && r.steps < maxCertifiedSteps
}

// certify reports whether the certificate shows c to be the last step needed, and
// the error that it would leave. It judges by the step's result, so it can settle what
// the pessimism of squaring's own estimates leaves open.
func (r *run) certify(
	w *dense.Workspace, p *equation.Problem, e *equation.Evaluation, c *correction,
) (estimate float64, done bool) {
	firstOrder := c.gainSize*max(c.gainSize, c.weightChange) <= gainGoal/8 && !c.movesWeight()
	if !r.mayCertify() || !firstOrder {
		return 0, false
	}
	defer w.Release(w.Mark())
	certificate := c.needed
	if !certificate.Present() {
		certificate = e.Certificate(w, p, r.goal)
	}
	if !certificate.Present() {
		return 0, false
	}
	estimate = c.shareLeft(w, p, e, &certificate)
	if !(estimate <= unnoticed) {
		return 0, false
	}
	x := w.Clone(e.X.Hi)
	x.Add(1, c.delta)
	root, proven := certificate.Stabilizes(w, x, estimate)
	if !proven || !p.B.Present() {
		return estimate, proven
	}
	// An error between ±ηX moves K by at most η·‖U·B·R̂⁻¹‖·‖U·E‖, where UᵀU = X.
	inputs := w.Transposed(w.Product(root, p.B, dense.AB))
	e.Weight.Solve(w, inputs)
	gainError := estimate * inputs.Norm() * w.TimesOrSelf(root, p.E).Norm()
	return estimate, gainError <= gainGoal*e.K.Hi.Norm()
}

// shareLeft returns the certificate's η after the step, with the rounding of its own
// arithmetic, or else a part of it that is too large already.
func (c *correction) shareLeft(
	w *dense.Workspace, p *equation.Problem, e *equation.Evaluation, certificate *equation.Certificate,
) float64 {
	quadratic := (1 + 2*firstOrderWeight) * certificate.Share(w, c.quadraticTerm(w))
	if !(quadratic <= unnoticed) {
		return quadratic
	}
	after := equation.Evaluation{ClosedLoop: e.ClosedLoop, Residual: dense.Wide{Hi: w.Clone(e.Residual.Hi)}}
	after.Shift(w, p, c.delta)
	linear := certificate.Share(w, after.Residual.Hi)

	units := w.Floats(c.delta.Rows)
	for i := range units {
		units[i] = 1 / math.Sqrt(e.X.Hi.At(i, i))
	}
	// The least s with |δ| ≤ s·ddᵀ, where d² is X's diagonal.
	entrywise := w.ScaledSides(units, c.delta, units).MaxAbs()
	rounding := certificate.Blur*(entrywise+dense.Eps) + dense.Eps*certificate.Share(w, e.Residual.Hi)
	return linear + quadratic + rounding
}

// quadraticTerm returns what the step takes from the residual beyond first order.
func (c *correction) quadraticTerm(w *dense.Workspace) dense.Matrix {
	return w.Product(c.Product, c.Loop, dense.AtB|dense.Symmetric)
}
