package lqr

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/equation"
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
	unreachable: "is out of the inputs' reach, so no feedback can move it; add an input that acts on it, " +
		"or take it out of the model",
	unweighted: "has no weight in Q, so it stays on the stability boundary; weight it, or use WithMarginal",
}

// wording turns a kernel's failure into an error in the caller's terms.
type wording struct {
	*vocabulary
	given    optionSet
	discrete bool
}

func (w wording) explain(f equation.Failure) error {
	mode := func(kind error, text string) error {
		return &ModeError{f.Eigenvalue, slices.Clone(f.States), explained{kind, text}}
	}
	switch f.Reason {
	case equation.Unreachable:
		return mode(ErrNotStabilizable, w.unreachable)
	case equation.Unweighted:
		return mode(ErrMarginal, w.unweighted)
	case equation.Marginal:
		return mode(ErrMarginal, "stays on the stability boundary in the optimal closed loop; "+
			"change the weights, or use WithMarginal")
	case equation.BoundarySpectrum:
		return errorf(ErrNoSolution, "there is no stabilizing solution: "+
			"the equation's pencil has the eigenvalue %s on the stability boundary, "+
			"so the weights are too indefinite; in an H∞ design, raise γ", formatPole(f.Eigenvalue))
	case equation.NoGraph:
		return errorf(ErrNoSolution, "there is no stabilizing solution: X is infinite to working precision; "+
			"make the weights more definite")
	case equation.IndefiniteX:
		return errorf(ErrIndefinite, "x has the eigenvalue %.3g, so the factor of R cannot be updated; "+
			"pass R itself, unfactored, as r", f.Value)
	case equation.LargeResidual:
		return errorf(ErrInaccurate, "the %v method left a relative residual of %.2g; "+
			"use MethodAuto, with refinement", Method(f.Method), f.Value)
	case equation.Inaccurate:
		return errorf(ErrInaccurate, "X cannot be trusted to 1e-6%s: the problem is too ill-conditioned for float64; "+
			"look for a mode that is barely reachable or barely weighted", figure("error estimate", f.Value))
	case equation.Unrepresentable:
		return errorf(ErrInaccurate, "the result is out of float64's range; rescale the problem")
	}
	if f.Reason <= equation.SingularOperator {
		return w.explainSingular(f)
	}
	return w.explainMethod(f)
}

func figure(name string, value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return fmt.Sprintf(" (%s %.2g)", name, value)
}

func (w wording) explainSingular(f equation.Failure) error {
	rcond := figure("reciprocal condition number", f.Value)
	switch f.Reason {
	case equation.SingularE:
		return errorf(ErrSingular, "E, the matrix e of WithE, is singular%s; "+
			"eliminate the algebraic equations first", rcond)
	case equation.SingularR:
		if w.discrete && f.Method != equation.Auto {
			return errorf(ErrSingular, "%s is singular%s, and the %v method must invert it; use MethodPencil",
				w.rName(), rcond, Method(f.Method))
		}
		return errorf(ErrSingular, "%s is singular%s, and the gain needs its inverse; make it nonsingular",
			w.rName(), rcond)
	case equation.SingularWeight:
		if w.given.has(optG) {
			return errorf(ErrSingular, "I + GX is singular, so the closed loop is not defined")
		}
		return errorf(ErrSingular, "%s is singular%s, so the gain is not unique; "+
			"increase %s, or give it by WithFactoredR", w.weight, rcond, w.r)
	case equation.SingularA:
		return errorf(ErrSingular, "%s is singular%s, and the symplectic matrix needs A⁻¹; use MethodPencil",
			w.a, rcond)
	case equation.SingularPencil:
		return errorf(ErrSingular, "the extended pencil is singular%s: some input has no effect on the cost; "+
			"increase %s, or drop that input", rcond, w.r)
	case equation.SingularBasis:
		return errorf(errors.Join(ErrSingular, ErrNoSolution), "U₁₁ is singular%s, so X = U₂₁U₁₁⁻¹ does not exist "+
			"to working precision", rcond)
	}
	if cmplx.IsNaN(f.Eigenvalue) {
		return errorf(ErrSingular, "the Lyapunov operator of %s is singular to working precision", w.a)
	}
	return errorf(ErrSingular, "the Lyapunov operator is singular: %s has the eigenvalues %s and %s, "+
		"which mirror each other in the stability boundary",
		w.a, formatPole(f.Eigenvalue), formatPole(f.Partner))
}

func (w wording) rName() string {
	switch {
	case w.given.has(optFactoredR):
		return "R = DᵀD, from WithFactoredR,"
	case w.given.has(optSpectral):
		return "R = D + Dᵀ"
	}
	return w.r
}

// explainMethod words the failures that another method might not have had.
func (w wording) explainMethod(f equation.Failure) error {
	remedy := "use MethodAuto"
	if w.given.has(optMaxIterations) {
		remedy = "raise WithMaxIterations"
	}
	switch f.Reason {
	case equation.NoSchurForm:
		return errorf(ErrNoConvergence, "the reduction to Schur form did not converge within its cap on sweeps; "+
			"%s", remedy)
	case equation.NoOrdering:
		return errorf(ErrNoConvergence, "the Schur form could not be reordered: "+
			"eigenvalues on the two sides of the stability boundary are too close")
	case equation.WrongCount:
		return countError(ErrNoConvergence, f)
	case equation.BadGuess:
		return errorf(ErrNoConvergence, "x0 of WithInitialGuess leaves a pole at %s, so Newton's method cannot "+
			"start there; %s", formatPole(f.Eigenvalue), remedy)
	case equation.Unstable:
		return errorf(ErrNoConvergence, "the %v method reached an X that leaves a pole at %s; %s",
			Method(f.Method), formatPole(f.Eigenvalue), remedy)
	}
	return errorf(ErrNoConvergence, "the %v method did not converge in %d steps; %s", Method(f.Method), f.Count, remedy)
}

func countError(kind error, f equation.Failure) error {
	return errorf(kind, "%d eigenvalues lie on the wanted side of the stability boundary, not %.0f: "+
		"the others are on it, to working precision", f.Count, f.Value)
}
