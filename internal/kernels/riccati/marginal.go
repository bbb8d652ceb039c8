package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// acceptLimit completes the result from the limit s.X of Newton's method.
func (s *solver) acceptLimit() bool {
	w := s.w
	defer w.Release(w.Mark())
	if s.Error > 1e-12 {
		s.sharpenLimit()
	}
	if !(s.Error <= trusted) {
		return s.f.set(Inaccurate, s.Error)
	}
	e, pole, ok := s.evaluateLimit()
	if !ok {
		return false
	}
	if scale := max(s.rate, poleScale(s.region, e.ClosedLoop.Hi, s.E)); s.region.Margin(pole) < -1e-6*scale {
		return s.f.setMode(Unstable, pole, nil)
	}
	s.Error = max(s.Error, dense.Eps/2)
	s.deliver(&e)
	return true
}

// sharpenLimit tries doubling, which never leaves the weighted states and so
// stays accurate where a long unweighted chain stops Newton's method early. Its
// result replaces s.X if it lies within that one's error and fits the equation.
func (s *solver) sharpenLimit() {
	w := s.w
	defer w.Release(w.Mark())
	x := w.Matrix(s.X.Rows, s.X.Rows)
	mark := w.Mark()
	steps, ok := s.double(w, &s.c, x, steadyQ, s.f)
	w.Release(mark)
	e := Evaluation{X: dense.Wide{Hi: x}, Precision: dense.Extended, SkipClosedLoop: true}
	if !ok || !e.Evaluate(w, &s.Problem, s.f) {
		return
	}
	difference := w.Matrix(x.Rows, x.Rows)
	difference.Combine(1, x, -1, s.X)
	_, residual := e.Measure(w, &s.Problem, nil)
	if estimate := math.Ldexp(residual, steps); estimate < s.Error && difference.Norm() <= 20*s.limitError {
		s.X.Copy(x)
		s.Error = estimate
	}
}

// evaluateLimit evaluates the equation at s.X, and finds the least stable pole.
func (s *solver) evaluateLimit() (e Evaluation, pole complex128, ok bool) {
	e = Evaluation{X: dense.Wide{Hi: s.X}, Precision: dense.Extended}
	if !e.Evaluate(s.w, &s.Problem, s.f) {
		return e, 0, false
	}
	poles, ok := eigenvaluesOf(s.w, e.ClosedLoop.Hi, s.E)
	if !ok {
		return e, 0, s.f.setCount(NoSchurForm, 0)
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
