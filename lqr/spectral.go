package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// StateSpace is the system with the transfer matrix C(λI − A)⁻¹B + D.
type StateSpace struct {
	A, B, C, D *mat.Dense
}

var spectralFunction = function{"SpectralFactor",
	solveOptions &^ (optAntiStabilizing | optUnreachableModes), &spectralWords}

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
// It takes the options that steer [CARE], except [WithAntiStabilizing] and
// [WithUnreachableModes].
func SpectralFactor(d Domain, a, b, c, dd mat.Matrix, opts ...Option) (*StateSpace, error) {
	return compute(&spectralFunction, d, opts, func(in *call, dst *StateSpace) error {
		p := loadSpectral(in, a, b, c, dd)
		if in.err != nil {
			return in.err
		}
		return factorSpectrum(in, dst, &p)
	})
}

func loadSpectral(c *call, a, b, outputs, direct mat.Matrix) equation.Problem {
	n := c.order("a", a)
	m := c.order("dd", direct)
	c.shape("b", b, n, m)
	c.shape("c", outputs, m, n)
	p := load(c, &arguments{a: a, b: outputs, sensors: true, qOptional: true, rOptional: true})
	l, d := c.read("b", b, n, m), c.read("dd", direct, m, m)
	if c.err == nil {
		p.Lt, p.R, p.Q.Hi = c.work.Transposed(l), c.work.SymmetricSum(d), c.work.Zeros(n, n)
	}
	return p
}

func factorSpectrum(c *call, dst *StateSpace, p *equation.Problem) error {
	w := &c.work
	poles, failure := diagnose.Poles(w, p.A, dense.Matrix{})
	if err := c.outcome(failure); err != nil {
		return err
	}
	for _, pole := range poles {
		if !(lyapunov.Region{Discrete: p.Discrete}).Contains(pole) {
			return errorf(ErrNoSolution, "a has the pole %s, which %s", formatPole(pole), spectralWords.unreachable)
		}
	}
	config := configure(c, p)
	config.WideX = true
	if c.err != nil {
		return c.err
	}
	result, failure := riccati.Solve(w, p, &config)
	if failure.Reason == equation.BoundarySpectrum && !w.Stopped() {
		return errorf(ErrNoSolution, "G + G~ is singular at %s, so G is not strictly positive real",
			formatPole(failure.Eigenvalue()))
	}
	if err := c.outcome(failure); err != nil {
		return err
	}
	ft, root, failure := design.SpectralFactor(w, p, result.WideX())
	if err := c.outcome(failure); err != nil {
		return err
	}
	if !ft.Present() {
		return errorf(errors.Join(ErrNoSolution, ErrIndefinite),
			"G + G~ is not positive definite, so G is not strictly positive real; check the sign of dd")
	}
	dst.A, dst.B = storeTransposed(nil, p.A), storeTransposed(nil, ft)
	dst.C, dst.D = storeTransposed(nil, p.B), storeTransposed(nil, root)
	return nil
}
