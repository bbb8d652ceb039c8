package lqr

import "fmt"

// Domain is continuous or discrete time. The zero value is invalid.
type Domain int

// The time domains.
const (
	Continuous Domain = iota + 1
	Discrete
)

func (d Domain) String() string {
	switch d {
	case Continuous:
		return "continuous"
	case Discrete:
		return "discrete"
	}
	return fmt.Sprintf("Domain(%d)", int(d))
}

func (d Domain) check() error {
	if d != Continuous && d != Discrete {
		return errorf(ErrOption, "d is %v, want Continuous or Discrete", d)
	}
	return nil
}

// Method is a way to find X.
type Method int

// The methods.
const (
	// MethodAuto tries the fastest method first, and the others if that one's
	// result cannot be verified.
	MethodAuto Method = iota
	// MethodSchur orders the Schur form of the Hamiltonian or symplectic matrix.
	// It inverts R and E, and in discrete time A.
	MethodSchur
	// MethodPencil orders the generalized Schur form of the extended pencil. It
	// inverts none of R, A and E, and is the slowest.
	MethodPencil
	// MethodDoubling is the structure-preserving doubling algorithm, and the
	// fastest. It inverts R and E, and needs weight on every unstable mode.
	MethodDoubling
	// MethodNewton is Newton's method with a line search. It starts from
	// [WithInitialGuess], or else from zero if that stabilizes, or else from the
	// solution of an easier problem.
	MethodNewton
)

func (m Method) String() string {
	if m < MethodAuto || m > MethodNewton {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return [...]string{
		MethodAuto: "auto", MethodSchur: "Schur", MethodPencil: "pencil",
		MethodDoubling: "doubling", MethodNewton: "Newton",
	}[m]
}
