package lqr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// wording turns a kernel's failure into an error in the caller's terms.
type wording struct {
	*vocabulary
	// offered are the options that the function takes, which a remedy may name.
	given, offered optionSet
	discrete       bool
}

func (w wording) explain(f equation.Failure) error {
	mode := func(kind error, text string) error {
		return &ModeError{f.Eigenvalue(), slices.Clone(f.States()), explained{kind, text}}
	}
	switch f.Reason {
	case equation.Unreachable:
		if w.given.has(optDecayRate) && w.region().Contains(f.Eigenvalue()) {
			return mode(ErrNotStabilizable, "decays more slowly than WithDecayRate asks, and "+w.unreachable+
				", or lower the rate")
		}
		return mode(ErrNotStabilizable, w.unreachable+w.leaveAlone(w.nearBoundary(f.Eigenvalue())))
	case equation.ReachedByNoise:
		return errorf(ErrInaccurate, "of the modes on the stability boundary, %d %s, so any gain would rest on that "+
			"noise%s",
			f.Count, w.noisy, w.leaveAlone(true))
	case equation.Unweighted:
		return mode(ErrMarginal, w.withoutAbsentRemedy(w.unweighted))
	case equation.Marginal:
		return mode(ErrMarginal, w.withoutAbsentRemedy(fmt.Sprintf(
			"stays on the stability boundary in the optimal %s; change the %s, or use WithMarginal",
			w.optimum, w.weights)))
	case equation.BoundarySpectrum:
		return errorf(ErrNoSolution, "there is no stabilizing solution: the equation's pencil has the eigenvalue %s "+
			"on the stability boundary%s", formatPole(f.Eigenvalue()), w.blame(f.Weight))
	case equation.NoGraph:
		return errorf(ErrNoSolution, "there is no stabilizing solution: X is infinite to working precision%s",
			w.blame(f.Weight))
	case equation.IndefiniteWeight:
		kind := ErrIndefinite
		if f.Weight == equation.Semidefinite {
			kind = errors.Join(ErrIndefinite, ErrSingular)
		}
		return errorf(kind, "%s is not positive definite, so the cost has no unique minimum; increase %s",
			w.weight, w.r)
	case equation.Infeasible:
		return errorf(ErrInfeasible, "no gain keeps the cost below γ²‖v‖² for gamma = %g; "+
			"raise it above the level that LeastGamma finds", f.Value)
	case equation.PoleAtRest:
		return errorf(ErrSingular, "the closed loop a − b·k has a pole at rest, and so no steady state; "+
			"pass a k that stabilizes the plant")
	case equation.ZeroAtRest:
		return errorf(ErrSingular, "the plant has a zero at rest, so no constant input holds the outputs of c "+
			"at every reference; choose other outputs")
	case equation.IndefiniteX:
		return errorf(ErrIndefinite, "x has the eigenvalue %.3g, so the factor of R cannot be updated; "+
			"pass R itself, unfactored, as r", f.Value)
	case equation.Inaccurate:
		return errorf(ErrInaccurate, "X cannot be trusted to 1e-6%s: the problem is too ill-conditioned for float64; "+
			"look for a mode that %s%s", figure("error estimate", f.Value), w.barely, w.leaveAlone(true))
	case equation.Unrepresentable:
		return errorf(ErrInaccurate, "the result is out of float64's range; rescale the problem")
	}
	if f.Reason <= equation.SingularOperator {
		return w.explainSingular(f)
	}
	return w.explainMethod(f)
}

func (w wording) region() lyapunov.Region { return lyapunov.Region{Discrete: w.discrete} }

// nearBoundary reports whether λ is on the boundary to the digits that an error shows.
func (w wording) nearBoundary(lambda complex128) bool {
	const shown = 1e-6
	return math.Abs(w.region().Margin(lambda)) <= shown*cmplx.Abs(lambda)
}

// leaveAlone names WithUnreachableModes, if it may help and the caller can add it.
func (w wording) leaveAlone(mayHelp bool) string {
	if !mayHelp || !w.offered.has(optUnreachableModes) || w.given.has(optUnreachableModes) {
		return ""
	}
	return "; WithUnreachableModes leaves such a mode alone if it is on the stability boundary"
}

// withoutAbsentRemedy drops the advice to use WithMarginal where the function does not take it.
func (w wording) withoutAbsentRemedy(text string) string {
	if w.offered.has(optMarginal) {
		return text
	}
	return strings.TrimSuffix(text, ", or use WithMarginal")
}

// blame names the likely cause of an equation with no solution, by the signs of R.
func (w wording) blame(r equation.Signature) string {
	switch r {
	case equation.Negative:
		return fmt.Sprintf("; %[1]s is negative, so check its sign, or make %[1]s larger in size if it is meant to "+
			"be", w.r)
	case equation.Indefinite:
		return fmt.Sprintf(", so the %s are too indefinite; in an H∞ design, raise γ, or use HInfinity and LeastGamma",
			w.weights)
	}
	return fmt.Sprintf("; make the %s more definite, by a larger %s or %s", w.weights, w.q, w.r)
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
		return errorf(ErrSingular, "the extended pencil is singular%s: %s", rcond, w.useless)
	case equation.SingularBasis:
		return errorf(errors.Join(ErrSingular, ErrNoSolution), "U₁₁ is singular%s, so X = U₂₁U₁₁⁻¹ does not exist "+
			"to working precision", rcond)
	}
	if w.nearBoundary(f.Eigenvalue()) {
		return errorf(ErrSingular, "the Lyapunov operator is singular: %s has the eigenvalue %s, "+
			"which lies on the stability boundary", cmp.Or(w.loop, w.a), formatPole(f.Eigenvalue()))
	}
	first, second := f.Eigenvalue(), w.region().Mirror(f.Eigenvalue())
	if real(first) > real(second) {
		first, second = second, first
	}
	return errorf(ErrSingular, "the Lyapunov operator is singular: %s has the eigenvalues %s and %s, "+
		"which mirror each other in the stability boundary",
		cmp.Or(w.loop, w.a), formatPole(first), formatPole(second))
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
			"start there; %s", formatPole(f.Eigenvalue()), remedy)
	case equation.Unstable:
		return errorf(ErrNoConvergence, "the %v method reached an X that leaves a pole at %s; %s",
			Method(f.Method), formatPole(f.Eigenvalue()), remedy)
	}
	return errorf(ErrNoConvergence, "the %v method did not converge in %d steps; %s", Method(f.Method), f.Count, remedy)
}

func countError(kind error, f equation.Failure) error {
	return errorf(kind, "%d eigenvalues lie on the wanted side of the stability boundary, not %.0f: "+
		"the others are on it, to working precision", f.Count, f.Value)
}
