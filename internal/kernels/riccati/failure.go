package riccati

// Reason is why a computation failed. Where it has numbers, the comment names
// the fields of Failure that hold them.
type Reason uint8

// The reasons. Package lqr words them.
const (
	Succeeded Reason = iota

	SingularE        // Value is the reciprocal condition number, also of the next five
	SingularR        // and a method must invert it
	SingularWeight   // R + BᵀXB, or I + GX
	SingularA        // and the symplectic matrix needs its inverse
	SingularPencil   //
	SingularBasis    // the upper half of the wanted subspace's basis
	SingularOperator // Eigenvalue and Partner resonate; they are NaN if unknown
	IndefiniteX      // Value is its least eigenvalue

	NoSchurForm  // QR or QZ did not converge
	NoOrdering   // a swap was rejected
	WrongCount   // Count eigenvalues, not n, lie in the region
	NotConverged // after Count steps
	BadGuess     // the initial guess is not stabilizing
	Unstable     // a candidate leaves a pole at Eigenvalue

	LargeResidual   // Value
	Inaccurate      // Value is the error estimate
	Unrepresentable // a result overflows or underflows

	Unreachable      // the mode at Eigenvalue, in States
	Unweighted       // the boundary mode at Eigenvalue, in States
	Marginal         // Newton's method tends to a pole at Eigenvalue, in States
	BoundarySpectrum // the pencil has Eigenvalue on the boundary, and there is no limit
	NoGraph          // the wanted subspace is not of the form [I; X]
)

// Failure is the outcome of a computation. It is a value, not an error, so that
// a method can fail and the next succeed without an allocation.
type Failure struct {
	Reason              Reason
	Method              Method
	Count               int
	Value               float64
	Eigenvalue, Partner complex128
	States              []int // on the Workspace
}

// set records a failure, and returns false for its caller to return.
func (f *Failure) set(reason Reason, value float64) bool {
	*f = Failure{Reason: reason, Value: value}
	return false
}

func (f *Failure) setCount(reason Reason, count int) bool {
	*f = Failure{Reason: reason, Count: count}
	return false
}

func (f *Failure) setMode(reason Reason, eigenvalue complex128, states []int) bool {
	*f = Failure{Reason: reason, Eigenvalue: eigenvalue, States: states}
	return false
}
