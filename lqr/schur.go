package lqr

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

// SchurResult is an ordered real Schur form of order 2n. With V = diag(Scaling)·U,
// the first n columns of V span [I; XE], so that X = V₂₁(E·V₁₁)⁻¹.
type SchurResult struct {
	// S is upper triangular except for 2×2 blocks, and equals UᵀHU for the balanced
	// matrix H = diag(Scaling)⁻¹·H₀·diag(Scaling).
	S *mat.Dense
	// T is nil for a matrix. For a pencil it is upper triangular, and S − λT is
	// the balanced pencil times U, turned from the left by an orthogonal matrix.
	T *mat.Dense
	// U is orthogonal.
	U *mat.Dense
	// Eigenvalues start with the closed loop's n poles. They follow the diagonal,
	// except that for the symplectic matrix that is not inverted, whose leading
	// block holds the poles' reciprocals, the two halves are exchanged.
	Eigenvalues []complex128
	// RCond is the reciprocal 1-norm condition number of U₁₁.
	RCond float64
	// FormRCond is that of A for a symplectic matrix, the RCond of [Pencil] for a
	// pencil, and one for a Hamiltonian matrix. It is that of the balanced data, unless
	// [WithoutScaling] is given.
	FormRCond float64
	// Scaling has 2n powers of two, which are ones with [WithoutScaling].
	Scaling []float64
}

// SubspaceError is the error of [OrderedSchur] where the form exists but U₁₁ is
// singular, so that X does not. It matches [ErrSingular] and [ErrNoSolution].
type SubspaceError struct {
	// Form is complete and ordered.
	Form *SchurResult

	error
}

// Unwrap returns the error that [errors.Is] matches.
func (e *SubspaceError) Unwrap() error { return e.error }

var schurFunction = function{"OrderedSchur", problemOptions | schurOptions, &regulatorWords}

// OrderedSchur computes the Schur form from which [MethodSchur] reads X. With
// G = BR⁻¹Bᵀ, and L folded into A and Q, it is that of
//
//	continuous    discrete
//	[  A  −G  ]   [ A⁻¹     A⁻¹G      ]
//	[ −Q  −Aᵀ ]   [ QA⁻¹  Aᵀ + QA⁻¹G ]
//
// or with [WithInverseSymplectic] of the second one's inverse. With [WithE] or
// WithMethod(MethodPencil) it is the generalized form of [Pencil]'s result. If
// MethodSchur or WithInverseSymplectic is asked for together with E, then E⁻¹A
// and E⁻¹B stand for A and B, and V₂₁V₁₁⁻¹ is EᵀXE.
//
// It does not judge eigenvalues on the stability boundary. Rounding puts each on one
// side or the other, and the error is [ErrNoSolution] only if that leaves other than
// n on the wanted side. So a form may be returned where CARE says [ErrMarginal].
//
// It takes the options of [CARE], except [WithoutRefinement], [WithInitialGuess],
// [WithMarginal] and [WithUnreachableModes].
func OrderedSchur(d Domain, a, b, q, r mat.Matrix, opts ...Option) (*SchurResult, error) {
	return compute(&schurFunction, d, opts, func(c *call, dst *SchurResult) error {
		form, err := c.chooseForm()
		if err != nil {
			return err
		}
		p := load(c, &arguments{a: a, b: b, q: q, r: r})
		if c.err != nil {
			return c.err
		}
		config := c.steering()
		ordered, failure := form.Decompose(&c.work, &p, config.Units, config.Goal)
		if !failure.Failed() {
			failure = equation.RequireFinite(ordered.S, ordered.T)
		}
		err = c.outcome(failure)
		switch {
		case c.work.Stopped():
			return c.work.Context.Err()
		case failure.Reason == equation.WrongCount:
			return countError(ErrNoSolution, failure)
		case failure.Reason == equation.SingularBasis:
			dst.fill(&ordered)
			return &SubspaceError{dst, err}
		case err == nil:
			dst.fill(&ordered)
		}
		return err
	})
}

// chooseForm returns the form that the options of OrderedSchur ask for.
func (s *settings) chooseForm() (subspace.Form, error) {
	form := subspace.Form{
		Method: equation.Schur, InverseSymplectic: s.has(optInverseSymplectic), PencilTolerance: s.pencilTolerance,
	}
	pencilByDefault := s.method == MethodAuto && s.has(optE) && !form.InverseSymplectic
	switch {
	case s.method == MethodDoubling || s.method == MethodNewton:
		return form, errorf(ErrOption, "OrderedSchur cannot honour WithMethod: the %v method has no Schur form",
			s.method)
	case s.method == MethodPencil || pencilByDefault:
		form.Method = equation.Pencil
	case s.has(optPencilTolerance):
		return form, errorf(ErrOption, "WithPencilTolerance needs a pencil; add WithMethod(MethodPencil)")
	}
	return form, nil
}

func (s *SchurResult) fill(form *subspace.Ordered) {
	order := form.Order()
	*s = SchurResult{
		S: store(nil, form.S), T: store(nil, form.T), U: storeTransposed(nil, form.Zt),
		Eigenvalues: make([]complex128, order), RCond: form.RCond, FormRCond: form.PairRCond,
		Scaling: slices.Clone(form.Units),
	}
	for k := range order {
		at := k
		if form.Reciprocal {
			at = (k + order/2) % order
		}
		s.Eigenvalues[at] = form.Eigenvalue(k)
	}
}
