package precise

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// A run takes at most maxSteps steps, and at large orders what costs as much as fewSteps at MaxOrder.
	maxSteps, fewSteps = 100, 6
	// maxStalls is how many steps may fail to shrink before noise is blamed.
	maxStalls = 3
	// shrinking is the largest ratio of two steps that counts as progress.
	shrinking = 0.9
	// nearStep is the size from which steps are expected to shrink.
	nearStep = 1e-4
	// unnoticed is a relative error that rounding to float64 hides.
	unnoticed = dense.Eps / 16
	// steadyDepth is the change in Σ log(margin) below which the poles have settled.
	// At a marginal solution it is log 2 or more.
	steadyDepth = 0.1
)

// Solve finds the solution from nothing, into the matrices of result.
func Solve(
	w *dense.Workspace, p *balance.Problem, goal equation.Goal, result equation.Result,
) (equation.Result, equation.Failure) {
	n := p.A.Rows
	if n > MaxOrder {
		return result, equation.Unresolved()
	}
	defer w.Release(w.Mark())
	x := w.WideZeros(n, n)
	if p.HasNoCost() { // X = 0 serves a stable plant, and no other start could approach it in relative terms
		if solved, failure := refine(w, p, goal, x, result); !failure.Failed() {
			return solved, failure
		}
	}
	if failure := Approximate(w, p, goal.Region(&p.Problem), x); failure.Failed() {
		return result, failure
	}
	return refine(w, p, goal, x, result)
}

// Polish improves a solution whose error is above rounding, or else leaves it as it is.
func Polish(w *dense.Workspace, p *balance.Problem, goal equation.Goal, result equation.Result) equation.Result {
	if p.A.Rows > MaxOrder {
		return result
	}
	defer w.Release(w.Mark())
	trial, failure := refine(w, p, goal, w.WideCopy(dense.Wide{Hi: result.X}), result.Like(w))
	if failure.Failed() || !(trial.Error < result.Error/2) {
		return result
	}
	result.Assign(&trial)
	return result
}

// state is the equation and its Lyapunov operator at some X.
type state struct {
	equation.Evaluation
	operator Operator
	depth    float64
}

// stateAt reports false unless x has a gain, and its closed loop is stable.
func stateAt(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, x dense.Wide) (s state, stable bool) {
	s.Evaluation = equation.Evaluation{X: x, Precision: dense.Extended, WideGain: true, Units: p.ResidualUnits}
	if failure := s.Evaluate(w, &p.Problem); failure.Failed() || !s.Residual.Hi.Finite() {
		return s, false
	}
	if p.Discrete && p.B.Present() && s.WeightVanishes(p.B, x.Hi.Norm()) {
		return s, false
	}
	var decomposed bool
	s.operator, decomposed = NewOperator(w, p.Discrete, s.ClosedLoop, p.E)
	s.depth = s.operator.depth(region)
	return s, decomposed && !math.IsNaN(s.depth)
}

// refine runs Newton's method from x until X, K and the poles stand still.
func refine(
	w *dense.Workspace, p *balance.Problem, goal equation.Goal, x dense.Wide, result equation.Result,
) (equation.Result, equation.Failure) {
	defer w.Release(w.Mark())
	n, region := p.A.Rows, goal.Region(&p.Problem)
	affordable := int(min(maxSteps, fewSteps*math.Pow(float64(MaxOrder)/float64(n), 3)))
	lastGain, lastSize, lastDepth, stalls := w.WideZeros(p.B.Cols, n), math.Inf(1), math.NaN(), 0
	for mark, step := w.Mark(), 1; step <= min(goal.Limit(affordable), affordable); step++ {
		s, stable := stateAt(w, p, region, x)
		if !stable {
			break
		}
		delta, scale := w.WideCopy(s.Residual), p.Yardstick(w, x.Hi)
		s.operator.Solve(w, delta)
		size, gainSize := scale.Relative(w, delta.Hi), exchangeGain(w, lastGain, s.K)
		s.report(w, p, goal, step, size)
		if size < nearStep && !(size < shrinking*lastSize) {
			stalls++
		}
		converged := size <= unnoticed && gainSize <= unnoticed || stalls >= maxStalls
		if converged && math.Abs(s.depth-lastDepth) < steadyDepth {
			result.Refinements += step
			result.Error = max(size, dense.Eps/2)
			if stalls >= maxStalls {
				result.Error = max(result.Error, lastSize)
			}
			return s.conclude(w, p, region, result, gainSize)
		}
		if stalls > maxStalls {
			break
		}
		w.WideAdd(&x, 1, &delta)
		lastSize, lastDepth = size, s.depth
		w.Release(mark)
	}
	return result, equation.Unresolved()
}

