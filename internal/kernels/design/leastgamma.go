package design

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

const (
	// bracketWidth is the relative width at which a search ends, and promisedWidth
	// how far below its end the level must be known to be too low.
	bracketWidth, promisedWidth = 4e-7, 1e-6
	// zeroLevel is the share of the problem's own scale, and the value, that stands for a level of zero.
	zeroLevel = 1e-8
	// stride is the first factor by which the search steps while it has no bracket.
	stride    = 4
	maxTrials = 200
)

// sample is a feasible level, with two measures that vanish in proportion to its
// distance from the least: 1/‖X‖ where X escapes, and the squared margin of the
// worst-case loop where its poles meet the boundary.
type sample struct{ gamma, reciprocal, squaredMargin float64 }

// search narrows the bracket of the least level. It approaches from above, where a
// solve is quick, by extrapolating from the last two samples.
type search struct {
	// low is not feasible, or zero. refuted says that this is proven.
	low     float64
	refuted bool
	// high is the least feasible sample, and previous the one before it.
	high, previous sample
	// extrapolations counts the trials since the last bisection.
	extrapolations int
	floor, stride  float64
}

// LeastLevel returns a level that Solve accepts, within 1e-6 of the least.
func (g Game) LeastLevel(w *dense.Workspace, config *riccati.Config) (float64, equation.Failure) {
	regulated, failure := Minimize(w, g.Problem, config)
	if failure.Failed() || g.W.MaxAbs() == 0 {
		return 0, failure
	}
	s := search{high: g.sampleOf(w, math.Inf(1), regulated.X, regulated.ClosedLoop), stride: stride}
	start := g.ownScale(w, &regulated)
	s.floor = zeroLevel * min(start, 1)
	// The method that served the regulator, with no search for the reason of a failure.
	brief := *config
	brief.Brief, brief.Method = true, regulated.Method
	steering := &brief
	if regulated.Method == equation.Newton {
		steering = config
	}
	for trial, gamma := 0, start; trial < maxTrials && !w.Stopped(); trial++ {
		g.probe(w, &s, gamma, steering)
		if s.high.gamma <= s.floor {
			return s.high.gamma, equation.Failure{}
		}
		if s.low < s.high.gamma*(1-bracketWidth) && dense.IsFinite(s.next()) {
			gamma = s.advance()
			continue
		}
		// A brief solve can fail on a feasible level, so the bracket's low end is confirmed.
		high := s.high.gamma
		if !s.refuted && dense.IsFinite(high) {
			s.low = 0
			g.probe(w, &s, high*(1-promisedWidth), config)
		}
		switch {
		case s.refuted && dense.IsFinite(high):
			return high, equation.Failure{}
		case s.high.gamma == high && steering == config:
			return high, equation.Unresolved()
		}
		steering, s.low, gamma = config, 0, min(start, s.high.gamma*(1-2*promisedWidth))
	}
	return 0, equation.Unresolved()
}

// ownScale returns the level at which the disturbance would start to matter.
func (g Game) ownScale(w *dense.Workspace, regulated *equation.Result) float64 {
	defer w.Release(w.Mark())
	scale := math.Sqrt(regulated.X.Norm()) * g.W.Norm()
	if !g.Problem.Discrete {
		scale /= math.Sqrt(lyapunov.Region{}.PoleScale(regulated.ClosedLoop, g.Problem.E))
	}
	if !(scale > 0 && dense.IsFinite(scale)) {
		return 1
	}
	return scale
}

// probe moves one end of the bracket to γ.
func (g Game) probe(w *dense.Workspace, s *search, gamma float64, config *riccati.Config) {
	defer w.Release(w.Mark())
	result, worstLoop, failure := g.try(w, gamma, config)
	if failure.Failed() {
		s.low, s.refuted = gamma, failure.Reason == equation.Infeasible
		return
	}
	s.previous, s.high = s.high, g.sampleOf(w, gamma, result.X, worstLoop)
}

func (g Game) sampleOf(w *dense.Workspace, gamma float64, x, loop dense.Matrix) sample {
	defer w.Release(w.Mark())
	margin := math.Inf(1)
	poles, ok := lyapunov.EigenvaluesOf(w, loop, g.Problem.E)
	for k := 0; ok && k < loop.Rows; k++ {
		margin = min(margin, lyapunov.Region{Discrete: g.Problem.Discrete}.Margin(poles.At(k)))
	}
	return sample{gamma, 1 / x.Norm(), margin * margin}
}

// next returns the level that bisection would try.
func (s *search) next() float64 {
	switch {
	case math.IsInf(s.high.gamma, 1):
		return s.low * s.stride
	case s.low == 0:
		return max(s.high.gamma/s.stride, s.floor)
	}
	return math.Sqrt(s.low) * math.Sqrt(s.high.gamma)
}

// advance returns the level to try: a little above the estimate, or just below the
// last sample once the estimate has reached it. Bisection takes over where estimates are no good.
func (s *search) advance() float64 {
	const caution, patience = 0.03, 5
	high, estimate := s.high.gamma, s.estimate()
	trial := min(estimate+caution*(high-estimate), high*(1-0.9*bracketWidth))
	if s.extrapolations < patience && trial > max(s.low, s.floor, high/s.stride) {
		s.extrapolations++
		return trial
	}
	trial = s.next()
	s.extrapolations = 0
	if s.low == 0 || math.IsInf(high, 1) {
		s.stride *= 2
	}
	return trial
}

// estimate returns the larger of the levels at which the two measures would vanish,
// or zero. The equation is linear in 1/γ², and so are the measures near their zeros.
func (s *search) estimate() (estimate float64) {
	ratio := s.high.gamma / s.previous.gamma
	for _, m := range [...][2]float64{
		{s.previous.reciprocal, s.high.reciprocal}, {s.previous.squaredMargin, s.high.squaredMargin},
	} {
		if before, now := m[0], m[1]; before > now && dense.IsFinite(before) {
			estimate = max(estimate, s.high.gamma/math.Sqrt(1+(1-ratio*ratio)*now/(before-now)))
		}
	}
	return estimate
}
