package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
)

// Estimator is a steady-state Kalman estimator. Libraries disagree on which of
// its two discrete gains is "the gain", so each has its own name here.
type Estimator struct {
	// P is the covariance of the estimate's error; in discrete time, before the
	// step's measurement is used. It is nil where [WithUnreachableModes] leaves it infinite.
	P *mat.SymDense
	// L is the n×p gain that makes A − LC stable. In discrete time it is the
	// predictor's: Ex̂⁺ = Ax̂ + Bu + L(y − Cx̂), where E is the identity unless
	// [WithE] gives it. In continuous time that right side is E times x̂'s derivative.
	L *mat.Dense
	// M is the filter's gain PCᵀ(CPCᵀ + V)⁻¹, which corrects the present
	// estimate to x̂ + M(y − Cx̂). It is nil in continuous time.
	M *mat.Dense
	// Posterior is the covariance of the corrected estimate's error, P − MCP. It
	// is nil in continuous time, and where P is.
	Posterior *mat.SymDense
}

// WithNoiseInput gives [Kalman] the n×k matrix through which k process noises
// enter, so that their covariance in the states is GWGᵀ. w is then k×k, and the
// cross covariance k×p.
func WithNoiseInput(g mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optNoiseInput
		s.noiseInput = g
	}
}

var kalmanFunction = function{"Kalman", plantOptions | solveOptions | optNoiseInput | optDecayRate, &estimatorWords}

// Kalman designs the steady-state estimator for
//
//	ẋ or x⁺ = Ax + Bu + process noise    y = Cx + sensor noise
//
// where the noises are white, with covariances w and v (in continuous time,
// spectral densities). A covariance that is clearly indefinite is [ErrIndefinite].
//
// It takes [WithNoiseInput], [WithCrossWeight] for the noises' cross covariance,
// [WithE], [WithFactoredQ] for w, [WithFactoredR] for v, [WithDecayRate], and
// the options that steer [CARE].
func Kalman(d Domain, a, c, w, v mat.Matrix, opts ...Option) (*Estimator, error) {
	return fresh(func(s *Solver, dst *Estimator) error { return s.Kalman(dst, d, a, c, w, v, opts...) })
}

// Kalman is like the function [Kalman], but writes to dst.
func (s *Solver) Kalman(dst *Estimator, d Domain, a, c, w, v mat.Matrix, opts ...Option) error {
	return run(s, dst, &kalmanFunction, d, opts, func(in *call) error {
		return designEstimator(in, dst, &arguments{a: a, b: c, q: w, r: v, sensors: true})
	})
}

func designEstimator(c *call, dst *Estimator, args *arguments) error {
	p := load(c, args)
	c.checkCovariance("w", p.Q.Hi, c.discrete && p.Q.Hi.Rows > 1)
	c.checkCovariance("v", p.R.Hi, false)
	if p.Lt.Present() && c.err == nil {
		c.checkCovariance("the joint covariance of w, v and "+nameL, p.JointWeight(&c.work).Hi, false)
	}
	if c.has(optNoiseInput) {
		g := c.read(nameNoise, c.noiseInput, p.A.Rows, p.Q.Hi.Rows)
		if c.err == nil {
			p = design.SpreadNoise(&c.work, p, g)
		}
	}
	config := configure(c, &p)
	if c.err != nil {
		return c.err
	}
	result, update, failure := design.Estimate(&c.work, &p, c.shift(), &config)
	if err := c.outcome(failure); err != nil {
		return err
	}
	if result.Unbounded {
		result.X, update.Posterior = dense.Matrix{}, dense.Matrix{}
	}
	dst.P, dst.L = storeSymmetric(dst.P, result.X), storeTransposed(dst.L, result.K)
	dst.M, dst.Posterior = storeTransposed(dst.M, update.Mt), storeSymmetric(dst.Posterior, update.Posterior)
	return nil
}

// checkCovariance refuses a matrix that is clearly indefinite, as a careless sampling can leave one.
func (in *reader) checkCovariance(name string, m dense.Matrix, maybeSampled bool) {
	if in.err != nil || !design.ClearlyIndefinite(&in.work, m) {
		return
	}
	remedy := "no variance may be negative, and no correlation above one"
	if maybeSampled {
		remedy += "; if it was sampled from a continuous one, use DiscretizeNoise"
	}
	in.fail(ErrIndefinite, "%s is not positive semidefinite, so it is no covariance: %s", name, remedy)
}
