package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
)

var (
	leastGammaFunction = function{
		"LeastGamma", plantOptions | optOutputWeight | optWithoutScaling | limitOptions, &regulatorWords,
	}
	hInfinityFunction = function{
		"HInfinity", leastGammaFunction.options | solveOptions&^(optAntiStabilizing|optMarginal), &regulatorWords,
	}
)

// HInfinity designs against a disturbance v that enters the plant as Wv. It returns
// the m×n state feedback K, which does not see v, that keeps the cost of [Regulator]
// below γ²‖v‖² for a plant that starts at rest. ClosedLoop is A − BK, and is stable.
// X solves the Riccati equation in which v is a further input with the weight −γ².
//
// Where no such gain exists the error is [ErrInfeasible], and [LeastGamma] finds the
// level from which one does. Close to that level the gain can be very large, so a γ
// some ten percent above it is usual. γ must be positive, unless w is zero.
//
// The weights are checked as by Regulator. It takes [WithOutputWeight], [WithE],
// [WithCrossWeight], the factored weights, and the options that steer [CARE] except
// [WithAntiStabilizing] and [WithMarginal].
func HInfinity(d Domain, a, b, q, r, w mat.Matrix, gamma float64, opts ...Option) (*Solution, error) {
	return compute(&hInfinityFunction, d, opts, func(c *call, dst *Solution) error {
		p, disturbance := loadGame(c, a, b, q, r, w)
		c.checkLevel(gamma, disturbance.MaxAbs() != 0)
		config := configure(c, &p)
		if c.err != nil {
			return c.err
		}
		result, failure := design.Game{Problem: &p, W: disturbance}.Solve(&c.work, gamma, &config)
		if err := c.outcome(failure); err != nil {
			return asInfeasible(err)
		}
		dst.store(&result, p.E, false)
		return nil
	})
}

// LeastGamma returns a level that [HInfinity] accepts, within a relative 1e-6 of the
// least. For w = 0 that is zero. Where the least is zero for another reason, it is at most
// 1e-8. A plant that cannot be stabilized is [ErrNotStabilizable] and [ErrInfeasible].
//
// It takes the options of HInfinity that describe the problem, [WithoutScaling],
// [WithWorkers] and [WithContext].
func LeastGamma(d Domain, a, b, q, r, w mat.Matrix, opts ...Option) (float64, error) {
	return value(compute(&leastGammaFunction, d, opts, func(c *call, dst *float64) error {
		p, disturbance := loadGame(c, a, b, q, r, w)
		if c.err != nil {
			return c.err
		}
		config := c.steering()
		level, failure := design.Game{Problem: &p, W: disturbance}.LeastLevel(&c.work, &config)
		*dst = level
		return asInfeasible(c.outcome(failure))
	}))
}

func loadGame(c *call, a, b, q, r, w mat.Matrix) (equation.Problem, dense.Matrix) {
	n := c.order("a", a)
	_, count := c.shape("w", w, n, free)
	p := load(c, &arguments{a: a, b: b, q: q, r: r})
	disturbance := c.read("w", w, n, count)
	checkWeights(c, &p)
	return p, disturbance
}

func (in *reader) checkLevel(gamma float64, disturbed bool) {
	kind := ErrOption
	switch {
	case !dense.IsFinite(gamma):
		kind = errors.Join(ErrOption, ErrNotFinite)
	case gamma > 0, gamma == 0 && !disturbed:
		return
	case gamma == 0:
		kind = errors.Join(ErrOption, ErrInfeasible)
	}
	in.fail(kind, "gamma is %g, want a positive and finite level; LeastGamma finds the least", gamma)
}

// asInfeasible makes a mode that rules out every level match ErrInfeasible too.
func asInfeasible(err error) error {
	var mode *ModeError
	if errors.As(err, &mode) {
		mode.cause.kind = errors.Join(mode.cause.kind, ErrInfeasible)
	}
	return err
}
