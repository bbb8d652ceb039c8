package lqr

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Factorization is a way in which [Gain] factored a symmetric matrix.
type Factorization int

// The factorizations.
const (
	FactorizationNone Factorization = iota
	FactorizationCholesky
	FactorizationLDL
	FactorizationSpectral
)

func (f Factorization) String() string {
	switch f {
	case FactorizationCholesky:
		return "Cholesky"
	case FactorizationLDL:
		return "LDL"
	case FactorizationSpectral:
		return "spectral"
	}
	return "none"
}

// GainResult is the feedback at some X. Below, R̂ is R in continuous time and
// R + BᵀXB in discrete time. Where there is no B, only Product can be set.
type GainResult struct {
	// K is the m×n gain R̂⁻¹Hᵀ.
	K *mat.Dense
	// H is the n×m matrix EᵀXB + L, or AᵀXB + L in discrete time.
	H *mat.Dense
	// F solves FC = H. It is nil where R̂ has no Cholesky factor C; if it was
	// asked for, K and H are then computed in its place.
	F *mat.Dense
	// Product is XE, or XA in discrete time; with [WithTranspose], EX or AX.
	Product *mat.Dense
	// RCond is the reciprocal 1-norm condition number of R̂, or of C where R was
	// given by a factor.
	RCond float64

	// Factorization says which of C and LDL is set.
	Factorization Factorization
	// C is the upper triangular factor of R̂ = CᵀC, ready for [WithFactoredR].
	C *mat.TriDense
	// LDL is the factorization of an R̂ that is not positive definite, ready to be passed as r.
	LDL *LDL
	// XFactorization says how X was factored, if a factor of R was updated.
	XFactorization Factorization
	// XEigenvalues ascend. They are empty unless X's factorization was spectral.
	XEigenvalues []float64

	prescaled bool
}

// WithPrescaled tells [Gain] that b and L were already multiplied on the right
// by C⁻¹. C must be given as R's factor, and in discrete time it is the Cholesky
// factor of R + BᵀXB. H, being formed from the scaled data, then equals F.
func WithPrescaled() Option { return func(s *settings) { s.given |= optPrescaled } }

// Gain computes the feedback for any symmetric x, such as an iterate of Newton's
// method:
//
//	continuous   K = R⁻¹Hᵀ            H = EᵀXB + L
//	discrete     K = (R + BᵀXB)⁻¹Hᵀ   H = AᵀXB + L
//
// A matrix r is factored by Cholesky's method or, failing that, as LDLᵀ. With a
// factor of R (from [WithFactoredR], or a [*mat.Cholesky]) R + BᵀXB is never
// formed, which keeps digits where it is ill-conditioned; x must then be
// positive semidefinite, or the error is [ErrIndefinite].
//
// It takes the options that describe the problem, [WithOutputs], [WithPrescaled],
// [WithWorkers] and [WithContext].
func Gain(d Domain, a, b, r, x mat.Matrix, opts ...Option) (*GainResult, error) {
	return fresh(func(s *Solver, dst *GainResult) error { return s.Gain(dst, d, a, b, r, x, opts...) })
}

// Gain is like the function [Gain], but writes to dst.
func (s *Solver) Gain(dst *GainResult, d Domain, a, b, r, x mat.Matrix, opts ...Option) error {
	if s == nil || dst == nil {
		return errNoDestination()
	}
	c := &s.call
	c.begin("Gain", d, problemOptions|optOutputs|optPrescaled, opts)
	defer c.end()
	wanted := c.chooseOutputs("Gain", OutputK|OutputH|OutputF, OutputK|OutputH|OutputF|OutputProduct)
	size := c.load(&arguments{a: a, b: b, r: r, x: x, takesX: true, qOptional: true})
	if c.has(optPrescaled) && !c.problem.Given.C.Present() {
		c.fail(ErrOption, "WithPrescaled needs the Cholesky factor: give it by WithFactoredR, or pass a *mat.Cholesky as r")
	}
	e := riccati.Evaluation{X: dense.Wide{Hi: c.readSymmetric("x", x, size.n)}}
	if c.err != nil {
		return c.err
	}
	w, p, ok, rcond := &c.work, &c.problem, true, 1.0
	if p.B.Present() {
		if ok = c.factorGain(&e); ok {
			if wanted&OutputF != 0 && !e.Ft.Present() {
				wanted |= OutputK | OutputH
			}
			ok, rcond = wanted&OutputK == 0 || e.Solve(w, &c.failure), e.RCond(w, p)
		}
	}
	if wanted&OutputProduct != 0 {
		e.MultiplyX(w, p)
	}
	ht, ft := pick(wanted, OutputH, e.Ht.Hi), pick(wanted, OutputF, e.Ft)
	if err := c.outcome(ok, e.K.Hi, ht, ft, e.Product.Hi, e.Weight.C); err != nil {
		return err
	}
	dst.K, dst.H, dst.F = store(dst.K, e.K.Hi), storeTransposed(dst.H, ht), storeTransposed(dst.F, ft)
	dst.Product, dst.RCond, dst.prescaled = c.storeOriented(dst.Product, e.Product.Hi), rcond, c.has(optPrescaled)
	dst.storeFactorizations(&e.Gain, size.n)
	return nil
}

// factorGain computes H, the factorization of R̂, and F.
func (c *call) factorGain(e *riccati.Evaluation) bool {
	e.Couple(&c.work, &c.problem, &e.X, dense.Plain)
	if !c.has(optPrescaled) {
		return e.Factor(&c.work, &c.problem, e.X.Hi, false, &c.failure)
	}
	e.Ft = e.Ht.Hi
	return e.Adopt(&c.work, &c.problem, &c.failure)
}

// pick returns m if it is wanted, and otherwise an absent matrix.
func pick(wanted, output Output, m dense.Matrix) dense.Matrix {
	if wanted&output == 0 {
		return dense.Matrix{}
	}
	return m
}

func (g *GainResult) storeFactorizations(from *riccati.Gain, n int) {
	g.C, g.LDL = storeUpper(g.C, from.Weight.C), storeLDL(g.LDL, from.Hat.Hi, &from.Weight.LDL)
	g.Factorization, g.XFactorization, g.XEigenvalues = FactorizationNone, FactorizationNone, g.XEigenvalues[:0]
	if g.C != nil {
		g.Factorization = FactorizationCholesky
	} else if g.LDL != nil {
		g.Factorization = FactorizationLDL
	}
	switch from.XFactor {
	case riccati.XCholesky:
		// The next X may be only semidefinite, and must not cost an allocation.
		g.XFactorization, g.XEigenvalues = FactorizationCholesky, slices.Grow(g.XEigenvalues, n)
	case riccati.XSpectral:
		g.XFactorization, g.XEigenvalues = FactorizationSpectral, append(g.XEigenvalues, from.XEigenvalues...)
	}
}
