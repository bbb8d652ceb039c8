package lqr

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/riccati"
)

// vocabulary is how a function's errors name the arguments and what goes wrong.
type vocabulary struct {
	a, b, q, r string
	// weight is the matrix that the discrete gain inverts.
	weight string
	// unreachable and unweighted say how a mode can be hidden.
	unreachable, unweighted string
}

var regulatorWords = vocabulary{
	a: "a", b: "b", q: "q", r: "r", weight: "R + BᵀXB",
	unreachable: "is out of the inputs' reach, so no feedback can move it; add an input that acts on it, or take it out of the model",
	unweighted:  "has no weight in Q, so it stays on the stability boundary; weight it, or use WithMarginal",
}

// explain words the failure of the call. A context that is done comes first,
// since it leaves the kernels' results meaningless.
func (c *call) explain() error {
	if c.work.Stopped() {
		return c.work.Context.Err()
	}
	f := &c.failure
	mode := func(kind error, text string) error {
		return &ModeError{f.Eigenvalue, slices.Clone(f.States), explained{kind, text}}
	}
	switch f.Reason {
	case riccati.Unreachable:
		return mode(ErrNotStabilizable, c.words.unreachable)
	case riccati.Unweighted:
		return mode(ErrMarginal, c.words.unweighted)
	case riccati.Marginal:
		return mode(ErrMarginal, "stays on the stability boundary in the optimal closed loop; change the weights, or use WithMarginal")
	case riccati.BoundarySpectrum:
		return errorf(ErrNoSolution, "there is no stabilizing solution: the equation's pencil has the eigenvalue %s on the stability boundary, "+
			"so the weights are too indefinite; in an H∞ design, raise γ", formatPole(f.Eigenvalue))
	case riccati.NoGraph:
		return errorf(ErrNoSolution, "there is no stabilizing solution: X is infinite to working precision; make the weights more definite")
	case riccati.IndefiniteX:
		return errorf(ErrIndefinite, "x has the eigenvalue %.3g, so the factor of R cannot be updated; pass R itself, unfactored, as r", f.Value)
	case riccati.LargeResidual:
		return errorf(ErrInaccurate, "the %v method left a relative residual of %.2g; use MethodAuto, with refinement", Method(f.Method), f.Value)
	case riccati.Inaccurate:
		return errorf(ErrInaccurate, "X cannot be trusted to 1e-6%s: the problem is too ill-conditioned for float64; "+
			"look for a mode that is barely reachable or barely weighted", figure("error estimate", f.Value))
	case riccati.Unrepresentable:
		return errorf(ErrInaccurate, "the result is out of float64's range; rescale the problem")
	}
	if f.Reason <= riccati.SingularOperator {
		return c.explainSingular()
	}
	return c.explainMethod()
}

func figure(name string, value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return fmt.Sprintf(" (%s %.2g)", name, value)
}

func (c *call) explainSingular() error {
	f := &c.failure
	rcond := figure("reciprocal condition number", f.Value)
	switch f.Reason {
	case riccati.SingularE:
		return errorf(ErrSingular, "E, the matrix e of WithE, is singular%s; eliminate the algebraic equations first", rcond)
	case riccati.SingularR:
		if c.problem.Discrete && f.Method != riccati.Auto {
			return errorf(ErrSingular, "%s is singular%s, and the %v method must invert it; use MethodPencil", c.rName(), rcond, Method(f.Method))
		}
		return errorf(ErrSingular, "%s is singular%s, and the gain needs its inverse; make it nonsingular", c.rName(), rcond)
	case riccati.SingularWeight:
		if c.problem.G.Present() {
			return errorf(ErrSingular, "I + GX is singular, so the closed loop is not defined")
		}
		return errorf(ErrSingular, "%s is singular%s, so the gain is not unique; increase %s, or give it by WithFactoredR", c.words.weight, rcond, c.words.r)
	case riccati.SingularA:
		return errorf(ErrSingular, "%s is singular%s, and the symplectic matrix needs A⁻¹; use MethodPencil", c.words.a, rcond)
	case riccati.SingularPencil:
		return errorf(ErrSingular, "the extended pencil is singular%s: some input has no effect on the cost; increase %s, or drop that input", rcond, c.words.r)
	case riccati.SingularBasis:
		return errorf(errors.Join(ErrSingular, ErrNoSolution), "U₁₁ is singular%s, so X = U₂₁U₁₁⁻¹ does not exist to working precision", rcond)
	}
	if cmplx.IsNaN(f.Eigenvalue) {
		return errorf(ErrSingular, "the Lyapunov operator of %s is singular to working precision", c.words.a)
	}
	return errorf(ErrSingular, "the Lyapunov operator is singular: %s has the eigenvalues %s and %s, which mirror each other in the stability boundary",
		c.words.a, formatPole(f.Eigenvalue), formatPole(f.Partner))
}

func (c *call) rName() string {
	switch {
	case c.has(optFactoredR):
		return "R = DᵀD, from WithFactoredR,"
	case c.has(optSpectral):
		return "R = D + Dᵀ"
	}
	return c.words.r
}

// explainMethod words the failures that another method might not have had.
func (c *call) explainMethod() error {
	f, remedy := &c.failure, "use MethodAuto"
	if c.has(optMaxIterations) {
		remedy = "raise WithMaxIterations"
	}
	switch f.Reason {
	case riccati.NoSchurForm:
		return errorf(ErrNoConvergence, "the reduction to Schur form did not converge within its cap on sweeps; %s", remedy)
	case riccati.NoOrdering:
		return errorf(ErrNoConvergence, "the Schur form could not be reordered: eigenvalues on the two sides of the stability boundary are too close")
	case riccati.WrongCount:
		return errorf(ErrNoConvergence, "%s", c.countText())
	case riccati.BadGuess:
		return errorf(ErrNoConvergence, "x0 of WithInitialGuess leaves a pole at %s, so Newton's method cannot start there; %s", formatPole(f.Eigenvalue), remedy)
	case riccati.Unstable:
		return errorf(ErrNoConvergence, "the %v method reached an X that leaves a pole at %s; %s", Method(f.Method), formatPole(f.Eigenvalue), remedy)
	}
	return errorf(ErrNoConvergence, "the %v method did not converge in %d steps; %s", Method(f.Method), f.Count, remedy)
}

func (c *call) countText() string {
	return fmt.Sprintf("%d eigenvalues lie on the wanted side of the stability boundary, not %d: the others are on it, to working precision",
		c.failure.Count, c.problem.A.Rows)
}
