package lqr

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Solution is a verified solution of a Riccati equation. A copy of the struct shares
// its matrices, which a [Solver] overwrites; use [Solution.Clone] to keep one.
type Solution struct {
	// X is nil only where [WithUnreachableModes] leaves the cost infinite.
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
	// Unreachable is the number of modes that [WithUnreachableModes] left alone.
	Unreachable int

	e *mat.Dense
}

func (s *Solver) solve(f *function, d Domain, dst *Solution, args *arguments, opts []Option) error {
	return run(s, dst, f, d, opts, func(c *call) error {
		p := load(c, args)
		return solveInto(c, dst, &p)
	})
}

// configure returns the steering of a solve of p, with its initial guess.
func configure(c *call, p *equation.Problem) riccati.Config {
	config := c.steering()
	if c.has(optInitialGuess) {
		config.Guess = c.readSymmetric(nameGuess, c.guess, p.A.Rows)
	}
	return config
}

func solveInto(c *call, dst *Solution, p *equation.Problem) error {
	config := configure(c, p)
	if c.err != nil {
		return c.err
	}
	result, failure := riccati.Solve(&c.work, p, &config)
	err := c.outcome(failure)
	if err == nil {
		dst.store(&result, p.E, c.has(optTranspose))
	}
	return err
}

func (s *Solution) store(result *equation.Result, e dense.Matrix, transposed bool) {
	if result.Unbounded {
		s.X = nil
	} else {
		s.X = storeSymmetric(s.X, result.X)
	}
	s.K, s.Unreachable = store(s.K, result.K), result.Unreachable
	s.ClosedLoop = storeOriented(s.ClosedLoop, result.ClosedLoop, transposed)
	s.e = storeOriented(s.e, e, transposed)
	s.Residual, s.ErrorEstimate = result.Residual, result.Error
	s.Method, s.Iterations, s.Refinements = Method(result.Method), result.Iterations, result.Refinements
}

var polesFunction = function{"Poles", 0, &regulatorWords}

// Poles computes the eigenvalues of the closed loop (ClosedLoop, E). They come
// by ascending real part, with each conjugate pair together. Those of a long
// delay line are ill-conditioned: rounding scatters d poles at zero over a circle
// of radius 1e-16^(1/d), without harm to the gain.
func (s *Solution) Poles() ([]complex128, error) {
	if s == nil {
		return nil, errorf(ErrShape, "the Solution is nil")
	}
	return value(compute(&polesFunction, Continuous, nil, func(c *call, dst *[]complex128) error {
		n := c.order("ClosedLoop", s.ClosedLoop)
		c.reserve(n, 0)
		loop, e := c.read("ClosedLoop", s.ClosedLoop, n, n), dense.Matrix{}
		if s.e != nil {
			e = c.checkAndRead("E", s.e, n, n)
		}
		if c.err != nil {
			return c.err
		}
		poles, failure := diagnose.Poles(&c.work, loop, e)
		*dst = poles
		return c.outcome(failure)
	}))
}

// sizes returns the numbers of states and inputs, as far as s has the matrices that tell.
func (s *Solution) sizes() (states, inputs int) {
	if s.X != nil {
		states = s.X.SymmetricDim()
	} else if s.ClosedLoop != nil {
		states, _ = s.ClosedLoop.Dims()
	}
	if s.K != nil {
		inputs, _ = s.K.Dims()
	}
	return states, inputs
}

// String returns a short report, with K if it is small.
func (s *Solution) String() string {
	if s == nil || s.X == nil && s.ClosedLoop == nil {
		return "no solution"
	}
	states, inputs := s.sizes()
	var report strings.Builder
	fmt.Fprintf(&report, "n = %d, m = %d: %v method, iterations %d, refinements %d\nresidual %.1e",
		states, inputs, s.Method, s.Iterations, s.Refinements, s.Residual)
	if !math.IsNaN(s.ErrorEstimate) {
		fmt.Fprintf(&report, ", error estimate %.1e", s.ErrorEstimate)
	}
	if s.Unreachable > 0 {
		fmt.Fprintf(&report, ", unreachable modes %d", s.Unreachable)
	}
	const mostRows, mostCols = 4, 8 // of a K that is shown
	if 0 < inputs && inputs <= mostRows && states <= mostCols {
		fmt.Fprintf(&report, "\nK = %.5g", mat.Formatted(s.K, mat.Prefix("    "), mat.Squeeze()))
	}
	return report.String()
}
