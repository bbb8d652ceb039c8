package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Estimator is a steady-state Kalman estimator. Libraries disagree on which of
// its two discrete gains is "the gain", so each has its own name here.
type Estimator struct {
	// P is the covariance of the estimate's error; in discrete time, before the
	// step's measurement is used.
	P *mat.SymDense
	// L is the n×p gain that makes A − LC stable. In discrete time it is the
	// predictor's: x̂⁺ = Ax̂ + Bu + L(y − Cx̂).
	L *mat.Dense
	// M is the filter's gain PCᵀ(CPCᵀ + V)⁻¹, which corrects the present
	// estimate to x̂ + M(y − Cx̂). It is nil in continuous time.
	M *mat.Dense
	// Posterior is the covariance of the corrected estimate's error, P − MCP. It
	// is nil in continuous time.
	Posterior *mat.SymDense
}

var estimatorWords = vocabulary{
	a: "a", b: "c", q: "w", r: "v", weight: "CPCᵀ + V",
	unreachable: "is not seen by the sensors, so no estimator can track it; measure it, or take it out of the model",
	unweighted:  "has no process noise in W, so it stays on the stability boundary; give it some, or use WithMarginal",
}

// WithNoiseInput gives [Kalman] the n×k matrix through which k process noises
// enter, so that their covariance in the states is GWGᵀ. w is then k×k, and the
// cross covariance k×p.
func WithNoiseInput(g mat.Matrix) Option {
	return func(s *settings) { s.given, s.noiseInput = s.given|optNoiseInput, g }
}

// Kalman designs the steady-state estimator for
//
//	ẋ or x⁺ = Ax + Bu + process noise    y = Cx + sensor noise
//
// where the noises are white, with covariances w and v (in continuous time,
// spectral densities). A covariance that is clearly indefinite is [ErrIndefinite].
//
// It takes [WithNoiseInput], [WithCrossWeight] for the noises' cross covariance,
// [WithE], [WithFactoredQ] for w, [WithFactoredR] for v, and the options that
// steer [CARE].
func Kalman(d Domain, a, c, w, v mat.Matrix, opts ...Option) (*Estimator, error) {
	return fresh(func(s *Solver, dst *Estimator) error {
		s.call.begin("Kalman", d, plantOptions|solveOptions|optNoiseInput, opts)
		defer s.call.end()
		return s.call.kalman(dst, &arguments{a: a, b: c, q: w, r: v, sensors: true})
	})
}

func (c *call) kalman(dst *Estimator, args *arguments) error {
	c.words = &estimatorWords
	size := c.load(args)
	w, p := &c.work, &c.problem
	c.checkCovariance("w", p.Q.Hi)
	c.checkCovariance("v", p.R.Hi)
	if p.Lt.Present() && c.err == nil {
		c.checkCovariance("the joint covariance of w, v and "+nameL, c.jointWeight().Hi)
	}
	if c.has(optNoiseInput) {
		c.spreadNoise(c.read(nameNoise, c.noiseInput, size.n, size.noises))
	}
	var result riccati.Result
	if err := c.solve(&result); err != nil {
		return err
	}
	// A measurement alone is a Riccati step with A = I and no noise. With Q = P its
	// residual is P − PCᵀ(CPCᵀ + V)⁻¹CP.
	update := riccati.Evaluation{X: dense.Wide{Hi: result.X}, Precision: dense.Extended, SkipClosedLoop: true}
	if p.Discrete {
		p.A, p.E, p.Lt, p.Q = w.Identity(size.n), dense.Matrix{}, dense.Matrix{}, update.X
		if err := c.outcome(update.Evaluate(w, p, &c.failure), update.K.Hi, update.Residual.Hi); err != nil {
			return err
		}
	}
	*dst = Estimator{
		storeSymmetric(nil, result.X), storeTransposed(nil, result.K),
		storeTransposed(nil, update.K.Hi), storeSymmetric(nil, update.Residual.Hi),
	}
	return nil
}

// checkCovariance refuses a matrix that is indefinite by more than rounding.
func (c *call) checkCovariance(name string, m dense.Matrix) {
	const slack = 1e-8
	if c.err == nil && m.Finite() && !riccati.Semidefinite(&c.work, m, slack) && !c.work.Stopped() {
		c.fail(ErrIndefinite, "%s is not positive semidefinite, so it is no covariance; if it was sampled from a continuous one, use DiscretizeNoise", name)
	}
}

// jointWeight returns [Q L; Lᵀ R].
func (c *call) jointWeight() dense.Wide {
	w, p := &c.work, &c.problem
	n := p.Q.Hi.Rows
	joint := w.WideZeros(n+p.R.Hi.Rows, n+p.R.Hi.Rows)
	q, l, lt, r := joint.Split(n)
	w.WideAdd(&q, 1, &p.Q)
	w.WideAdd(&r, 1, &p.R)
	if p.Lt.Present() {
		lt.Hi.Copy(p.Lt)
		l.Hi.Transpose(p.Lt)
	}
	return joint
}

// spreadNoise replaces Q by GQGᵀ and L by GL.
func (c *call) spreadNoise(g dense.Matrix) {
	if c.err != nil {
		return
	}
	w, p, input := &c.work, &c.problem, dense.Wide{Hi: g}
	p.Q = w.Exact(input, w.Exact(p.Q, input, dense.ABt), dense.Symmetric)
	if p.Lt.Present() {
		p.Lt = w.Exact(dense.Wide{Hi: p.Lt}, input, dense.ABt).Hi
	}
}
