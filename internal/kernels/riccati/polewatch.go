package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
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
func (p *poleWatch) observe(s *solver, loop dense.Matrix, vectors lyapunov.Vectors) (lyapunov.Spectrum, bool) {
	w, region, e, f := s.w, s.region, s.E, s.f
	spectrum, ok := lyapunov.SpectrumOf(w, loop, e, vectors)
	if !ok {
		return spectrum, f.set(NoSchurForm, 0)
	}
	// Where the feedback cancels A, the closed loop is known only to A's rounding.
	cancelled, first := 1.0, p.near == 0
	if !s.Discrete {
		cancelled = max(1, dense.Ratio(s.A.Norm(), loop.Norm()))
	}
	if first {
		p.near = 0.01 * cancelled * poleScale(region, loop, e)
	}
	var depth, blur float64
	var slimmest complex128
	least := math.Inf(1)
	for k := range spectrum.Order() {
		pole := spectrum.Eigenvalue(k)
		margin, noise := region.Margin(pole), cancelled*spectrum.Noise(k)
		if !(margin > 4*noise) {
			p.closing = p.closing || math.Abs(margin) < p.near
			return spectrum, f.setMode(Unstable, pole, nil)
		}
		if margin < p.near {
			depth, blur = depth+math.Log(margin/p.near), blur+noise/margin
		}
		if margin/noise < least {
			least, slimmest = margin/noise, pole
		}
	}
	p.settled = !first && math.Abs(depth-p.depth) < 0.05+min(blur, 0.25)
	p.depth, p.closing = depth, !p.settled && depth < 0
	if !p.settled {
		p.moves++
	}
	// An ill-conditioned pole can be off by more than its noise, so one that is
	// slim is also tested by how near the pencil is to singular on the boundary.
	// One that crept up to rounding level has stopped there only for lack of digits.
	if p.settled && least < 1e7 {
		floor := cancelled * dense.Eps
		if p.moves > 3 {
			floor *= 32
		}
		if distance, _ := leastSingular(w, loop, e, dense.Matrix{}, region.Project(slimmest)); distance <= floor {
			p.closing = true
			return spectrum, f.setMode(Unstable, slimmest, nil)
		}
	}
	return spectrum, true
}

// poleScale returns the size against which a margin is measured.
func poleScale(region lyapunov.Region, a, e dense.Matrix) float64 {
	switch {
	case region.Discrete:
		return 1
	case e.Present():
		return a.Norm() / e.Norm()
	}
	return a.Norm() / math.Sqrt(float64(a.Rows))
}

// stable reports whether the closed loop's poles lie in the region.
func (s *solver) stable(loop dense.Matrix) bool {
	defer s.w.Release(s.w.Mark())
	var watch poleWatch
	_, ok := watch.observe(s, loop, lyapunov.NoVectors)
	return ok
}
