package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/sampling"
)

var (
	discretizeFunction = function{"Discretize", 0, &regulatorWords}
	noiseFunction      = function{"DiscretizeNoise", 0, &estimatorWords}
	sampledFunction    = function{"Sampled", plantOptions | solveOptions, &regulatorWords}
)

// Discretize samples ẋ = Ax + Bu with the input held for dt:
//
//	Ad = exp(A·dt)    Bd = ∫ exp(At)·B dt, from 0 to dt
//
// It stays accurate on stiff and badly scaled plants. A dt that is not positive
// and finite is [ErrOption], and a result that overflows is [ErrInaccurate].
func Discretize(a, b mat.Matrix, dt float64) (ad, bd *mat.Dense, err error) {
	plant, err := value(compute(&discretizeFunction, Continuous, nil, func(c *call, dst *StateSpace) error {
		c.checkSampleTime(dt)
		c.shape("b", b, c.order("a", a), free)
		p := load(c, &arguments{a: a, b: b, qOptional: true, rOptional: true})
		held, err := hold(c, &p, dt)
		dst.A, dst.B = store(nil, held.A), store(nil, held.B)
		return err
	}))
	return plant.A, plant.B, err
}

// DiscretizeNoise returns the covariance that white noise of spectral density w
// builds up in ẋ = Ax + noise over dt:
//
//	∫ exp(At)·W·exp(Aᵀt) dt, from 0 to dt
//
// The result is positive semidefinite up to its last digit, however stiff A is.
// A w that is clearly indefinite is [ErrIndefinite].
func DiscretizeNoise(a, w mat.Matrix, dt float64) (*mat.SymDense, error) {
	return compute(&noiseFunction, Continuous, nil, func(c *call, dst *mat.SymDense) error {
		c.checkSampleTime(dt)
		p := load(c, &arguments{a: a, q: w})
		c.checkCovariance("w", p.Q.Hi, false)
		p.A = c.work.Transposed(p.A)
		held, err := hold(c, &p, dt)
		if err != nil {
			return err
		}
		*dst = *storeSymmetric(nil, held.Q.Hi)
		return nil
	})
}

// Sampled designs the discrete controller, with its input held for dt, that
// minimizes the continuous cost ∫ xᵀQx + 2xᵀLu + uᵀRu dt. It samples the plant and
// the cost exactly, which brings in a cross weight even if L is zero, and solves
// that DARE. The Solution's closed loop and poles are the discrete ones, and xᵀXx
// is the cost from x. X and K keep their last digits however short dt is; the
// closed loop, being near the identity then, cannot.
//
// It takes [WithE], [WithCrossWeight], [WithFactoredQ], [WithFactoredR], and the
// options that steer [DARE].
func Sampled(a, b, q, r mat.Matrix, dt float64, opts ...Option) (*Solution, error) {
	return compute(&sampledFunction, Discrete, opts, func(c *call, dst *Solution) error {
		c.checkSampleTime(dt)
		p := load(c, &arguments{a: a, b: b, q: q, r: r})
		config := configure(c, &p)
		if c.err != nil {
			return c.err
		}
		result, failure := design.Sampled(&c.work, &p, dt, &config)
		if err := c.outcome(failure); err != nil {
			return err
		}
		dst.store(&result, dense.Matrix{}, false)
		return nil
	})
}

func (in *reader) checkSampleTime(dt float64) {
	kind := ErrOption
	if !dense.IsFinite(dt) {
		kind = errors.Join(ErrOption, ErrNotFinite)
	} else if dt > 0 {
		return
	}
	in.fail(kind, "dt is %g, want a positive and finite sample time", dt)
}

// hold returns the zero-order hold of p, unless the call has failed already.
func hold(c *call, p *equation.Problem, dt float64) (equation.Problem, error) {
	if c.err != nil {
		return equation.Problem{}, c.err
	}
	held, failure := sampling.Hold(&c.work, p, dt)
	return held, c.outcome(failure)
}
