package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/riccati"
)

var lyapunovFunction = function{"Lyapunov", optE | optFactoredQ | optTranspose | limitOptions, &regulatorWords}

// Lyapunov solves Lyapunov's or Stein's equation,
//
//	continuous   AᵀXE + EᵀXA + Q = 0
//	discrete     AᵀXA − EᵀXE + Q = 0
//
// for stable and unstable A alike, and refines X as [CARE] does. Where two
// eigenvalues of (A, E) sum to zero, or in discrete time multiply to one, the
// error is [ErrSingular].
//
// It takes [WithE], [WithFactoredQ], [WithTranspose], [WithWorkers] and [WithContext].
func Lyapunov(d Domain, a, q mat.Matrix, opts ...Option) (*mat.SymDense, error) {
	return fresh(func(s *Solver, dst *mat.SymDense) error { return s.Lyapunov(dst, d, a, q, opts...) })
}

// Lyapunov is like the function [Lyapunov], but writes to dst, which it resizes
// if need be.
func (s *Solver) Lyapunov(dst *mat.SymDense, d Domain, a, q mat.Matrix, opts ...Option) error {
	return run(s, dst, &lyapunovFunction, d, opts, func(c *call) error {
		p := load(c, &arguments{a: a, q: q})
		if c.err != nil {
			return c.err
		}
		x, failure := riccati.Lyapunov(&c.work, &p)
		if err := c.outcome(failure); err != nil {
			return err
		}
		*dst = *storeSymmetric(dst, x)
		return nil
	})
}
