package lqr

import (
	"errors"
	"fmt"
)

// Errors are matched with [errors.Is]. Their text names the argument or the
// numbers at fault and, where there is one, the remedy.
var (
	// ErrShape is an argument that is nil, empty or of the wrong size.
	ErrShape = errors.New("lqr: wrong shape")
	// ErrNotFinite is an argument that holds a NaN or an infinity.
	ErrNotFinite = errors.New("lqr: not finite")
	// ErrNotSymmetric is a symmetric argument whose relative asymmetry exceeds √ε.
	ErrNotSymmetric = errors.New("lqr: not symmetric")
	// ErrOption is an invalid setting, a contradiction, or an option that the
	// function cannot honour.
	ErrOption = errors.New("lqr: invalid option")
	// ErrTooLarge is more than 8192 states or inputs.
	ErrTooLarge = errors.New("lqr: too large")
	// ErrSingular is a singular E, R of a CARE, R + BᵀXB, pencil or Lyapunov
	// operator, or a singular matrix that the chosen method must invert.
	ErrSingular = errors.New("lqr: singular")
	// ErrIndefinite is a matrix that must be positive semidefinite and is not.
	ErrIndefinite = errors.New("lqr: indefinite")
	// ErrNoSolution says that there is no stabilizing solution.
	ErrNoSolution = errors.New("lqr: no stabilizing solution")
	// ErrNotStabilizable is a mode that is not stable and out of the inputs'
	// reach. It comes as a [*ModeError], and also matches ErrNoSolution.
	ErrNotStabilizable = fmt.Errorf("%w: not stabilizable", ErrNoSolution)
	// ErrMarginal is a pole that would stay on the stability boundary. It comes
	// as a [*ModeError], and also matches ErrNoSolution.
	ErrMarginal = fmt.Errorf("%w: a pole stays on the boundary", ErrNoSolution)
	// ErrInfeasible says that no gain keeps the level of [HInfinity]. It also matches ErrNoSolution.
	ErrInfeasible = fmt.Errorf("%w: the level is infeasible", ErrNoSolution)
	// ErrNoConvergence is an iteration or a reordering that failed.
	ErrNoConvergence = errors.New("lqr: no convergence")
	// ErrInaccurate is a result that could not be trusted to 1e-6, or that
	// float64 cannot represent.
	ErrInaccurate = errors.New("lqr: inaccurate")
)

// explained gives a kind of error a text of its own.
type explained struct {
	kind error
	text string
}

func errorf(kind error, format string, args ...any) error {
	return &explained{kind, fmt.Sprintf(format, args...)}
}

func (e *explained) Error() string { return "lqr: " + e.text }

func (e *explained) Unwrap() error { return e.kind }

// ModeError names the mode that rules out a stabilizing solution. It matches
// [ErrNotStabilizable] or [ErrMarginal].
type ModeError struct {
	// Eigenvalue is the mode's; of a complex pair, the one above the real axis.
	Eigenvalue complex128
	// States are those that take most part in the mode, counted from zero, the
	// most important first.
	States []int

	cause explained
}

func (e *ModeError) Error() string {
	return fmt.Sprintf("lqr: the mode at %s%s %s", formatPole(e.Eigenvalue), formatStates(e.States), e.cause.text)
}

// Unwrap returns the error that [errors.Is] matches.
func (e *ModeError) Unwrap() error { return e.cause.kind }

// formatPole writes a real number, or a conjugate pair.
func formatPole(pole complex128) string {
	re := real(pole)
	if re == 0 {
		re = 0 // not −0
	}
	if imag(pole) == 0 {
		return fmt.Sprintf("%.6g", re)
	}
	return fmt.Sprintf("%.6g ± %.6gi", re, max(imag(pole), -imag(pole)))
}

func formatStates(states []int) string {
	switch len(states) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf(" (mostly state %d)", states[0])
	}
	text := fmt.Sprint(" (mostly states ", states[0])
	for _, state := range states[1:] {
		text += fmt.Sprint(", ", state)
	}
	return text + ")"
}
