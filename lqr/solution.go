package lqr

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Solution is a verified solution of a Riccati equation.
type Solution struct {
	X *mat.SymDense
	// K is the m×n gain of u = −Kx. It is nil where there is no B.
	K *mat.Dense
	// ClosedLoop is A − BK, less the feedback through G if there is one.
	ClosedLoop *mat.Dense
	// Residual is the Frobenius norm of the equation's left side, over the sum of
	// its terms' norms.
	Residual float64
	// ErrorEstimate estimates ‖X − X*‖/‖X*‖, where X* solves the equation exactly
	// for the given data. It is NaN with [WithoutRefinement].
	ErrorEstimate float64
	// Method is the one that produced X, never MethodAuto.
	Method Method
	// Iterations counts that method's steps or sweeps.
	Iterations int
	// Refinements counts the extended-precision Newton steps that polished X.
	// With MethodNewton they are the last of the Iterations.
	Refinements int

	e *mat.Dense
}

func (s *Solver) solve(function string, d Domain, dst *Solution, args *arguments, opts []Option) error {
	if s == nil || dst == nil {
		return errNoDestination()
	}
	c := &s.call
	c.begin(function, d, problemOptions|solveOptions, opts)
	defer c.end()
	c.load(args)
	return c.solveInto(dst)
}

// solve solves c.problem, unless the call has failed already.
func (c *call) solve(result *riccati.Result) error {
	config := c.steering()
	if c.has(optInitialGuess) {
		config.Guess = c.readSymmetric(nameGuess, c.guess, c.problem.A.Rows)
	}
	if c.err != nil {
		return c.err
	}
	return c.outcome(riccati.Solve(&c.work, &c.problem, &config, result, &c.failure))
}

func (c *call) solveInto(dst *Solution) error {
	var result riccati.Result
	if err := c.solve(&result); err != nil {
		return err
	}
	dst.X, dst.K = storeSymmetric(dst.X, result.X), store(dst.K, result.K)
	dst.ClosedLoop, dst.e = c.storeOriented(dst.ClosedLoop, result.ClosedLoop), c.storeOriented(dst.e, c.problem.E)
	dst.Residual, dst.ErrorEstimate = result.Residual, result.Error
	dst.Method, dst.Iterations, dst.Refinements = Method(result.Method), result.Iterations, result.Refinements
	return nil
}

// Poles computes the eigenvalues of the closed loop (ClosedLoop, E). They come
// by ascending real part, with each conjugate pair together.
func (s *Solution) Poles() ([]complex128, error) {
	if s == nil {
		return nil, errorf(ErrShape, "the Solution is nil")
	}
	solver := borrow()
	defer solvers.Put(solver)
	c := &solver.call
	c.begin("Poles", Continuous, 0, nil)
	defer c.end()
	n := c.order("ClosedLoop", s.ClosedLoop)
	c.reserve(n, 0)
	loop, e := c.read("ClosedLoop", s.ClosedLoop, n, n), dense.Matrix{}
	if s.e != nil {
		c.shape("E", s.e, n, n)
		e = c.read("E", s.e, n, n)
	}
	if c.err != nil {
		return nil, c.err
	}
	poles, ok := riccati.Poles(&c.work, make([]complex128, 0, n), loop, e, &c.failure)
	return poles, c.outcome(ok)
}

// String returns a short report, with K if it is small.
func (s *Solution) String() string {
	if s == nil || s.X == nil {
		return "no solution"
	}
	var inputs int
	if s.K != nil {
		inputs, _ = s.K.Dims()
	}
	var report strings.Builder
	fmt.Fprintf(&report, "n = %d, m = %d: %v method, iterations %d, refinements %d\nresidual %.1e",
		s.X.SymmetricDim(), inputs, s.Method, s.Iterations, s.Refinements, s.Residual)
	if !math.IsNaN(s.ErrorEstimate) {
		fmt.Fprintf(&report, ", error estimate %.1e", s.ErrorEstimate)
	}
	if 0 < inputs && inputs <= 4 && s.X.SymmetricDim() <= 8 {
		fmt.Fprintf(&report, "\nK = %.5g", mat.Formatted(s.K, mat.Prefix("    "), mat.Squeeze()))
	}
	return report.String()
}
