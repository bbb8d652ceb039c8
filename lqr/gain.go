package lqr

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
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
	// at is the fingerprint of x, or zero in a result that Gain did not make.
	at uint64
	// spare keeps the matrices that come and go with R̂'s definiteness.
	spare gainStorage
}

type gainStorage struct {
	k, h, f *mat.Dense
	c       *mat.TriDense
	ldl     *LDL
}

// WithPrescaled tells [Gain] that b and L were already multiplied on the right
// by C⁻¹. C must be given as R's factor, and in discrete time it is a factor of
// R + BᵀXB. A square factor must be upper triangular, and is used as it is, signs
// included. For a taller one that is not, C is the Cholesky factor. H, being
// formed from the scaled data, then equals F.
func WithPrescaled() Option { return func(s *settings) { s.given |= optPrescaled } }

var gainFunction = function{"Gain", problemOptions | optOutputs | optPrescaled, &regulatorWords}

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
	return run(s, dst, &gainFunction, d, opts, func(c *call) error {
		return computeGain(c, dst, &arguments{a: a, b: b, r: r, x: x, takesX: true, qOptional: true}, !s.borrowed)
	})
}

func computeGain(c *call, dst *GainResult, args *arguments, reused bool) error {
	const usual = OutputK | OutputH | OutputF
	wanted, err := c.chooseOutputs(c.function, usual, usual|OutputProduct)
	if err != nil {
		return err
	}
	p := load(c, args)
	if c.has(optPrescaled) && !p.Given.C.Present() {
		c.fail(ErrOption, "WithPrescaled needs the Cholesky factor: give it by WithFactoredR, "+
			"or pass a *mat.Cholesky as r")
	}
	x := c.readSymmetric("x", args.x, p.A.Rows)
	if c.err != nil {
		return c.err
	}
	e, rcond, failure := equation.Feedback(&c.work, &p, x, equation.FeedbackRequest{
		K: wanted&OutputK != 0, F: wanted&OutputF != 0, Product: wanted&OutputProduct != 0,
		Prescaled: c.has(optPrescaled),
	})
	if wanted&OutputF != 0 && !e.Ft.Present() {
		wanted |= OutputH
	}
	ht, ft := pick(wanted, OutputH, e.Ht.Hi), pick(wanted, OutputF, e.Ft)
	if !failure.Failed() {
		failure = equation.RequireFinite(ht, ft)
	}
	if err := c.outcome(failure); err != nil {
		return err
	}
	dst.keepStorage()
	if reused && p.B.Present() {
		dst.spare.reserve(x.Rows, p.B.Cols)
	}
	dst.K, dst.H, dst.F = store(dst.spare.k, e.K.Hi), storeTransposed(dst.spare.h, ht), storeTransposed(dst.spare.f, ft)
	dst.Product = storeOriented(dst.Product, e.Product.Hi, c.has(optTranspose))
	dst.RCond, dst.prescaled, dst.at = rcond, c.has(optPrescaled), x.Fingerprint()
	dst.storeFactorizations(&e.Gain, x.Rows)
	return nil
}

// keepStorage remembers the matrices that g has, so that they outlast a call that sets them to nil.
func (g *GainResult) keepStorage() {
	s := &g.spare
	s.k, s.h, s.f = cmp.Or(g.K, s.k), cmp.Or(g.H, s.h), cmp.Or(g.F, s.f)
	s.c, s.ldl = cmp.Or(g.C, s.c), cmp.Or(g.LDL, s.ldl)
}

// reserve makes room for both a definite and an indefinite R̂.
func (s *gainStorage) reserve(n, m int) {
	s.k, s.h, s.f = sized(s.k, m, n), sized(s.h, n, m), sized(s.f, n, m)
	s.c, s.ldl = sizedUpper(s.c, m), sizedLDL(s.ldl, m)
}

// pick returns m if it is wanted, and otherwise an absent matrix.
func pick(wanted, output Output, m dense.Matrix) dense.Matrix {
	if wanted&output == 0 {
		return dense.Matrix{}
	}
	return m
}

func (g *GainResult) storeFactorizations(from *equation.Gain, n int) {
	g.C, g.LDL = storeUpper(g.spare.c, from.Weight.C), storeLDL(g.spare.ldl, from.Hat.Hi, &from.Weight.LDL)
	g.Factorization, g.XFactorization, g.XEigenvalues = FactorizationNone, FactorizationNone, g.XEigenvalues[:0]
	if g.C != nil {
		g.Factorization = FactorizationCholesky
	} else if g.LDL != nil {
		g.Factorization = FactorizationLDL
	}
	switch from.XFactor {
	case equation.XCholesky:
		// The next X may be only semidefinite, and must not cost an allocation.
		g.XFactorization, g.XEigenvalues = FactorizationCholesky, slices.Grow(g.XEigenvalues, n)
	case equation.XSpectral:
		g.XFactorization, g.XEigenvalues = FactorizationSpectral, append(g.XEigenvalues, from.XEigenvalues...)
	}
}
