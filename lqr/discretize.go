package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
	"github.com/riccati/riccati/internal/kernels/sampling"
)

// Discretize samples ẋ = Ax + Bu with the input held for dt:
//
//	Ad = exp(A·dt)    Bd = ∫ exp(At)·B dt, from 0 to dt
//
// It stays accurate on stiff and badly scaled plants. A dt that is not positive
// and finite is [ErrOption], and a result that overflows is [ErrInaccurate].
func Discretize(a, b mat.Matrix, dt float64) (ad, bd *mat.Dense, err error) {
	s := borrow()
	defer solvers.Put(s)
	c := &s.call
	c.begin("Discretize", Continuous, 0, nil)
	defer c.end()
	c.checkSampleTime(dt)
	c.shape("b", b, c.order("a", a), free)
	if c.load(&arguments{a: a, b: b, qOptional: true, rOptional: true}); c.err != nil {
		return nil, nil, c.err
	}
	if err := c.hold(dense.Wide{}, dt); err != nil {
		return nil, nil, err
	}
	return store(nil, c.problem.A), store(nil, c.problem.B), nil
}

// DiscretizeNoise returns the covariance that white noise of spectral density w
// builds up in ẋ = Ax + noise over dt:
//
//	∫ exp(At)·W·exp(Aᵀt) dt, from 0 to dt
//
// The result is positive semidefinite up to its last digit, however stiff A is.
// A w that is clearly indefinite is [ErrIndefinite].
func DiscretizeNoise(a, w mat.Matrix, dt float64) (*mat.SymDense, error) {
	return fresh(func(s *Solver, dst *mat.SymDense) error {
		c := &s.call
		c.begin("DiscretizeNoise", Continuous, optTranspose, []Option{WithTranspose()})
		defer c.end()
		c.words = &estimatorWords
		c.checkSampleTime(dt)
		c.load(&arguments{a: a, q: w})
		if c.checkCovariance("w", c.problem.Q.Hi); c.err != nil {
			return c.err
		}
		if err := c.hold(c.problem.Q, dt); err != nil {
			return err
		}
		*dst = *storeSymmetric(nil, c.problem.Q.Hi)
		return nil
	})
}

// Sampled designs the discrete controller, with its input held for dt, that
// minimizes the continuous cost ∫ xᵀQx + 2xᵀLu + uᵀRu dt. It samples the plant and
// the cost exactly, which brings in a cross weight even if L is zero, and solves
// that DARE. The Solution's closed loop and poles are the discrete ones, and xᵀXx
// is the cost from x.
//
// It takes [WithE], [WithCrossWeight], [WithFactoredQ], [WithFactoredR], and the
// options that steer [DARE].
func Sampled(a, b, q, r mat.Matrix, dt float64, opts ...Option) (*Solution, error) {
	return fresh(func(s *Solver, dst *Solution) error {
		c := &s.call
		c.begin("Sampled", Discrete, plantOptions|solveOptions, opts)
		defer c.end()
		c.checkSampleTime(dt)
		if c.load(&arguments{a: a, b: b, q: q, r: r}); c.err != nil {
			return c.err
		}
		if err := c.outcome(riccati.WithoutE(&c.work, &c.problem, &c.failure), c.problem.A, c.problem.B); err != nil {
			return err
		}
		if err := c.hold(c.jointWeight(), dt); err != nil {
			return err
		}
		return c.solveInto(dst)
	})
}

func (c *call) checkSampleTime(dt float64) {
	kind := ErrOption
	if !dense.IsFinite(dt) {
		kind = errors.Join(ErrOption, ErrNotFinite)
	} else if dt > 0 {
		return
	}
	c.fail(kind, "dt is %g, want a positive and finite sample time", dt)
}

// hold replaces c.problem's plant by its zero-order hold and, if the joint
// weight is present, its weights by the sampled ones. A held input is a state
// that does not move, so both come from the dynamics [A B; 0 0].
func (c *call) hold(weight dense.Wide, dt float64) error {
	w, p := &c.work, &c.problem
	n, m := p.A.Rows, p.B.Cols
	dynamics := w.Zeros(n+m, n+m)
	a, b, _, _ := dynamics.Split(n)
	if a.Copy(p.A); m > 0 {
		b.Copy(p.B)
	}
	phi, cost := sampling.Sample(w, dynamics, weight, dt)
	if p.A, b, _, _ = phi.Hi.Split(n); m > 0 {
		p.B = b
	}
	if weight.Hi.Present() {
		q, _, lt, r := cost.Split(n)
		if p.Q = q; m > 0 {
			p.Lt, p.R, p.Given = lt.Hi, r, riccati.Weight{}
		}
	}
	return c.outcome(true, phi.Hi, cost.Hi)
}