// exchangeGain returns the relative change from last to k, and sets last to k.
func exchangeGain(w *dense.Workspace, last, k dense.Wide) float64 {
	if !k.Hi.Present() {
		return 0
	}
	w.WideAdd(&last, -1, &k)
	change := dense.Ratio(last.Hi.Norm(), k.Hi.Norm())
	last.Assign(k)
	return change
}

func (s *state) report(w *dense.Workspace, p *balance.Problem, goal equation.Goal, step int, size float64) {
	if goal.Tracer != nil {
		_, residual := s.Relative(w, &p.Problem)
		goal.Tracer.Trace(equation.Step{
			Method: equation.Newton, Iteration: step, Refinement: true, Size: size, Residual: residual,
		})
	}
}

// conclude counts the residual's own rounding, which repeats from step to step,
// and completes the result if neither that nor the rounding of K upsets the poles.
func (s *state) conclude(
	w *dense.Workspace, p *balance.Problem, region lyapunov.Region, result equation.Result, gainError float64,
) (equation.Result, equation.Failure) {
	scale := p.Yardstick(w, s.X.Hi)
	if !scale.Resolves(&s.Evaluation, p.E) {
		return result, equation.Unrepresentable.Failure()
	}
	noise := s.operator.noiseIn(w, &p.Problem, &s.Evaluation)
	result.Error = max(result.Error, scale.Relative(w, noise.Hi), p.LeastError(w, &s.Evaluation, &scale))
	if worst := max(result.Error, gainError); !(worst <= equation.Trusted) {
		return result, equation.Inaccurate.With(worst)
	}
	w.WideAdd(&noise, 1, &s.X)
	if !s.polesStay(w, p, region, noise) || !s.roundGain(w, p, region) {
		return result, equation.Unresolved()
	}
	result.SetX(s.X)
	s.Shift(w, &p.Problem, w.Negated(s.X.Lo))
	result.Take(w, &p.Problem, &s.Evaluation)
	return result, equation.Failure{}
}

// polesStay reports whether the poles at the nearby X are those at s, and K too.
func (s *state) polesStay(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, nearby dense.Wide) bool {
	defer w.Release(w.Mark())
	moved, stable := stateAt(w, p, region, nearby)
	if !stable || !(math.Abs(moved.depth-s.depth) < steadyDepth) {
		return false
	}
	return exchangeGain(w, moved.K, s.K) <= equation.Trusted
}

// roundGain makes the closed loop that of the rounded K, and reports whether it is still stable.
func (s *state) roundGain(w *dense.Workspace, p *balance.Problem, region lyapunov.Region) bool {
	if !p.B.Present() {
		return true
	}
	defer w.Release(w.Mark())
	b := p.WideB()
	w.WideMulAdd(&s.ClosedLoop, 1, &b, &dense.Wide{Hi: s.K.Lo}, dense.AB)
	rounded, decomposed := NewOperator(w, p.Discrete, s.ClosedLoop, p.E)
	return decomposed && !math.IsNaN(rounded.depth(region))
}
