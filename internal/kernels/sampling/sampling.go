// Package sampling computes the matrix exponential and its Gramian integral.
//
// It is written here because gonum's exponential loses accuracy on badly scaled
// input and loops forever on an infinity.
package sampling

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

const (
	// With ‖F·h‖ ≤ 2^stepExponent, this many Taylor terms give 29 digits.
	stepExponent = -4
	terms        = 16
)

// interval is the motion ẋ = Fx over some time, with Φ(t) = exp(Ft).
type interval struct {
	phi dense.Wide
	// meanPhi and meanWeight are the means of Φ(t) and Φ(t)ᵀ·W·Φ(t) over that time.
	meanPhi, meanWeight dense.Wide
}

// sample returns the interval of length dt, with meanWeight if weight is present,
// and meanPhi if asked. Its matrices are not finite if they overflow.
//
// They are summed for a short step and then doubled. With the means Ψ and M,
//
//	Φ ← Φ·Φ    Ψ ← (Ψ + ΦΨ)/2    M ← (M + ΦᵀMΦ)/2
//
// Unlike the exponential of a block matrix, this never runs time backwards, so
// a fast stable mode cannot overflow and a semidefinite W stays so. Double-double
// arithmetic absorbs the many doublings that stiffness or poor units call for.
func sample(w *dense.Workspace, f, weight dense.Wide, dt float64, withMeanPhi bool) (s interval) {
	step, doublings := ShortStep(w, f, dt)
	s.phi = Exponential(w, step)
	if withMeanPhi {
		s.meanPhi = series(w, dense.Wide{Hi: w.Identity(f.Hi.Rows)}, 1, func(term dense.Wide) dense.Wide {
			return w.Exact(step, term, dense.AB)
		})
	}
	if weight.Hi.Present() {
		s.meanWeight = series(w, weight, 1, func(term dense.Wide) dense.Wide {
			half := w.Exact(term, step, dense.AB)
			w.WideAddTransposed(&half, &half)
			return half
		})
	}
	for i := 0; i < doublings && s.phi.Hi.Finite() && !w.Stopped(); i++ {
		s.double(w)
	}
	return s
}

func (s *interval) double(w *dense.Workspace) {
	defer w.Release(w.Mark())
	if s.meanPhi.Hi.Present() {
		later := w.Exact(s.phi, s.meanPhi, dense.AB)
		w.WideAdd(&s.meanPhi, 1, &later)
		s.meanPhi.Scale(1, 2)
	}
	if s.meanWeight.Hi.Present() {
		half := w.Exact(s.meanWeight, s.phi, dense.AB)
		w.WideMulAdd(&s.meanWeight, 1, &s.phi, &half, dense.AtB|dense.Symmetric)
		s.meanWeight.Scale(1, 2)
	}
	s.phi.Assign(w.Exact(s.phi, s.phi, dense.AB))
}

// ShortStep returns F·h for an h = dt/2^doublings that is short enough for Exponential.
func ShortStep(w *dense.Workspace, f dense.Wide, dt float64) (step dense.Wide, doublings int) {
	step = w.WideCopy(f)
	unit := dense.UnitScale(f.Hi.MaxAbs())
	step.Scale(unit, 1)
	fraction, exponent := math.Frexp(dt)
	exponent -= dense.Exponent(unit)
	if norm := step.Hi.Norm(); norm > 0 && dt > 0 {
		doublings = max(0, dense.Exponent(norm)+1+exponent-stepExponent)
	}
	step.Scale(math.Ldexp(fraction, exponent-doublings), 1)
	return step, doublings
}

// Exponential returns exp(step), for the result of ShortStep.
func Exponential(w *dense.Workspace, step dense.Wide) dense.Wide {
	return series(w, dense.Wide{Hi: w.Identity(step.Hi.Rows)}, 0, func(term dense.Wide) dense.Wide {
		return w.Exact(step, term, dense.AB)
	})
}

// series returns Σ applyᵏ(first)·offset!/(k + offset)!.
func series(w *dense.Workspace, first dense.Wide, offset int, apply func(dense.Wide) dense.Wide) dense.Wide {
	var sum, term dense.Wide
	w.WideClone(&sum, &first, dense.Extended)
	defer w.Release(w.Mark())
	w.WideClone(&term, &first, dense.Extended)
	for k, mark := 1, w.Mark(); k <= terms; k++ {
		term.Assign(apply(term))
		term.Scale(1, float64(k+offset))
		w.WideAdd(&sum, 1, &term)
		w.Release(mark)
	}
	return sum
}
