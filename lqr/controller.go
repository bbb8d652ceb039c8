package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
)

var (
	referenceFunction = function{"ReferenceGain", 0, &regulatorWords}
	lqgFunction       = function{"LQG", optCurrentEstimate | optE | limitOptions, &regulatorWords}
)

// ReferenceGain returns the m×p matrix N for which u = −Kx + Nr brings the p outputs
// Cx to a constant r, given a k that stabilizes the plant. With more inputs than
// outputs it is the N of least norm. Where the plant has a zero at rest (at s = 0, or
// z = 1), or fewer inputs than outputs, the error is [ErrSingular].
//
// N relies on the model. [AddIntegrators] holds the outputs despite its errors.
func ReferenceGain(d Domain, a, b, c, k mat.Matrix) (*mat.Dense, error) {
	return compute(&referenceFunction, d, nil, func(in *call, dst *mat.Dense) error {
		p, outputs, gain := loadLoop(in, a, b, c, k)
		if in.err != nil {
			return in.err
		}
		if outputs.Rows > gain.Rows {
			return errorf(ErrSingular, "c has %d outputs, which the %d inputs of b cannot all hold; "+
				"drop an output, or add an input", outputs.Rows, gain.Rows)
		}
		reference, failure := design.ReferenceGain(&in.work, &p, outputs, gain)
		if err := in.outcome(failure); err != nil {
			return err
		}
		*dst = *store(dst, reference)
		return nil
	})
}

// loadLoop reads a plant that has inputs and outputs, and its gain.
func loadLoop(in *call, a, b, c, k mat.Matrix) (p equation.Problem, outputs, gain dense.Matrix) {
	n := in.order("a", a)
	m, count := in.inputsOf(b, n), in.outputCount("c", c, n)
	if count == 0 {
		in.fail(ErrShape, "c has no rows")
	}
	in.shape("k", k, m, n)
	p = load(in, &arguments{a: a, b: b, qOptional: true, rOptional: true})
	return p, in.read("c", c, count, n), in.read("k", k, m, n)
}

// inputsOf checks a b that must have columns, and counts them.
func (in *reader) inputsOf(b mat.Matrix, n int) int {
	_, m := in.shape("b", b, n, free)
	if m == 0 {
		in.fail(ErrShape, "b has no columns")
	}
	return m
}

// WithCurrentEstimate makes a discrete [LQG] controller act on the estimate that the
// step's own measurement has corrected, by the filter's gain M.
func WithCurrentEstimate() Option { return func(s *settings) { s.given |= optCurrentEstimate } }

// LQG joins the gain k and the estimator e into the controller from y to u, sign
// included. Its state is the estimate x̂:
//
//	x̂⁺ or dx̂/dt = (A − BK − LC)·x̂ + L·y    u = −K·x̂
//
// With [WithCurrentEstimate], u = −K·(x̂ + M(y − Cx̂)), so that D is not zero. The loop
// around the plant has the poles of the regulator and those of the estimator.
//
// It also takes [WithE], [WithWorkers] and [WithContext].
func LQG(d Domain, a, b, c, k mat.Matrix, e *Estimator, opts ...Option) (*StateSpace, error) {
	return compute(&lqgFunction, d, opts, func(in *call, dst *StateSpace) error {
		switch {
		case e == nil:
			return errorf(ErrShape, "e is nil; pass the result of Kalman")
		case in.has(optCurrentEstimate) && d == Continuous:
			return errorf(ErrOption, "WithCurrentEstimate needs discrete time")
		case e.M != nil && d == Continuous:
			return errorf(ErrOption, "d is continuous, but e is a discrete estimator; design both for one domain")
		}
		p, outputs, gain := loadLoop(in, a, b, c, k)
		predictor, filter := in.checkAndRead("L of e", e.L, p.A.Rows, outputs.Rows), dense.Matrix{}
		if in.has(optCurrentEstimate) {
			filter = in.checkAndRead("M of e", e.M, p.A.Rows, outputs.Rows)
		}
		if in.err != nil {
			return in.err
		}
		controller, failure := design.LQG(&in.work, &p, outputs, gain, predictor, filter)
		if err := in.outcome(failure); err != nil {
			return err
		}
		dst.A, dst.B = store(nil, controller.A), store(nil, controller.B)
		dst.C, dst.D = store(nil, controller.C), store(nil, controller.D)
		return nil
	})
}
