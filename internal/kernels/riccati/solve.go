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
	// xUnits and residualUnits turn balanced norms into multiples of the caller's.
	xUnits, residualUnits []float64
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
		s.xUnits, s.residualUnits = normalized(w, s.Equation), normalized(w, s.stateInverse)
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

// normalized returns v over its largest entry.
func normalized(w *dense.Workspace, v []float64) []float64 {
	out := w.Floats(len(v))
	dense.RowVector(out).Scaled(1/slices.Max(v), dense.RowVector(v))
	return out
}

// plan lists the methods to try, fastest first, in the storage of methods.
func (s *solver) plan(methods *[3]Method) []Method {
	if s.c.Method != Auto && s.c.Method != Newton {
		return append(methods[:0], s.c.Method)
	}
	plan := append(methods[:0], Doubling)
	if !s.Discrete || s.c.InverseSymplectic { // else the pencil is safer than inverting A
		plan = append(plan, Schur)
	}
	return append(plan, Pencil)
}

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
	var methods [3]Method
	for _, method := range s.plan(&methods) {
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

// sizes returns the norms that errors in x are relative to, in balanced units
// and in the caller's. Where L cancels Q, X may be zero with noise on top, and
// errors count against the rounding of what X would be without L.
func (s *solver) sizes(x dense.Matrix) (balancedNorm, userNorm float64) {
	balancedNorm = x.Norm()
	if userNorm = balancedNorm; s.xUnits != nil {
		userNorm = normIn(s.w, x, s.xUnits)
	}
	if s.Lt.Present() {
		floor := 4 * dense.Eps / s.rate
		balancedNorm, userNorm = max(balancedNorm, floor*s.Q.Hi.Norm()), max(userNorm, floor*normIn(s.w, s.Q.Hi, s.xUnits))
	}
	return balancedNorm, userNorm
}

// relative returns the size of a change in X, in whichever units it is larger.
func (s *solver) relative(change dense.Matrix, balancedNorm, userNorm float64) float64 {
	size := dense.Ratio(change.Norm(), balancedNorm)
	if s.xUnits != nil {
		size = max(size, dense.Ratio(normIn(s.w, change, s.xUnits), userNorm))
	}
	return size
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
