package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// damp moves each unweighted mode off the boundary into the region. The limiting
// X vanishes on such a mode's vectors V, so a change of A along V alone keeps X
// and K, and makes the problem regular. Each move exposes the next vector of a
// Jordan chain.
func (s *solver) damp() {
	w := s.w
	s.A = w.Clone(s.A)
	for range s.A.Rows {
		mark := w.Mark()
		_, vector, found := s.findUnweighted()
		if found {
			basis := w.Identity(s.A.Rows)
			w.Triangularize(w.Transposed(vector), basis)
			basis = basis.RowRange(0, vector.Rows)
			image, pull := w.Transposed(basis), s.rate
			if s.Discrete {
				image, pull = w.Product(s.A, image, dense.AB), 0.5
			} else if s.E.Present() {
				image = w.Product(s.E, image, dense.AB)
			}
			w.MulAdd(s.A, -s.region.Sign()*pull, image, basis, dense.AB)
		}
		if w.Release(mark); !found {
			break
		}
	}
}

// undamp completes the result for the plant as it was before damp.
func (s *solver) undamp(plant dense.Matrix) bool {
	s.A = plant
	e := Evaluation{X: dense.Wide{Hi: s.X}, Precision: dense.Extended, units: s.residualUnits}
	if !e.Evaluate(s.w, &s.Problem, s.f) {
		return false
	}
	s.deliver(&e)
	// A mode may have been hidden only up to rounding, which the residual shows.
	s.Error = max(s.Error, s.Residual)
	return s.Error <= trusted || s.f.set(Inaccurate, s.Error)
}

// acceptLimit completes the result from the limit s.X of Newton's method.
func (s *solver) acceptLimit() bool {
	defer s.w.Release(s.w.Mark())
	if !(s.Error <= trusted) {
		return s.f.set(Inaccurate, s.Error)
	}
	e, pole, ok := s.evaluateLimit()
	if !ok {
		return false
	}
	if scale := max(s.rate, poleScale(s.region, e.ClosedLoop.Hi, s.E)); s.region.Margin(pole) < -1e-6*scale {
		return s.f.set(Inaccurate, math.NaN())
	}
	s.Error = max(s.Error, dense.Eps/2)
	s.deliver(&e)
	return true
}

// evaluateLimit evaluates the equation at s.X, and finds the least stable pole.
func (s *solver) evaluateLimit() (e Evaluation, pole complex128, ok bool) {
	e = Evaluation{X: dense.Wide{Hi: s.X}, Precision: dense.Extended, units: s.residualUnits}
	if !e.Evaluate(s.w, &s.Problem, s.f) {
		return e, 0, false
	}
	poles, ok := eigenvaluesOf(s.w, e.ClosedLoop.Hi, s.E)
	if !ok {
		return e, 0, s.f.set(NoSchurForm, 0)
	}
	scale := poleScale(s.region, e.ClosedLoop.Hi, s.E)
	for k := range poles.re {
		if center := poles.center(s.w, k, scale); k == 0 || s.region.Margin(center) < s.region.Margin(pole) {
			pole = center
		}
	}
	return e, pole, true
}

// nameMarginalPole fails with the pole that the limit s.X leaves on the boundary.
func (s *solver) nameMarginalPole() bool {
	e, pole, ok := s.evaluateLimit()
	if !ok {
		return false
	}
	pole = s.region.Project(complex(real(pole), math.Abs(imag(pole))))
	_, vector := leastSingular(s.w, e.ClosedLoop.Hi, s.E, dense.Matrix{}, pole)
	return s.f.setMode(Marginal, pole, mainStates(s.w, vector))
}
