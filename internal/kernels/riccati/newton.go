package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

const (
	// trusted is the largest error estimate that is returned. The true error may
	// be ten times the estimate, and must stay below 1e-6.
	trusted = 1e-7
	// maxNewtonSteps lets linear convergence run from one down to rounding.
	maxNewtonSteps = 200
	// maxStalls is how many corrections may fail to shrink before noise is blamed.
	maxStalls = 6
)

// newton is one run of Newton's method. X is carried in double-double like the
// residual, while each correction δ needs only a few digits:
//
//	Acᵀ·δ·E + Eᵀ·δ·Ac + residual = 0    or    Acᵀ·δ·Ac − Eᵀ·δ·E + residual = 0
//
// Near a stabilizing solution the corrections collapse and the poles stay put.
// Near a marginal one they only halve, and so does a pole's margin.
type newton struct {
	x         dense.Wide
	precision dense.Precision
	// method is Newton where the run is the method itself, and else the one refined.
	method Method
	// careful is set once the margin is too slim for squaring to vouch for, or its steps stall.
	careful bool
	poles   poleWatch

	steps, refinements, stalls, searches int
	// last is the norm of the last correction, and lastSize the relative error it showed.
	last, lastSize float64
	// plateau is the last correction's size if that was small and had hardly shrunk.
	// It was noise then, and a step that vanishes next shows only that it repeated.
	plateau float64
	// diagonal is the last correction's.
	diagonal []float64
	// fullStep is where X would be had the last step not been a line search's.
	fullStep dense.Matrix
	searched bool
	// best is the iterate after the smallest correction, whose norm is least.
	best             dense.Matrix
	least, startNorm float64
}

// refine runs Newton's method from s.X, and on success completes the result.
// After the failure Marginal, s.X is the best iterate and s.Error its error.
func (s *solver) refine(method Method, precision dense.Precision) bool {
	w, n := s.w, s.X.Rows
	defer w.Release(w.Mark())
	run := newton{x: dense.Wide{Hi: s.X}, precision: precision, method: method, last: math.Inf(1), least: math.Inf(1)}
	low := w.Zeros(n, n)
	run.diagonal = w.Zeros(1, n).Row(0)
	if run.best = w.Matrix(n, n); method == Newton {
		run.fullStep = w.Matrix(n, n)
	}
	for mark := w.Mark(); ; w.Release(mark) {
		e := Evaluation{X: run.x, Precision: precision, units: s.residualUnits}
		var c correction
		if !e.Evaluate(w, &s.Problem, s.f) || !s.correct(&run, &e, &c) {
			if !run.searched || w.Stopped() {
				return s.abandon(&run)
			}
			run.x.Hi.Copy(run.fullStep)
			low.Zero()
			run.searched, run.searches = false, maxSearches
			continue
		}
		s.report(&run, &e, &c)
		estimate, done := run.judge(&c, s.E.Present())
		if precision == dense.Extended {
			run.x.Lo = low
		}
		if done {
			return s.conclude(&run, &e, &c, estimate)
		}
		if run.stalls >= maxStalls {
			s.f.set(Inaccurate, estimate)
			return s.abandon(&run)
		}
		if run.steps >= min(s.c.limit(maxNewtonSteps), maxNewtonSteps) {
			s.f.setCount(NotConverged, run.steps)
			return s.abandon(&run)
		}
		run.advance(w, &e, &c)
	}
}

func (s *solver) report(run *newton, e *Evaluation, c *correction) {
	refining := run.precision == dense.Extended && (run.method != Newton || c.size <= 1e-6)
	if refining {
		run.refinements++
	}
	if s.c.Tracer != nil {
		_, residual := e.Relative(s.w, &s.Problem)
		s.c.trace(Step{Method: Newton, Iteration: run.steps, Refinement: refining, Size: c.size, Residual: residual})
	}
}

