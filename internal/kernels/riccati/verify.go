package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// verify checks the residual and the stability of s.X in float64, leaves it as
// it is, and completes the result.
func (s *solver) verify() bool {
	w := s.w
	mark := w.Mark()
	defer w.Release(mark)
	e := Evaluation{X: dense.Wide{Hi: s.X}, units: s.residualUnits}
	if !e.Evaluate(w, &s.Problem, s.f) {
		return false
	}
	if scale := s.yardstick(w, s.X); !scale.resolves(&e, s.E) {
		return s.f.set(Unrepresentable, 0)
	}
	relative := s.deliver(&e)
	if !(relative <= 1e-9) && !s.backwardStable(&e) {
		return s.f.set(LargeResidual, relative)
	}
	// A residual r can move the poles by r over their margin. Where that is not
	// small beside the margin, only Newton's method tells solvable from marginal.
	loop := e.ClosedLoop.Hi
	if proof, ok := lyapunov.Square(w, s.region, loop, s.E, dense.Matrix{}, lyapunov.Tolerance{}); ok {
		slimness := proof.Sensitivity * s.loopRounding(&e) / (dense.Eps * math.Sqrt(float64(loop.Rows)))
		if slimness*slimness*max(relative, dense.Eps) < 1e-2 {
			return true
		}
	}
	if !s.stable(loop) {
		return false
	}
	// The run refines a copy, into a Result of its own.
	kept, n := s.Result, loop.Rows
	w.Release(mark)
	s.X, s.K, s.ClosedLoop = w.Clone(s.X), w.Clone(s.K), w.Matrix(n, n)
	ok := s.refine(s.Method, dense.Extended)
	if !ok && s.f.Reason == Marginal {
		kept.X.Copy(s.X)
		kept.Error = s.Error
	}
	s.Result = kept
	return ok
}

// backwardStable reports whether rounding X could explain the residual, as it
// can where the terms of the equation are much smaller than their factors.
func (s *solver) backwardStable(e *Evaluation) bool {
	loop, descriptor := e.ClosedLoop.Hi.Norm(), max(1, s.E.Norm())
	growth := loop * descriptor
	if s.Discrete {
		growth = loop*loop + descriptor*descriptor
	}
	return e.Residual.Hi.Norm() <= 1e-14*growth*s.X.Norm() && dense.IsFinite(s.Residual)
}
