package newton

import "github.com/riccati/riccati/internal/kernels/dense"

const (
	// maxSearches caps the damped steps of a run, since short steps can stagnate
	// where full ones are known to converge.
	maxSearches = 16
	// The lengths tried fall from longestStep by the factor stepDecay, to about 1e-9.
	longestStep, stepDecay, stepTrials = 1.8, 0.95, 400
	// enoughDecrease is the share of the squared residual that a damped step may leave.
	enoughDecrease = 0.8
)

// searchLine returns the step length t < 2 that minimizes the next residual,
// (1 − t)·residual − t²·v. That is exact for a CARE and second order for a DARE.
// The full step is kept unless another halves the residual's norm.
func searchLine(w *dense.Workspace, residual, v dense.Matrix) float64 {
	rNorm, vNorm := residual.Norm(), v.Norm()
	if !(rNorm > 0 && vNorm > 0) {
		return 1
	}
	sum := w.Matrix(v.Rows, v.Cols)
	sum.Combine(1/rNorm, residual, 1/vNorm, v)
	cosine, ratio := sum.Norm()*sum.Norm()/2-1, vNorm/rNorm
	squared := func(t float64) float64 {
		x, y := 1-t, t*t*ratio
		return x*x - 2*cosine*x*y + y*y
	}
	best, least, t := 1.0, squared(1)/4, longestStep
	for range stepTrials {
		if value := squared(t); value < least && value < enoughDecrease {
			best, least = t, value
		}
		t *= stepDecay
	}
	return best
}
