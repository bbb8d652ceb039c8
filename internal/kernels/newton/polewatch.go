package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// nearBoundary is the share of the poles' scale below which a margin is watched.
	nearBoundary = 0.01
	// clearOfNoise is the multiple of its noise that a margin must exceed.
	clearOfNoise = 4
	// The depth has settled once it changes by less than steadyDepth plus its
	// noise, of which at most maxDepthNoise counts. Their sum is well below log 2.
	steadyDepth, maxDepthNoise = 0.05, 0.25
	// ampleMargin is the multiple of its noise that even an ill-conditioned pole is unlikely to be off by.
	ampleMargin = 1e7
	// A pole that moved in more than creepingSteps steps has stopped only for lack of
	// digits, unless it is creepingRoom roundings from the boundary.
	creepingSteps, creepingRoom = 3, 32
)

// poleWatch follows the closed loop's poles from one Newton step to the next.
// No fixed margin separates solvable from marginal problems, but their
// behaviour does: the poles of the first settle, and those of the second do not.
type poleWatch struct {
	// depth is Σ log(margin/near) over the poles nearer the boundary than near.
	// At a marginal solution it falls by log 2 each step, whatever the multiplicity.
	depth, near float64
	// settled says that depth has stopped changing; closing, that a pole was
	// very near the boundary when last seen and had not settled.
	settled, closing bool
	// moves counts the steps at which depth had not.
	moves int
}

// observe checks that every pole lies in the region by more than rounding.
func (pw *poleWatch) observe(
	w *dense.Workspace, p *equation.Problem, region lyapunov.Region, loop dense.Matrix, vectors lyapunov.Vectors,
) (lyapunov.Spectrum, equation.Failure) {
	spectrum, ok := lyapunov.SpectrumOf(w, loop, p.E, vectors)
	if !ok {
		return spectrum, equation.NoSchurForm.Failure()
	}
	// Where the feedback cancels A, the closed loop is known only to A's rounding.
	cancelled, first := 1.0, pw.near == 0
	if !p.Discrete {
		cancelled = max(1, dense.Ratio(p.A.Norm(), loop.Norm()))
	}
	if first {
		pw.near = nearBoundary * cancelled * region.PoleScale(loop, p.E)
	}
	var depth, blur float64
	var nearest complex128
	least := math.Inf(1)
	for k := range spectrum.Order() {
		pole := spectrum.Eigenvalue(k)
		margin, noise := region.Margin(pole), cancelled*spectrum.Noise(k)
		if !(margin > clearOfNoise*noise) {
			pw.closing = pw.closing || math.Abs(margin) < pw.near
			return spectrum, equation.Unstable.At(pole, nil)
		}
		if margin < pw.near {
			depth += math.Log(margin / pw.near)
			blur += noise / margin
		}
		if margin/noise < least {
			least, nearest = margin/noise, pole
		}
	}
	pw.settled = !first && math.Abs(depth-pw.depth) < steadyDepth+min(blur, maxDepthNoise)
	pw.depth = depth
	pw.closing = !pw.settled && depth < 0
	if !pw.settled {
		pw.moves++
	}
	if pw.settled && least < ampleMargin {
		// An ill-conditioned pole can be off by more than its noise, so it is also
		// tested by how near the pencil is to singular on the boundary.
		floor := cancelled * dense.Eps
		if pw.moves > creepingSteps {
			floor *= creepingRoom
		}
		distance, _ := lyapunov.LeastSingular(w, loop, p.E, dense.Matrix{}, region.Project(nearest))
		if distance <= floor {
			pw.closing = true
			return spectrum, equation.Unstable.At(nearest, nil)
		}
	}
	return spectrum, equation.Failure{}
}

// RequireStable fails unless the closed loop's poles lie in the goal's region.
func RequireStable(w *dense.Workspace, p *equation.Problem, goal equation.Goal, loop dense.Matrix) equation.Failure {
	defer w.Release(w.Mark())
	var watch poleWatch
	_, failure := watch.observe(w, p, goal.Region(p), loop, lyapunov.NoVectors)
	return failure
}
