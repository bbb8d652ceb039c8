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

// Sample returns Φ = exp(F·dt) and, if weight is present, ∫ exp(Fᵀt)·W·exp(Ft) dt
// from 0 to dt. They are not finite if they overflow.
//
// Both are summed for a short step h and then doubled. With M the integral over h,
//
//	Φ ← Φ·Φ    M ← (M + ΦᵀMΦ)/2
//
// Unlike the exponential of a block matrix, this never runs time backwards, so
// a fast stable mode cannot overflow and a semidefinite W stays so. Double-double
// arithmetic absorbs the many doublings that stiffness or poor units call for.
func Sample(w *dense.Workspace, f dense.Matrix, weight dense.Wide, dt float64) (phi, integral dense.Wide) {
	n, unit := f.Rows, dense.UnitScale(f.MaxAbs())
	step := w.WideZeros(n, n)
	step.Hi.Scaled(unit, f)
	fraction, exponent := math.Frexp(dt)
	exponent -= dense.Exponent(unit)
	doublings := 0
	if norm := step.Hi.Norm(); norm > 0 {
		doublings = max(0, dense.Exponent(norm)+1+exponent-stepExponent)
		step.Scale(math.Ldexp(fraction, exponent-doublings), 1)
	}

	phi = series(w, dense.Wide{Hi: w.Identity(n)}, 0, func(term dense.Wide) dense.Wide {
		return w.Exact(step, term, dense.AB)
	})
	if weight.Hi.Present() {
		integral = series(w, weight, 1, func(term dense.Wide) dense.Wide {
			half := w.Exact(term, step, dense.AB)
			w.WideAddTransposed(&half, &half)
			return half
		})
	}
	for i := 0; i < doublings && phi.Hi.Finite() && !w.Stopped(); i++ {
		mark := w.Mark()
		if weight.Hi.Present() {
			half := w.Exact(integral, phi, dense.AB)
			w.WideMulAdd(&integral, 1, &phi, &half, dense.AtB|dense.Symmetric)
			integral.Scale(1, 2)
		}
		assign(phi, w.Exact(phi, phi, dense.AB))
		w.Release(mark)
	}
	integral.Scale(dt, 1)
	return phi, integral
}

// series returns Σ applyᵏ(first)·offset!/(k + offset)!.
func series(w *dense.Workspace, first dense.Wide, offset int, apply func(dense.Wide) dense.Wide) dense.Wide {
	var sum, term dense.Wide
	w.WideClone(&sum, &first, dense.Extended)
	defer w.Release(w.Mark())
	w.WideClone(&term, &first, dense.Extended)
	for k, mark := 1, w.Mark(); k <= terms; k++ {
		assign(term, apply(term))
		term.Scale(1, float64(k+offset))
		w.WideAdd(&sum, 1, &term)
		w.Release(mark)
	}
	return sum
}

func assign(to, from dense.Wide) {
	to.Hi.Copy(from.Hi)
	to.Lo.Copy(from.Lo)
}
