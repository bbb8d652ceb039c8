// Package riccati is the strategy of a solve: balance the problem, try each
// method, refine the candidate, and diagnose a failure. The stages themselves are
// in the packages that it imports.
package riccati

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/doubling"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/newton"
	"github.com/riccati/riccati/internal/kernels/precise"
	"github.com/riccati/riccati/internal/kernels/simd"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

// worthPolishing is the error estimate from which double-double is asked for the last digits.
const worthPolishing = 1e-14

// Config steers a solve. Its zero value gives the defaults.
type Config struct {
	equation.Goal
	Method                                 equation.Method
	Units                                  balance.Units
	Unrefined, Marginal, InverseSymplectic bool
	// LeaveUnreachable leaves the modes on the boundary alone that no input reaches.
	LeaveUnreachable bool
	// Brief accepts the first failure, with no retry and no search for its cause.
	Brief bool
	// WideX asks for the low part of X.
	WideX           bool
	PencilTolerance float64
	// Guess is in the caller's units.
	Guess dense.Matrix
}

// Step is one step of a solve, as package lqr receives it.
type Step equation.Step

// strategy is what stays the same throughout a solve. Its methods take a result
// whose matrices they may overwrite.
type strategy struct {
	given *equation.Problem
	p     *balance.Problem
	*Config
}

// Solve finds the solution of p whose poles lie in the region that c names, or
// the reason why it cannot.
func Solve(w *dense.Workspace, p *equation.Problem, c *Config) (equation.Result, equation.Failure) {
	if c.LeaveUnreachable {
		return solveReachable(w, p, c)
	}
	balanced, failure := balance.New(w, p, c.Units)
	if failure.Failed() {
		return equation.Result{}, failure
	}
	s := strategy{p, balanced, c}
	result := equation.NewResult(w, p)
	if c.WideX {
		result.XLo = w.Zeros(p.A.Rows, p.A.Rows)
	}
	failure = s.attempt(w, &result)
	switch {
	case failure.Failed() && c.Brief:
		failure = equation.Unresolved()
	case failure.Failed():
		result, failure = s.diagnose(w, result, failure)
	}
	if failure.Failed() {
		return equation.Result{}, failure
	}
	if result.Error > worthPolishing && !c.Unrefined && !c.Brief {
		result = precise.Polish(w, balanced, c.Goal, result)
	}
	failure = balanced.Restore(w, &result)
	if c.Unrefined {
		result.Error, result.Refinements = math.NaN(), 0
	}
	return result, failure
}

var (
	directMethods = []equation.Method{equation.Doubling, equation.Schur, equation.Pencil}
	// In discrete time the pencil is safer than inverting A.
	withoutSchur = []equation.Method{equation.Doubling, equation.Pencil}
)

// plan lists the direct methods to try, fastest first.
func (s strategy) plan() []equation.Method {
	if i := slices.Index(directMethods, s.Method); i >= 0 {
		return directMethods[i : i+1]
	}
	if s.p.Discrete && !s.InverseSymplectic {
		return withoutSchur
	}
	return directMethods
}

// attempt tries the guess, and then each method.
func (s strategy) attempt(w *dense.Workspace, result *equation.Result) (failure equation.Failure) {
	if s.Guess.Present() {
		failure = s.iterateFromGuess(w, result)
		if !failure.Failed() || s.Method == equation.Newton {
			return failure
		}
	}
	if s.Method == equation.Newton {
		result.X.Zero()
		return s.iterate(w, result)
	}
	for _, method := range s.plan() {
		result.Method = method
		result.Effort, failure = s.approximate(w, &s.p.Problem, method, result.X)
		if !failure.Failed() {
			failure = s.certify(w, result)
		}
		failure.Method = method
		if !failure.Failed() || failure.RulesOutOtherMethods(&s.p.Problem) || w.Stopped() {
			break
		}
	}
	return failure
}

// approximate sets x by one of the direct methods.
func (s strategy) approximate(
	w *dense.Workspace, p *equation.Problem, method equation.Method, x dense.Matrix,
) (equation.Effort, equation.Failure) {
	if method == equation.Doubling {
		return doubling.Solve(w, p, s.Goal, x)
	}
	form := subspace.Form{Method: method, InverseSymplectic: s.InverseSymplectic, PencilTolerance: s.PencilTolerance}
	iterations, failure := form.Solve(w, p, s.Goal, x)
	return equation.Effort{Iterations: iterations}, failure
}

// certify verifies the candidate and, unless told not to, refines it.
func (s strategy) certify(w *dense.Workspace, candidate *equation.Result) equation.Failure {
	if s.p.HasNoCost() && s.solveByZero(w, candidate) {
		return equation.Failure{}
	}
	if s.Unrefined {
		return newton.Verify(w, s.p, s.Goal, candidate)
	}
	return newton.Refine(w, s.p, s.Goal, candidate, dense.Extended)
}

func (s strategy) iterateFromGuess(w *dense.Workspace, result *equation.Result) equation.Failure {
	result.X.ScaleSides(s.p.EquationInverse, s.Guess, s.p.EquationInverse)
	failure := s.iterate(w, result)
	if result.Iterations == 0 && failure.Reason == equation.Unstable {
		failure.Reason = equation.BadGuess
	}
	return failure
}

// iterate runs Newton's method as the method itself.
func (s strategy) iterate(w *dense.Workspace, start *equation.Result) equation.Failure {
	start.Method, start.Effort = equation.Newton, equation.Effort{}
	if s.p.HasNoCost() && s.solveByZero(w, start) {
		return equation.Failure{}
	}
	failure := newton.Refine(w, s.p, s.Goal, start, dense.Precision(!s.Unrefined))
	if s.Unrefined && !failure.Failed() {
		failure = newton.Verify(w, s.p, s.Goal, start)
	}
	failure.Method = equation.Newton
	return failure
}

// solveByZero settles a problem with no cost if its plant is stable. No other
// candidate could approach its X = 0 in relative terms.
func (s strategy) solveByZero(w *dense.Workspace, candidate *equation.Result) bool {
	defer w.Release(w.Mark())
	zero := candidate.Like(w)
	zero.X.Zero()
	if failure := newton.Refine(w, s.p, s.Goal, &zero, dense.Extended); failure.Failed() {
		return false
	}
	candidate.Assign(&zero)
	candidate.Effort = zero.Effort
	return true
}

// Scratch returns room for a solve on any path, in float64s and ints, so that a
// fallback allocates no more than the first solve did. Large problems get what
// the default path needs in its careful form, which keeps them under 40·n².
func Scratch(n, m int) (floats int64, ints int) {
	const (
		largeOrder                       = 200
		everyPathSquares, defaultSquares = 80, 28
	)
	rows, inputs := int64(dense.Padded(n)+simd.MaxLanes), int64(dense.Padded(m)+simd.MaxLanes)
	squares := int64(defaultSquares)
	if n < largeOrder {
		squares = everyPathSquares
	}
	matrices := int64(n)*(squares*rows+6*inputs) + int64(m)*(12*rows+16*inputs)
	vectors := 200 * (rows + inputs)
	return matrices + vectors, 16*(n+m) + 32
}
