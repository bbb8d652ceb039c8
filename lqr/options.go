package lqr

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// An Option describes the problem or steers the computation. A function that
// cannot honour an option returns [ErrOption]. Of an option given twice, the
// later one holds.
type Option func(*settings)

// WithE gives the nonsingular descriptor matrix E of Eẋ = Ax + Bu.
func WithE(e mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optE
		s.e = e
	}
}

// WithCrossWeight gives the n×m cross weight L: the cost has the term 2xᵀLu.
// For [Kalman] it is the cross covariance of the process and sensor noises.
func WithCrossWeight(l mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optCrossWeight
		s.cross = l
	}
}

// WithFactoredR gives R = DᵀD by its p×m factor; pass nil for r. An upper
// triangular D, such as a Cholesky factor, is used as it is. In discrete time
// the gain then comes from an update of the factor, not from R + BᵀXB.
func WithFactoredR(d mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optFactoredR
		s.rFactor = d
	}
}

// WithFactoredQ gives Q = CᵀC by its p×n factor; pass nil for q. The solution is
// that of the exact product, not of its rounding.
func WithFactoredQ(c mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optFactoredQ
		s.qFactor = c
	}
}

// WithG gives the symmetric G that stands for BR⁻¹Bᵀ; pass nil for b and r.
//
//	CARE   AᵀXE + EᵀXA − EᵀXGXE + Q = 0
//	DARE   AᵀX(I + GX)⁻¹A − EᵀXE + Q = 0
//
// In a CARE the term may also stand beside one from b and r. The closed loop
// includes G's feedback.
func WithG(g mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optG
		s.g = g
	}
}

// WithTranspose puts Aᵀ and Eᵀ in place of A and E, which gives the estimator's
// equation. b stays n×m (pass c.T()) and K stays m×n, so Kᵀ is the estimator's
// gain, and the closed loop is A − KᵀBᵀ.
func WithTranspose() Option { return func(s *settings) { s.given |= optTranspose } }

// WithSpectral poses the spectral factorization problem, B = Cᵀ and R = D + Dᵀ,
// for an m×n c and an m×m d; pass nil for b and r.
func WithSpectral(c, d mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optSpectral
		s.spectralC, s.spectralD = c, d
	}
}

// WithMethod uses this method and no fallback. Where it does not apply, or
// fails, the result is an error.
func WithMethod(m Method) Option {
	return func(s *settings) {
		s.given |= optMethod
		s.method = m
	}
}

// WithAntiStabilizing asks for the solution whose closed loop is wholly unstable.
func WithAntiStabilizing() Option { return func(s *settings) { s.given |= optAntiStabilizing } }

// WithoutScaling skips the balancing of states, inputs, equations and cost.
func WithoutScaling() Option { return func(s *settings) { s.given |= optWithoutScaling } }

// WithoutRefinement skips the extended-precision Newton steps. The residual and
// the closed loop's stability are still verified; the error in X is not. Where float64
// cannot verify them, X is refined after all. A horizon's recursion runs in plain float64.
func WithoutRefinement() Option { return func(s *settings) { s.given |= optWithoutRefinement } }

// WithInitialGuess starts Newton's method at x0, which may be the X of a
// [Solver]'s destination. MethodAuto starts cold if x0 does not lead to the solution.
func WithInitialGuess(x0 mat.Matrix) Option {
	return func(s *settings) {
		s.given |= optInitialGuess
		s.guess = x0
	}
}

// WithMarginal accepts the limiting solution, with poles on the stability
// boundary, where there is no stabilizing one: an unweighted integrator is then
// left alone.
func WithMarginal() Option { return func(s *settings) { s.given |= optMarginal } }

// WithUnreachableModes leaves the modes alone that lie on the stability boundary
// and that no input moves, such as a quaternion's length, a constant reference or
// a floating robot's momentum. K is then the limit of the finite-horizon gain as
// the horizon grows. X is the limit of the cost, and nil where that is infinite.
// Residual and ErrorEstimate are those of the reachable part.
//
// Such models come from finite differences, so a reach below √ε of the plant's
// norm counts as none, and a Jordan block that such noise has split still counts
// as on the boundary. An unreachable mode that is clearly unstable is still
// [ErrNotStabilizable]. Without such a mode the option changes nothing. For
// [Kalman] the modes are those that no sensor sees.
func WithUnreachableModes() Option { return func(s *settings) { s.given |= optUnreachableModes } }

// WithMaxIterations caps each iteration: at k steps of doubling, k Newton steps,
// and k sweeps of QR or QZ for each eigenvalue. A method that reaches the cap
// has failed.
func WithMaxIterations(k int) Option {
	return func(s *settings) {
		s.given |= optMaxIterations
		s.maxIterations = k
	}
}

// WithPencilTolerance sets the reciprocal condition number at or below which
// the extended pencil counts as singular. Zero or less gives the default, ε.
func WithPencilTolerance(tol float64) Option {
	return func(s *settings) {
		s.given |= optPencilTolerance
		s.pencilTolerance = tol
	}
}

// WithInverseSymplectic makes the discrete Schur method use the inverse of the
// symplectic matrix that [OrderedSchur] shows.
func WithInverseSymplectic() Option { return func(s *settings) { s.given |= optInverseSymplectic } }

// WithWorkers uses at most k goroutines; the default is GOMAXPROCS. Results do
// not depend on k, and small problems start none.
func WithWorkers(k int) Option {
	return func(s *settings) {
		s.given |= optWorkers
		s.workers = k
	}
}

// WithContext stops the call soon after ctx is done, and returns its error.
func WithContext(ctx context.Context) Option {
	return func(s *settings) {
		s.given |= optContext
		s.context = ctx
	}
}

// Step is the progress of a solve, as [WithTrace] reports it.
type Step struct {
	Method Method
	// Iteration counts from one within a run of the method. The Schur and pencil
	// methods report once, with their number of sweeps.
	Iteration int
	// Refinement marks the Newton steps that polish a solution already found.
	Refinement bool
	// Size is the relative change in X, and Residual the relative residual
	// before it. Either is NaN where the method does not know it.
	Size, Residual float64
}

// WithTrace calls trace after each step, on the calling goroutine.
func WithTrace(trace func(Step)) Option {
	return func(s *settings) {
		s.given |= optTrace
		s.trace = trace
	}
}

// Output is a set of results of [Gain] or [Residual].
type Output uint

// The results that [WithOutputs] chooses from. Join them with |.
const (
	OutputK Output = 1 << iota
	OutputH
	OutputF
	OutputProduct
	OutputMatrix
	OutputClosedLoop
	OutputNorms
)

// WithOutputs chooses what [Gain] or [Residual] computes; the other results are
// nil or zero. By default Gain computes all except Product, and Residual everything.
func WithOutputs(set Output) Option {
	return func(s *settings) {
		s.given |= optOutputs
		s.outputs = set
	}
}
