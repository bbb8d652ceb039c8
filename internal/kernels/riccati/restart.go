package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// restart runs Newton's method from the solution of an easier problem, with
// other weights on the states. That solution stabilizes, and from it Newton's
// method reaches the stabilizing solution or, if there is none, its limit.
func (s *solver) restart() bool {
	heavy := s.rate
	if reach := s.reach(); reach > 0 {
		heavy *= s.rate / reach
	}
	light := max(s.Q.Hi.Norm(), dense.Eps*heavy)
	// An indefinite problem may bear only a little weight, or only its removal,
	// and one of very cheap control gets easier with less weight on the states.
	for _, change := range [...][2]float64{{1, 0.1 * heavy}, {1, 1e-4 * light}, {1, 1e-9 * light}, {1, -1e-6 * light}, {1e-7, 1e-9 * light}} {
		if s.w.Stopped() || !s.solveWeighted(change[0], change[1]) {
			continue
		}
		method := Newton
		if s.c.Method != Auto {
			method = s.c.Method
		}
		s.Method = method
		if ok := s.refine(method, dense.Extended); ok || s.f.Reason == Marginal {
			return ok
		}
	}
	return s.f.set(Inaccurate, math.NaN())
}

// reach returns the typical size of G + BR⁻¹Bᵀ, or zero if it has none.
func (s *solver) reach() float64 {
	defer s.w.Release(s.w.Mark())
	var ignored Failure
	var form standard
	ok := s.standardize(s.w, &form, false, &ignored)
	if norm := form.g.Norm(); ok && dense.IsFinite(norm) {
		if s.Discrete {
			return min(norm, 1)
		}
		return norm
	}
	return 0
}

// solveWeighted sets s.X to a stabilizing solution for factor·Q + weight·I.
func (s *solver) solveWeighted(factor, weight float64) bool {
	w := s.w
	defer w.Release(w.Mark())
	p := s.Problem
	p.Q = dense.Wide{Hi: w.Clone(p.Q.Hi)}
	p.Q.Hi.Scaled(factor, p.Q.Hi)
	p.Q.Hi.AddDiagonal(weight)
	var easier balanced
	if !easier.prepare(w, &p, s.c.Unscaled, s.f) {
		return false
	}
	for _, method := range s.plan() {
		mark := w.Mark()
		iterations, ok := easier.approximate(w, &s.c, method, s.X, s.f)
		if e := (Evaluation{X: dense.Wide{Hi: s.X}, Precision: dense.Extended, SkipResidual: true}); ok {
			s.X.ScaleSides(easier.Equation, s.X, easier.Equation)
			if e.Evaluate(w, &s.Problem, s.f) && s.stable(e.ClosedLoop.Hi) {
				s.Iterations = iterations
				return true
			}
		}
		w.Release(mark)
	}
	return false
}
