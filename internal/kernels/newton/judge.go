package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

const (
	// maxStalls is how many corrections may fail to shrink before noise is blamed.
	maxStalls = 6
	// shrinking is the largest ratio of two corrections that counts as progress.
	shrinking = 0.98
	// nearStep is the size below which a stall may be squaring's fault, not the distance's.
	nearStep = 1e-3
	// plainGoal is the step at which a run in float64 stops: the next would be rounding.
	plainGoal = 1e-9
	// smallRisk is the share of the margin that the last step may move the closed loop by.
	smallRisk = 0.01
	// gainGoal is the error left in K, and lastGainStep a step in K small enough to be the last.
	gainGoal, lastGainStep = 1e-15, 1e-13
	// wellConditioned is a first step small enough to show that the problem is so.
	wellConditioned = 1e-11
	// unnoticed is a relative error that the rounding of X hides.
	unnoticed = dense.Eps / 8
)

// judge decides from the corrections of a run when it is done, and with what error.
type judge struct {
	// careful is set once the margin is too small for squaring to prove, or its steps stall.
	careful bool
	stalls  int
	// last is the norm of the last correction, and lastSize the relative error it showed.
	last, lastSize float64
	// plateau is the last correction's size if that was small and had hardly shrunk.
	// It was noise then, and a step that vanishes next shows only that it repeated.
	plateau float64
	// diagonal is the last correction's.
	diagonal []float64
}

func (j *judge) stalled() bool { return j.stalls >= maxStalls }

// weigh reports whether c is the last step needed, and the error it would leave.
func (j *judge) weigh(
	c *correction, precision dense.Precision, steps int, polesSettled, descriptor bool,
) (estimate float64, done bool) {
	if !(c.norm < shrinking*j.last) {
		j.stalls++
		j.careful = j.careful || c.size < nearStep
	}
	remaining := c.size * c.drift
	noise := max(remaining, j.lastSize)
	contraction := max(c.contraction, c.norm/j.last)
	floor := max(c.floor, j.plateau)
	j.plateau = 0
	if c.norm > j.last/4 && c.size <= equation.Trusted {
		j.plateau = c.size
	}
	j.last, j.lastSize = c.norm, remaining
	if precision == dense.Plain {
		return c.size, c.size <= plainGoal || j.stalled()
	}
	settled := c.risk < smallRisk && !c.needed.Present()
	if j.careful {
		settled = polesSettled
	}
	switch {
	case !settled || c.movesWeight():
		return noise, false
	case remaining <= dense.Eps/2 && c.gainSize <= lastGainStep:
		j.stalls = maxStalls
		return max(c.size, floor), floor <= equation.Trusted
	case j.stalled():
		return max(noise, c.floor), max(noise, c.floor, c.gainSize) <= equation.Trusted
	}
	// With E the contraction does not count the errors of inverting it.
	predictable := !j.careful && !descriptor && (steps > 1 || c.size <= wellConditioned)
	estimate = c.size * contraction
	gainError := c.gainSize * max(contraction, c.gainSize)
	return estimate, predictable && estimate <= unnoticed && gainError <= gainGoal
}

// drift extrapolates from the diagonals of the last two steps, as Aitken does.
// Noise changes from step to step, and gives about one. Steps that repeat come
// from an equation too ill-conditioned to solve, and fall far short of the error.
func (j *judge) drift(w *dense.Workspace, delta dense.Matrix) float64 {
	const most = 1e12          // a step below double-double's resolution repeats too
	if math.IsInf(j.last, 1) { // the first step
		for i := range j.diagonal {
			j.diagonal[i] = delta.At(i, i)
		}
		return 1
	}
	defer w.Release(w.Mark())
	change, last := w.Floats(delta.Rows), dense.RowVector(j.diagonal).Norm()
	for i := range change {
		change[i] = delta.At(i, i) - j.diagonal[i]
		j.diagonal[i] = delta.At(i, i)
	}
	return min(max(1, dense.Ratio(last, dense.RowVector(change).Norm())), most)
}
