package riccati

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Result is a verified solution.
type Result struct {
	// K is absent where B is.
	X, K, ClosedLoop        dense.Matrix
	Residual, Error         float64
	Method                  Method
	Iterations, Refinements int
}

// solver is one solve. Until the end, its Result is in the balanced units.
type solver struct {
	w *dense.Workspace
	f *Failure
	c Config
	balanced
	Result
	region lyapunov.Region
	// residualUnits turn a balanced term's norm into a multiple of the caller's.
	residualUnits []float64
}

// Solve finds the solution of p whose poles lie in the region that c names, or
// sets f to the reason why it cannot.
func Solve(w *dense.Workspace, p *Problem, c *Config, result *Result, f *Failure) bool {
	s := solver{w: w, f: f, c: *c, region: c.region(p)}
	if !s.prepare(w, p, c.Unscaled, f) {
		return false
	}
	n := p.A.Rows
	s.X, s.ClosedLoop = w.Matrix(n, n), w.Matrix(n, n)
	if p.B.Present() {
		s.K = w.Matrix(p.B.Cols, n)
	}
	if s.State != nil {
		s.residualUnits = w.Floats(n)
		dense.RowVector(s.residualUnits).Scaled(slices.Min(s.State), dense.RowVector(s.stateInverse))
	}
	if found := s.attempt() || s.diagnose(); !found || !s.restoreUnits() {
		return false
	}
	if c.Unrefined {
		s.Error, s.Refinements = math.NaN(), 0
	}
	*result = s.Result
	return true
}

// plan lists the methods to try, fastest first.
func (s *solver) plan() []Method {
	switch {
	case s.c.Method != Auto && s.c.Method != Newton:
		i := slices.Index(directMethods, s.c.Method)
		return directMethods[i : i+1]
	case s.Discrete && !s.c.InverseSymplectic:
		return withoutSchur
	}
	return directMethods
}

var (
	directMethods = []Method{Doubling, Schur, Pencil}
	// In discrete time the pencil is safer than inverting A.
	withoutSchur = []Method{Doubling, Pencil}
)

// attempt tries the guess, and then each method.
func (s *solver) attempt() bool {
	if s.c.Guess.Present() {
		s.X.ScaleSides(s.equationInverse, s.c.Guess, s.equationInverse)
		if ok := s.iterate(); ok || s.c.Method == Newton {
			if !ok && s.Iterations == 0 && s.f.Reason == Unstable {
				s.f.Reason = BadGuess
			}
			return ok
		}
	}
	if s.c.Method == Newton {
		s.X.Zero()
		return s.iterate()
	}
	for _, method := range s.plan() {
		s.Method = method
		var ok bool
		if s.Iterations, ok = s.approximate(s.w, &s.c, method, s.X, s.f); ok && s.certify() {
			return true
		}
		if s.f.Method = method; s.f.Reason == SingularR && !s.Discrete || s.f.Reason == Marginal || s.w.Stopped() {
			break
		}
	}
	return false
}

// approximate sets x by one of the direct methods, and returns its iterations.
func (b *balanced) approximate(w *dense.Workspace, c *Config, method Method, x dense.Matrix, f *Failure) (iterations int, ok bool) {
	mark := w.Mark()
	if method == Doubling {
		iterations, ok = b.double(w, c, x, f)
	} else {
		iterations, ok = b.solveBySubspace(w, c, method, x, f)
	}
	w.Release(mark)
	return iterations, ok
}

// iterate runs Newton's method as the method itself, from s.X.
func (s *solver) iterate() (ok bool) {
	s.Method, s.Iterations = Newton, 0
	switch {
	case s.solvedByZero():
		ok = true
	case s.c.Unrefined:
		ok = s.refine(Newton, dense.Plain) && s.verify()
	default:
		ok = s.refine(Newton, dense.Extended)
	}
	s.f.Method = Newton
	return ok
}

// certify verifies the candidate s.X and, unless told not to, refines it.
func (s *solver) certify() bool {
	switch {
	case s.solvedByZero():
		return true
	case s.c.Unrefined:
		return s.verify()
	}
	return s.refine(s.Method, dense.Extended)
}

// solvedByZero settles the problem with no cost on a stable plant. No other
// candidate could approach its X = 0 in relative terms.
func (s *solver) solvedByZero() bool {
	if s.Q.Hi.At(0, 0) != 0 || s.Q.Hi.MaxAbs() != 0 || s.Lt.MaxAbs() != 0 {
		return false
	}
	defer s.w.Release(s.w.Mark())
	candidate := s.w.Clone(s.X)
	if s.X.Zero(); s.refine(s.Method, dense.Extended) {
		return true
	}
	s.X.Copy(candidate)
	return false
}

// deliver takes K, the closed loop and the residual from an evaluation at s.X,
// made with s.residualUnits. It returns the relative residual in balanced units.
func (s *solver) deliver(e *Evaluation) (relative float64) {
	if s.ClosedLoop.Copy(e.ClosedLoop.Hi); s.B.Present() {
		s.K.Copy(e.K.Hi)
	}
	relative, s.Residual = e.Relative(s.w, &s.Problem)
	return relative
}

// restoreUnits brings the result to the caller's units, if it fits there.
func (s *solver) restoreUnits() bool {
	w := s.w
	ok := dense.IsFinite(s.Residual)
	if ok && s.State != nil {
		var lost float64
		lost, ok = s.restoreX(w, s.X)
		s.Error = max(s.Error, lost)
		restore(w, s.equationInverse, s.Equation, s.ClosedLoop, s.stateInverse, s.State)
		ok = ok && restore(w, s.Input, s.inputInverse, s.K, s.stateInverse, s.State) <= dense.Eps && s.ClosedLoop.Finite()
	}
	return ok || s.f.set(Unrepresentable, 0)
}
