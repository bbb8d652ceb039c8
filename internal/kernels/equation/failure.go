package equation

import (
	"math"
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Reason is why a computation failed. Where it has numbers, the comment names
// the parts of Failure that hold them.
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
	SingularOperator // Eigenvalue has a mirror image among the eigenvalues
	IndefiniteX      // Value is its least eigenvalue

	IndefiniteWeight // R + BᵀXB is not positive definite; Weight is Semidefinite if it is singular
	Infeasible       // no gain reaches the level Value
	PoleAtRest       // of the closed loop, which then has no steady state
	ZeroAtRest       // of the plant, which then cannot hold its outputs
	Escapes          // X becomes infinite after the time Value

	NoSchurForm  // QR or QZ did not converge
	NoOrdering   // a swap was rejected
	WrongCount   // Count eigenvalues, not Value, lie in the region
	NotConverged // after Count steps
	BadGuess     // the initial guess is not stabilizing
	Unstable     // a candidate leaves a pole at Eigenvalue

	Inaccurate      // Value is the error estimate
	Unrepresentable // a result overflows or underflows

	Unreachable      // the mode at Eigenvalue, in States
	ReachedByNoise   // Count modes on the boundary
	Unweighted       // the boundary mode at Eigenvalue, in States
	Marginal         // Newton's method tends to a pole at Eigenvalue, in States
	BoundarySpectrum // the pencil has Eigenvalue on the boundary, and there is no limit
	NoGraph          // the wanted subspace is not of the form [I; X]
)

// Signature says which signs a symmetric matrix has among its eigenvalues.
type Signature uint8

// The signatures.
const (
	Positive Signature = iota
	Semidefinite
	Indefinite
	Negative
)

// Failure is the outcome of a computation, and its zero value is success. It is
// not an error, so that a method can fail and the next succeed without an allocation.
//
// It is four words long, which the compiler keeps in registers. A longer one cost a small
// solve 3% of its time.
type Failure struct {
	Cause
	// Value is also the real part of the Eigenvalue.
	Value, imaginary float64
	// states, on the Workspace, is the first of Count.
	states *int
}

// Cause is what a Failure says in small numbers.
type Cause struct {
	Reason Reason
	Method Method
	// Weight is R's, for BoundarySpectrum and NoGraph.
	Weight Signature
	Count  int32
}

// Eigenvalue returns that of the mode at fault.
func (f Failure) Eigenvalue() complex128 { return complex(f.Value, f.imaginary) }

// States returns those in which the mode at fault lives.
func (f Failure) States() []int {
	if f.states == nil {
		return nil
	}
	return unsafe.Slice(f.states, f.Count)
}

// MovedTo returns f with another Eigenvalue, if it has one.
func (f Failure) MovedTo(eigenvalue complex128) Failure {
	switch f.Reason {
	case SingularOperator, BadGuess, Unstable, Unreachable, Unweighted, Marginal, BoundarySpectrum:
		f.Value, f.imaginary = real(eigenvalue), imag(eigenvalue)
	}
	return f
}

// Failed reports whether f is not success.
func (f Failure) Failed() bool { return f.Reason != Succeeded }

// RulesOutOtherMethods reports whether every method would fail as one just has.
func (f Failure) RulesOutOtherMethods(p *Problem) bool {
	return f.Reason == Marginal || f.Reason == SingularR && !p.Discrete
}

// BlamesTheData reports whether the failure would be a verdict on the problem, which
// a method's own trouble never proves.
func (f Failure) BlamesTheData() bool {
	switch f.Reason {
	case SingularWeight, SingularPencil, SingularBasis, Marginal:
		return true
	}
	return false
}

// AsIndefinite returns the failure of a weight that had to be positive definite, given its factorization's.
func (f Failure) AsIndefinite() Failure {
	if f.Failed() {
		return Failure{Cause: Cause{Reason: IndefiniteWeight, Weight: Semidefinite}}
	}
	return Failure{Cause: Cause{Reason: IndefiniteWeight, Weight: Indefinite}}
}

// Failure returns the failure that has this reason and no numbers.
func (r Reason) Failure() Failure { return Failure{Cause: Cause{Reason: r}} }

// With returns the failure that has this reason and Value.
func (r Reason) With(value float64) Failure { return Failure{Cause: Cause{Reason: r}, Value: value} }

// Counting returns the failure that has this reason and Count.
func (r Reason) Counting(count int) Failure {
	return Failure{Cause: Cause{Reason: r, Count: int32(count)}}
}

// At returns the failure that has this reason and mode.
func (r Reason) At(eigenvalue complex128, states []int) Failure {
	f := r.Counting(len(states))
	f.Value, f.imaginary, f.states = real(eigenvalue), imag(eigenvalue), unsafe.SliceData(states)
	return f
}

// Unresolved is the failure of a problem that was neither solved nor refuted.
func Unresolved() Failure { return Inaccurate.With(math.NaN()) }

// RequireFinite fails unless every entry of the results is finite.
func RequireFinite(results ...dense.Matrix) Failure {
	for _, m := range results {
		if !m.Finite() {
			return Unrepresentable.Failure()
		}
	}
	return Failure{}
}
