package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// StateSpace is the system with the transfer matrix C(λI − A)⁻¹B + D.
type StateSpace struct {
	A, B, C, D *mat.Dense
}

var spectralWords = vocabulary{
	a: "a", b: "c", q: "Q", r: "dd + ddᵀ", weight: "dd + ddᵀ + CXCᵀ",
	unreachable: "is not stable, so G is not strictly positive real",
	unweighted:  "lies on the stability boundary, so G is not strictly positive real",
}

// SpectralFactor returns the stable, minimum-phase W with
//
//	G + G~ = W·W~
//
// for a square, strictly positive real G = (a, b, c, dd). G~ is G(−s)ᵀ, or G(1/z)ᵀ
// in discrete time. W has the A and C of G, and a lower triangular D. It comes
// from the equation of WithSpectral(c, dd), WithCrossWeight(b) and
// WithTranspose(), with Q = 0. A G that is not strictly positive real is
// [ErrNoSolution], or [ErrSingular] for a singular dd + ddᵀ in continuous time.
//
// It takes the options that steer [CARE], but for [WithAntiStabilizing].
func SpectralFactor(d Domain, a, b, c, dd mat.Matrix, opts ...Option) (*StateSpace, error) {
	return fresh(func(s *Solver, dst *StateSpace) error {
		s.call.begin("SpectralFactor", d, solveOptions&^optAntiStabilizing, opts)
		defer s.call.end()
		s.call.loadSpectral(a, b, c, dd)
		return s.call.spectralFactor(dst)
	})
}

func (c *call) loadSpectral(a, b, outputs, direct mat.Matrix) {
	c.words = &spectralWords
	n := c.order("a", a)
	m := c.order("dd", direct)
	c.shape("b", b, n, m)
	c.shape("c", outputs, m, n)
	c.load(&arguments{a: a, b: outputs, sensors: true, qOptional: true, rOptional: true})
	if l, d := c.read("b", b, n, m), c.read("dd", direct, m, m); c.err == nil {
		c.problem.Lt, c.problem.R, c.problem.Q.Hi = c.work.Transposed(l), c.symmetricSum(d), c.work.Zeros(n, n)
	}
}

func (c *call) spectralFactor(dst *StateSpace) error {
	if c.err != nil {
		return c.err
	}
	w, p := &c.work, &c.problem
	poles, ok := riccati.Poles(w, nil, p.A, dense.Matrix{}, &c.failure)
	if err := c.outcome(ok); err != nil {
		return err
	}
	for _, pole := range poles {
		if !(lyapunov.Region{Discrete: p.Discrete}).Contains(pole) {
			return errorf(ErrNoSolution, "a has the pole %s, which %s", formatPole(pole), spectralWords.unreachable)
		}
	}
	var result riccati.Result
	if err := c.solve(&result); err != nil {
		if c.failure.Reason == riccati.BoundarySpectrum && !w.Stopped() {
			return errorf(ErrNoSolution, "G + G~ is singular at %s, so G is not strictly positive real", formatPole(c.failure.Eigenvalue))
		}
		return err
	}
	// With R̂ = CᵀC and FC = H, the factor is (A, F, C of G, Cᵀ).
	e := riccati.Evaluation{X: dense.Wide{Hi: result.X}, Precision: dense.Extended, SkipResidual: true, SkipClosedLoop: true}
	if err := c.outcome(e.Evaluate(w, p, &c.failure), e.Ft); err != nil {
		return err
	}
	if !e.Ft.Present() {
		return errorf(errors.Join(ErrNoSolution, ErrIndefinite), "G + G~ is not positive definite, so G is not strictly positive real; check the sign of dd")
	}
	*dst = StateSpace{storeTransposed(nil, p.A), storeTransposed(nil, e.Ft), storeTransposed(nil, p.B), storeTransposed(nil, e.Weight.C)}
	return nil
}
