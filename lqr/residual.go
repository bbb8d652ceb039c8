package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// ResidualResult is the value of a Riccati equation at some X.
type ResidualResult struct {
	// Matrix is the equation's left side.
	Matrix *mat.SymDense
	// ClosedLoop is A − BK; with [WithTranspose], A − KᵀBᵀ.
	ClosedLoop *mat.Dense
	// Relative is the norm of Matrix over the sum of the terms' norms. It comes
	// with Norms.
	Relative float64
	Norms    Norms
}

// Norms are the Frobenius norms of a residual's terms.
type Norms struct {
	// Linear is that of AᵀXE, which stands twice in a CARE, or of AᵀXA.
	Linear float64
	// Quadratic is that of HK, or of what is given in its place.
	Quadratic float64
	// Descriptor is that of EᵀXE in a DARE, and zero in a CARE.
	Descriptor float64
	// Constant is that of Q.
	Constant float64
}

// WithGain lets [Residual] reuse what [Gain] computed for the same problem and
// the same x. A g that Gain made for another x is [ErrOption]; that the other
// matrices are the same is not checked. Residual computes what g lacks. With
// [WithExtendedPrecision] that is everything, since g holds only float64 values.
func WithGain(g *GainResult) Option {
	return func(s *settings) {
		s.given |= optGain
		s.gain = g
	}
}

// WithPlusSign makes [Residual] add the quadratic term, and the feedback in the
// closed loop, instead of subtracting them.
func WithPlusSign() Option { return func(s *settings) { s.given |= optPlusSign } }

// WithExtendedPrecision makes [Residual] work in double-double and round only
// its results. Near a solution, a float64 residual is all rounding error.
func WithExtendedPrecision() Option { return func(s *settings) { s.given |= optExtendedPrecision } }

var residualFunction = function{
	"Residual",
	problemOptions | optOutputs | optGain | optQuadratic | optPlusSign | optExtendedPrecision,
	&regulatorWords,
}

// Residual evaluates at x the equation that [CARE] or [DARE] solves with the
// same arguments and options, and the closed loop there. With b and r both nil
// it is the residual of Lyapunov's or Stein's equation.
//
// It takes the options that describe the problem, [WithOutputs], [WithGain],
// [WithQuadratic], [WithPlusSign], [WithExtendedPrecision], [WithWorkers] and
// [WithContext]. q may be nil if only the closed loop is wanted.
func Residual(d Domain, a, b, q, r, x mat.Matrix, opts ...Option) (*ResidualResult, error) {
	return fresh(func(s *Solver, dst *ResidualResult) error { return s.Residual(dst, d, a, b, q, r, x, opts...) })
}

// Residual is like the function [Residual], but writes to dst.
func (s *Solver) Residual(dst *ResidualResult, d Domain, a, b, q, r, x mat.Matrix, opts ...Option) error {
	return run(s, dst, &residualFunction, d, opts, func(c *call) error {
		return computeResidual(c, dst, &arguments{a: a, b: b, q: q, r: r, x: x, takesX: true})
	})
}

func computeResidual(c *call, dst *ResidualResult, args *arguments) error {
	const all = OutputMatrix | OutputClosedLoop | OutputNorms
	wanted, err := c.chooseOutputs(c.function, all, all)
	if err != nil {
		return err
	}
	if c.has(optQuadratic) {
		c.err = c.checkTerm(args.r)
	} else if c.has(optGain) && c.gain == nil {
		c.fail(ErrShape, "g of WithGain is nil")
	}
	e := equation.Evaluation{
		Precision: dense.Precision(c.has(optExtendedPrecision)), Plus: c.has(optPlusSign),
		SkipResidual: wanted == OutputClosedLoop, SkipClosedLoop: wanted&OutputClosedLoop == 0,
	}
	reuse := c.gain != nil && e.Precision == dense.Plain
	args.qOptional = e.SkipResidual
	args.rOptional = c.has(optQuadratic) || reuse && c.gain.determinesK()
	w, p := &c.work, load(c, args)
	e.X.Hi = c.readSymmetric("x", args.x, p.A.Rows)
	var term equation.Term
	if c.has(optQuadratic) && c.err == nil {
		term = c.term.read(&c.reader, &p, !e.SkipClosedLoop)
	} else if reuse {
		c.gain.readInto(&e, &c.reader, &p, c.has(optTranspose))
	}
	if c.err != nil {
		return c.err
	}

	if c.has(optQuadratic) {
		e.EvaluateWith(w, &p, term)
	} else if err := c.outcome(e.Evaluate(w, &p)); err != nil {
		return err
	}
	var relative float64
	var norms equation.Norms
	if wanted&OutputNorms != 0 {
		norms = e.Norms
		relative, _ = e.Relative(w, &p)
	}
	failure := equation.RequireFinite(e.Residual.Hi, e.ClosedLoop.Hi)
	if !dense.IsFinite(max(relative, norms.Q, norms.Linear, norms.Quadratic, norms.Descriptor)) {
		failure = equation.Unrepresentable.Failure()
	}
	if err := c.outcome(failure); err != nil {
		return err
	}
	e.Residual.Hi.Symmetrize()
	dst.Relative, dst.Norms = relative, Norms{norms.Linear, norms.Quadratic, norms.Descriptor, norms.Q}
	dst.Matrix = storeSymmetric(dst.Matrix, pick(wanted, OutputMatrix, e.Residual.Hi))
	dst.ClosedLoop = storeOriented(dst.ClosedLoop, e.ClosedLoop.Hi, c.has(optTranspose))
	return nil
}

// determinesK reports whether g holds K, or the factors from which it follows.
func (g *GainResult) determinesK() bool { return g.K != nil || g.F != nil && g.C != nil }

// readInto hands the evaluation what the result of WithGain holds.
func (g *GainResult) readInto(e *equation.Evaluation, in *reader, p *equation.Problem, transposed bool) {
	w, n, m := &in.work, p.A.Rows, p.B.Cols
	field := func(name string, matrix mat.Matrix, rows, cols int) dense.Matrix {
		if isNil(matrix) {
			return dense.Matrix{}
		}
		return in.checkAndRead(name, matrix, rows, cols)
	}
	e.K.Hi = field("K of WithGain", g.K, m, n)
	if g.K == nil && g.C != nil {
		e.Ft = w.Transposed(field("F of WithGain", g.F, n, m))
		e.Weight.C = field("C of WithGain", g.C, m, m)
	}
	if !g.prescaled {
		e.Ht.Hi = w.Transposed(field("H of WithGain", g.H, n, m))
	}
	e.Product.Hi = field("Product of WithGain", g.Product, n, n)
	if transposed {
		e.Product.Hi = w.Transposed(e.Product.Hi)
	}
	if g.at != 0 && g.at != e.X.Hi.Fingerprint() {
		in.fail(ErrOption, "g of WithGain was made for another x; call Gain again, or leave the option out")
	}
}
