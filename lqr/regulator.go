package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// WithOutputWeight makes q the p×p weight of the outputs y = Cx + Du, so that the cost
// is yᵀQy + uᵀRu. d may be nil. The solution is that of the exact products, not of
// their rounding. [Regulator], [Sampled], [HInfinity] and [LeastGamma] take it.
func WithOutputWeight(c, d mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optOutputWeight
		s.outputC, s.outputD = c, d
	}
}

// WithDiscount makes [Regulator] count the cost at the time t βᵗ times, for 0 < β ≤ 1.
// In discrete time t counts steps. The gain then need not stabilize the plant: it
// only keeps the discounted cost finite.
func WithDiscount(beta float64) Option {
	return func(s *settings) {
		s.given |= optDiscount
		s.discount = beta
	}
}

// WithDecayRate makes every mode of [Regulator]'s closed loop, or of [Kalman]'s error,
// decay at least as e^(−αt), for α ≥ 0. In discrete time t counts steps. X and P are
// then those of a cost that counts e^(2αt) times.
func WithDecayRate(alpha float64) Option {
	return func(s *settings) {
		s.given |= optDecayRate
		s.decayRate = alpha
	}
}

var regulatorFunction = function{
	"Regulator",
	(problemOptions|solveOptions)&^(optSpectral|optAntiStabilizing) | optOutputWeight | optDiscount | optDecayRate,
	&regulatorWords,
}

// Regulator designs the stabilizing feedback u = −Kx that minimizes the integral, or
// in discrete time the sum, of
//
//	xᵀQx + 2xᵀLu + uᵀRu
//
// for the plant ẋ = Ax + Bu, or x⁺ = Ax + Bu. The cost from x is then xᵀXx.
//
// It is [CARE] or [DARE] for a cost that has a minimum. Where [Q L; Lᵀ R] is clearly
// indefinite, or the input weight (R, or R + BᵀXB in discrete time) is not positive
// definite, the error is [ErrIndefinite] and names the matrix.
//
// It takes [WithOutputWeight], one of [WithDiscount] and [WithDecayRate], and the
// options of CARE except [WithSpectral] and [WithAntiStabilizing]. The closed loop and
// its poles are always those of the real plant.
func Regulator(d Domain, a, b, q, r mat.Matrix, opts ...Option) (*Solution, error) {
	return fresh(func(s *Solver, dst *Solution) error { return s.Regulator(dst, d, a, b, q, r, opts...) })
}

// Regulator is like the function [Regulator], but writes to dst.
func (s *Solver) Regulator(dst *Solution, d Domain, a, b, q, r mat.Matrix, opts ...Option) error {
	return run(s, dst, &regulatorFunction, d, opts, func(c *call) error {
		p := load(c, &arguments{a: a, b: b, q: q, r: r})
		checkWeights(c, &p)
		config := configure(c, &p)
		if c.err != nil {
			return c.err
		}
		shift := c.shift()
		shifted, failure := shift.Apply(&c.work, p)
		var result equation.Result
		if !failure.Failed() {
			result, failure = design.Minimize(&c.work, &shifted, &config)
		}
		if err := c.outcome(shift.Undo(&c.work, &p, &result, failure)); err != nil {
			return err
		}
		dst.store(&result, p.E, c.has(optTranspose))
		return nil
	})
}

// checkWeights refuses a cost that has no minimum.
func checkWeights(c *call, p *equation.Problem) {
	if c.err != nil {
		return
	}
	flaw := design.FindFlaw(&c.work, p)
	switch {
	case c.work.Stopped():
		c.err = c.work.Context.Err()
	case flaw == design.SingularR:
		c.fail(errors.Join(ErrIndefinite, ErrSingular), "%s is not positive definite; give every input some cost",
			c.flawedName(flaw))
	case flaw != design.Sound:
		c.fail(ErrIndefinite, "%s is not positive semidefinite, so the cost has no minimum; "+
			"check its signs, or use CARE or DARE for a stationary point", c.flawedName(flaw))
	}
}

// flawedName returns the caller's name for the weight that has the flaw.
func (s *settings) flawedName(flaw design.Flaw) string {
	switch {
	case flaw == design.IndefiniteG:
		return nameG
	case flaw == design.IndefiniteQ && s.has(optOutputWeight):
		return "q as a weight on the states, CᵀQC,"
	case flaw == design.IndefiniteQ:
		return "q"
	case flaw == design.IndefiniteJoint && s.has(optOutputWeight):
		return "the joint weight [Q L; Lᵀ R] that q and r give with WithOutputWeight"
	case flaw == design.IndefiniteJoint:
		return "the joint weight [Q L; Lᵀ R] of q, r and " + nameL
	case s.outputD != nil:
		return "r plus the outputs' weight DᵀQD"
	}
	return wording{vocabulary: &regulatorWords, given: s.given}.rName()
}

// shift returns the change of variables that WithDiscount or WithDecayRate asks for.
func (s *settings) shift() design.Shift {
	switch {
	case s.has(optDiscount):
		return design.Discount(s.discount)
	case s.has(optDecayRate):
		return design.Decay(s.decayRate)
	}
	return design.Shift{}
}