// judge reports whether c is the last step needed, and the error it would leave.
func (run *newton) judge(c *correction, descriptor bool) (estimate float64, done bool) {
	if !(c.norm < 0.98*run.last) {
		run.stalls++
		run.careful = run.careful || c.size < 1e-3 // squaring may be what is at fault
	}
	remaining := c.size * c.drift
	noise, contraction := max(remaining, run.lastSize), max(c.contraction, c.norm/run.last)
	floor := max(c.floor, run.plateau)
	if run.plateau = 0; c.norm > run.last/4 && c.size <= trusted {
		run.plateau = c.size
	}
	run.last, run.lastSize = c.norm, remaining
	if run.precision == dense.Plain {
		return c.size, c.size <= 1e-9 || run.stalls >= maxStalls
	}
	if settled := run.careful && run.poles.settled || !run.careful && c.risk < 0.01; !settled || c.movesWeight {
		return noise, false
	}
	switch {
	case remaining <= dense.Eps/2 && c.gainSize <= 1e-13:
		run.stalls = maxStalls
		return max(c.size, floor), floor <= trusted
	case run.stalls >= maxStalls:
		return max(noise, c.floor), max(noise, c.floor, c.gainSize) <= trusted
	}
	// The first step's own size shows how well conditioned the problem is, and
	// with E the contraction does not count the errors of inverting it.
	predictable := !run.careful && !descriptor && (run.steps > 1 || c.size <= 1e-11)
	estimate = c.size * contraction
	return estimate, predictable && estimate <= dense.Eps/8 && c.gainSize*max(contraction, c.gainSize) <= 1e-15
}

func (run *newton) advance(w *dense.Workspace, e *Evaluation, c *correction) {
	length := 1.0
	if run.method == Newton && c.size > 0.01 && run.searches < maxSearches {
		length = searchLine(w, e.Residual.Hi, w.Product(c.product, c.loop, dense.AtB|dense.Symmetric))
	}
	if run.searched = length != 1; run.searched {
		run.searches++
		run.fullStep.Combine(1, run.x.Hi, 1, c.delta)
		c.delta.Scaled(length, c.delta)
	}
	w.WideAdd(&run.x, 1, &dense.Wide{Hi: c.delta})
	if c.norm < run.least {
		run.least = c.norm
		run.best.Copy(run.x.Hi)
	}
}

// conclude takes the last step, and carries K, the closed loop and the residual
// along to first order. So K belongs to the true X, not to its rounding.
func (s *solver) conclude(run *newton, e *Evaluation, c *correction, estimate float64) bool {
	w := s.w
	if s.Refinements = run.refinements; run.method == Newton {
		s.Iterations = run.steps
	}
	w.WideAdd(&run.x, 1, &dense.Wide{Hi: c.delta})
	if run.precision == dense.Plain {
		return true
	}
	e.ClosedLoop.Hi.Add(-1, c.loop)
	if s.B.Present() {
		w.WideAdd(&e.K, 1, &dense.Wide{Hi: c.gain})
		w.MulAdd(e.ClosedLoop.Hi, 1, s.B, e.K.Lo, dense.AB) // the loop of the rounded K
	}
	if !c.scale.resolves(e, s.E) {
		return s.f.set(Unrepresentable, 0)
	}
	if run.careful && !s.stable(e.ClosedLoop.Hi) {
		return false
	}
	c.delta.Add(-1, run.x.Lo)
	e.shift(w, &s.Problem, c.delta)
	s.Error = max(estimate, dense.Eps/2)
	if s.deliver(e); s.Residual > 1e-13 && s.State != nil {
		s.Error = max(s.Error, s.leastError(e, &c.scale))
	}
	return s.Error <= trusted || s.f.set(Inaccurate, s.Error)
}

// leastError bounds X's relative error in the caller's units from below, by the
// residual. A correction can lose an entry that is tiny in balanced units alone.
func (s *solver) leastError(e *Evaluation, scale *yardstick) float64 {
	w := s.w
	loop, descriptor := scaled(w, s.equationInverse, e.ClosedLoop.Hi, s.stateInverse), scaled(w, s.equationInverse, s.E, s.stateInverse)
	residual := normIn(w, e.Residual.Hi, s.stateInverse)
	return dense.Ratio(dense.Ratio(residual, scale.user), operatorNorm(s.Discrete, loop, descriptor))
}

// abandon ends a failed run. If X was converging while a pole closed in on the
// boundary, the failure is Marginal.
func (s *solver) abandon(run *newton) bool {
	// Where all of X tends to zero, so does the closed loop, and no margin looks slim.
	vanishing := run.steps == maxNewtonSteps && run.least <= dense.Eps*run.startNorm
	if vanishing || run.poles.closing && run.least <= 1e-4*run.startNorm {
		s.X.Copy(run.best)
		s.Error, s.Refinements = dense.Ratio(2*run.least, s.X.Norm()), run.refinements
		if run.method == Newton {
			s.Iterations = run.steps
		}
		s.f.setMode(Marginal, 0, nil)
	}
	return false
}
