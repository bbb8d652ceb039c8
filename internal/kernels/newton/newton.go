// Package newton refines a solution by Newton's method, estimates its error, and
// proves that it stabilizes. X is carried in double-double like the residual,
// while each correction δ needs only a few digits:
//
//	Acᵀ·δ·E + Eᵀ·δ·Ac + residual = 0    or    Acᵀ·δ·Ac − Eᵀ·δ·E + residual = 0
//
// Near a stabilizing solution the corrections collapse and the poles stay put.
// Near a marginal one they only halve, and so does a pole's margin.
//
// The same linearization gives the Lyapunov solver and the condition number.
package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

const (
	// maxSteps lets linear convergence run from one down to rounding.
	maxSteps = 200
	// sixDigits is the size of step from which Newton's method counts as refining.
	sixDigits = 1e-6
	// farStep is the size of step from which a line search can pay.
	farStep = 0.01
	// suspectResidual is the relative residual beyond which X's error is checked in the caller's units.
	suspectResidual = 1e-13
	// converging is how far the corrections must have shrunk for a failed run to have had a limit.
	converging = 1e-4
)

// run is one run of Newton's method.
type run struct {
	goal      equation.Goal
	precision dense.Precision
	// isMethod says that the run is the method itself, not the refinement of another.
	isMethod bool
	spread   float64

	x     dense.Wide
	judge judge
	poles poleWatch
	// floor is the last correction's.
	floor float64

	steps, refinements, searches int
	// fullStep is where X would be had the last step not been a line search's.
	fullStep dense.Matrix
	searched bool
	// best is the iterate after the smallest correction, whose norm is least.
	best             dense.Matrix
	least, startNorm float64
}

// Refine runs Newton's method from result.X, and completes the result. In plain
// precision it only improves X. After the failure Marginal, the result has the
// best iterate and its error.
func Refine(
	w *dense.Workspace, p *balance.Problem, goal equation.Goal, result *equation.Result, precision dense.Precision,
) equation.Failure {
	defer w.Release(w.Mark())
	n := result.X.Rows
	r := run{goal: goal, precision: precision, isMethod: result.Method == equation.Newton, spread: result.Spread}
	r.x.Hi, r.best, r.least = result.X, w.Matrix(n, n), math.Inf(1)
	r.judge.last, r.judge.diagonal = math.Inf(1), w.Floats(n)
	if r.isMethod {
		r.fullStep = w.Matrix(n, n)
	}
	low := w.Zeros(n, n)
	for mark := w.Mark(); ; w.Release(mark) {
		e := equation.Evaluation{X: r.x, Precision: precision, Units: p.ResidualUnits}
		var c correction
		failure := r.correct(w, p, &e, &c)
		if failure.Failed() {
			if !r.searched || w.Stopped() {
				return r.abandon(result, failure)
			}
			r.undoSearch(low)
			continue
		}
		r.report(w, p, &e, &c)
		estimate, done := r.judge.weigh(&c, r.precision, r.steps, r.poles.settled, p.E.Present())
		if !done {
			if bound, certified := r.certify(w, &p.Problem, &e, &c); certified {
				estimate, done = bound, true
			}
		}
		if precision == dense.Extended {
			r.x.Lo = low
		}
		switch {
		case done:
			return r.conclude(w, p, result, &e, &c, estimate)
		case r.judge.stalled():
			return r.abandon(result, equation.Inaccurate.With(estimate))
		case r.steps >= min(goal.Limit(maxSteps), maxSteps):
			return r.abandon(result, equation.NotConverged.Counting(r.steps))
		}
		r.advance(w, &e, &c)
	}
}

func (r *run) report(w *dense.Workspace, p *balance.Problem, e *equation.Evaluation, c *correction) {
	refining := r.precision == dense.Extended && (!r.isMethod || c.size <= sixDigits)
	if refining {
		r.refinements++
	}
	if r.goal.Tracer != nil {
		step := equation.Step{Method: equation.Newton, Iteration: r.steps, Refinement: refining, Size: c.size}
		_, step.Residual = e.Relative(w, &p.Problem)
		r.goal.Tracer.Trace(step)
	}
}

func (r *run) advance(w *dense.Workspace, e *equation.Evaluation, c *correction) {
	length := 1.0
	if r.isMethod && c.size > farStep && r.searches < maxSearches {
		length = searchLine(w, e.Residual.Hi, c.quadraticTerm(w))
	}
	r.searched = length != 1
	if r.searched {
		r.searches++
		r.fullStep.Combine(1, r.x.Hi, 1, c.delta)
		c.delta.Scaled(length, c.delta)
	}
	w.WideAdd(&r.x, 1, &dense.Wide{Hi: c.delta})
	if c.norm < r.least {
		r.least = c.norm
		r.best.Copy(r.x.Hi)
	}
}

// undoSearch takes the full step after all, and ends the line searches.
func (r *run) undoSearch(low dense.Matrix) {
	r.x.Hi.Copy(r.fullStep)
	low.Zero()
	r.searched, r.searches = false, maxSearches
}

func (r *run) count(result *equation.Result) {
	result.Refinements = r.refinements
	if r.isMethod {
		result.Iterations = r.steps
	}
}

// conclude takes the last step, and carries K, the closed loop and the residual
// along to first order. So K belongs to the true X, not to its rounding.
func (r *run) conclude(
	w *dense.Workspace, p *balance.Problem, result *equation.Result,
	e *equation.Evaluation, c *correction, estimate float64,
) equation.Failure {
	r.count(result)
	w.WideAdd(&r.x, 1, &dense.Wide{Hi: c.delta})
	if r.precision == dense.Plain {
		return equation.Failure{}
	}
	e.ClosedLoop.Hi.Add(-1, c.Loop)
	if p.B.Present() {
		w.WideAdd(&e.K, 1, &dense.Wide{Hi: c.Gain})
		w.MulAdd(e.ClosedLoop.Hi, 1, p.B, e.K.Lo, dense.AB) // the loop of the rounded K
	}
	if !c.scale.Resolves(e, p.E) {
		return equation.Unrepresentable.Failure()
	}
	if r.judge.careful {
		if failure := RequireStable(w, &p.Problem, r.goal, e.ClosedLoop.Hi); failure.Failed() {
			return failure
		}
	}
	c.delta.Add(-1, r.x.Lo)
	e.Shift(w, &p.Problem, c.delta)
	result.Take(w, &p.Problem, e)
	result.Error = max(estimate, dense.Eps/2)
	if result.Residual > suspectResidual && p.State != nil {
		result.Error = max(result.Error, p.LeastError(w, e, &c.scale))
	}
	failure := result.Trust()
	if !failure.Failed() && result.XLo.Present() {
		result.XLo.Copy(r.x.Lo)
	}
	return failure
}

// abandon ends a failed run. If X was converging while a pole closed in on the
// boundary, the failure is Marginal.
func (r *run) abandon(result *equation.Result, failure equation.Failure) equation.Failure {
	// Where all of X tends to zero, so does the closed loop, and no margin looks small.
	vanishing := r.steps == maxSteps && r.least <= dense.Eps*r.startNorm
	closing := r.poles.closing && r.least <= converging*r.startNorm
	if !vanishing && !closing {
		return failure
	}
	result.X.Copy(r.best)
	result.Error = dense.Ratio(2*r.least, result.X.Norm())
	r.count(result)
	return equation.Marginal.Failure()
}
