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
	stageFunction      = function{"SampleStage", 0, &stageWords}
	sampledFunction    = function{"Sampled", plantOptions | solveOptions | optOutputWeight, &regulatorWords}
)

// Discretize samples ẋ = Ax + Bu with the input held for dt:
//
//	Ad = exp(A·dt)    Bd = ∫ exp(At)·B dt, from 0 to dt
//
// It stays accurate on stiff and badly scaled plants. b may be nil, and bd is then
// nil too. dt may be zero, as on a loop's first tick. One that is negative or not
// finite is [ErrOption], and a result that overflows is [ErrInaccurate].
func Discretize(a, b mat.Matrix, dt float64) (ad, bd *mat.Dense, err error) {
	ad, bd = new(mat.Dense), new(mat.Dense)
	if err := borrowed(func(s *Solver) error { return s.Discretize(ad, bd, a, b, dt) }); err != nil {
		return nil, nil, err
	}
	if bd.IsEmpty() {
		return ad, nil, nil
	}
	return ad, bd, nil
}

// Discretize is like the function [Discretize], but writes to ad and bd, which it
// resizes if need be. Where b is nil, bd may be nil, and is otherwise made empty.
func (s *Solver) Discretize(ad, bd *mat.Dense, a, b mat.Matrix, dt float64) error {
	return run(s, ad, &discretizeFunction, Continuous, nil, func(c *call) error {
		if bd == nil && b != nil || bd == ad {
			return errorf(ErrShape, "the destination bd is nil or the same as ad; give it a matrix of its own")
		}
		c.checkDuration("dt", dt)
		p := load(c, &arguments{a: a, b: b, qOptional: true, rOptional: true, held: true})
		held, err := hold(c, &p, dt)
		if err != nil {
			return err
		}
		*ad = *store(ad, held.A)
		if held.B.Present() {
			*bd = *store(bd, held.B)
		} else if bd != nil {
			bd.Reset()
		}
		return nil
	})
}

// DiscretizeNoise returns the covariance that white noise of spectral density w
// builds up in ẋ = Ax + noise over dt:
//
//	∫ exp(At)·W·exp(Aᵀt) dt, from 0 to dt
//
// The result is positive semidefinite up to its last digit, however stiff A is.
// A w that is clearly indefinite is [ErrIndefinite]. dt may be zero.
func DiscretizeNoise(a, w mat.Matrix, dt float64) (*mat.SymDense, error) {
	return fresh(func(s *Solver, dst *mat.SymDense) error { return s.DiscretizeNoise(dst, a, w, dt) })
}

// DiscretizeNoise is like the function [DiscretizeNoise], but writes to dst, which
// it resizes if need be.
func (s *Solver) DiscretizeNoise(dst *mat.SymDense, a, w mat.Matrix, dt float64) error {
	return run(s, dst, &noiseFunction, Continuous, nil, func(c *call) error {
		c.checkDuration("dt", dt)
		p := load(c, &arguments{a: a, q: w})
		c.checkCovariance("w", p.Q.Hi, false)
		p.A = c.work.Transposed(p.A)
		held, err := hold(c, &p, dt)
		if err == nil {
			*dst = *storeSymmetric(dst, held.Q.Hi)
		}
		return err
	})
}

// SampleStage reads s as a continuous plant and cost, and returns their exact
// zero-order hold over dt, which may be zero. The result has an L even if s has
// none, unless there is no input.
func SampleStage(s Stage, dt float64) (Stage, error) {
	return value(compute(&stageFunction, Continuous, nil, func(c *call, dst *Stage) error {
		c.checkDuration("dt", dt)
		p := loadStage(c, &s, true)
		held, err := hold(c, &p, dt)
		if err != nil {
			return err
		}
		dst.A, dst.Q = store(nil, held.A), storeSymmetric(nil, held.Q.Hi)
		if held.B.Present() {
			dst.B, dst.R, dst.L = store(nil, held.B), storeSymmetric(nil, held.R.Hi), storeTransposed(nil, held.Lt)
		}
		return nil
	}))
}

// Sampled designs the discrete controller, with its input held for dt, that
// minimizes the continuous cost ∫ xᵀQx + 2xᵀLu + uᵀRu dt. It samples the plant and
// the cost exactly, which brings in a cross weight even if L is zero, and solves
// that DARE. The Solution's closed loop and poles are the discrete ones, and xᵀXx
// is the cost from x. X and K keep their last digits however short dt is; the
// closed loop, being near the identity then, cannot.
//
// It takes [WithE], [WithCrossWeight], [WithFactoredQ], [WithFactoredR],
// [WithOutputWeight], and the options that steer [DARE].
func Sampled(a, b, q, r mat.Matrix, dt float64, opts ...Option) (*Solution, error) {
	return fresh(func(s *Solver, dst *Solution) error { return s.Sampled(dst, a, b, q, r, dt, opts...) })
}

// Sampled is like the function [Sampled], but writes to dst.
func (s *Solver) Sampled(dst *Solution, a, b, q, r mat.Matrix, dt float64, opts ...Option) error {
	return run(s, dst, &sampledFunction, Discrete, opts, func(c *call) error {
		c.checkSampleTime(dt)
		p := load(c, &arguments{a: a, b: b, q: q, r: r, held: true})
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
	if dt <= 0 && dense.IsFinite(dt) {
		in.fail(ErrOption, "dt is %g, want a positive and finite sample time", dt)
	}
	in.checkDuration("dt", dt)
}

func (in *reader) checkDuration(name string, time float64) {
	kind := ErrOption
	if !dense.IsFinite(time) {
		kind = errors.Join(ErrOption, ErrNotFinite)
	} else if time >= 0 {
		return
	}
	in.fail(kind, "%s is %g, want a finite time that is not negative", name, time)
}

// hold returns the zero-order hold of p, unless the call has failed already.
func hold(c *call, p *equation.Problem, dt float64) (equation.Problem, error) {
	if c.err != nil {
		return equation.Problem{}, c.err
	}
	held, failure := sampling.Hold(&c.work, p, dt)
	return held, c.outcome(failure)
}
