package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// correction is a Newton step and what is known of its quality.
type correction struct {
	delta dense.Matrix
	scale yardstick
	response
	// size and gainSize are the relative changes in X and in K.
	norm, size, gainSize float64
	// Unless the run is careful, risk is the step's effect on the closed loop over
	// its margin, and contraction the next step's size over this one's.
	risk, contraction float64
	// floor is the relative error that the residual's own rounding leaves in X.
	floor float64
	// drift is the distance left to go over this step's length.
	drift float64
	// movesWeight says that the step changes R + BᵀXB too much for first order,
	// as it does where X's error is all that keeps that matrix regular.
	movesWeight bool
}

// correct checks that the closed loop is stable, and finds the Newton step.
func (s *solver) correct(run *newton, e *Evaluation, c *correction) bool {
	w, loop := s.w, e.ClosedLoop.Hi
	if w.Stopped() || !loop.Finite() || !e.Residual.Hi.Finite() {
		return s.f.set(Unrepresentable, 0)
	}
	c.delta = w.Clone(e.Residual.Hi)
	c.scale = s.yardstick(w, s.X)
	scale := &c.scale
	rounding := s.loopRounding(e)
	var proof lyapunov.Proof
	if !run.careful {
		var ok bool
		tol := lyapunov.Tolerance{Absolute: dense.Eps / 32 * scale.least(), Relative: 1e-10}
		proof, ok = lyapunov.Square(w, s.region, loop, s.E, c.delta, tol)
		ok = ok && proof.Sensitivity*rounding < 1e-4
		if run.careful = !ok || !(proof.Sensitivity*s.noiseBound(e, scale) < dense.Eps/8); run.careful {
			c.delta.Copy(e.Residual.Hi)
		}
	}
	if run.careful {
		if !operatorFits(s.Discrete, loop, s.E) {
			return s.f.set(Unrepresentable, 0)
		}
		mark := w.Mark()
		spectrum, ok := run.poles.observe(s, loop, lyapunov.AllVectors)
		if !ok {
			return false
		}
		spectrum.Solve(w, s.Discrete, c.delta)
		if run.poles.settled && run.precision == dense.Extended {
			noise := e.noise(w, &s.Problem)
			spectrum.Solve(w, s.Discrete, noise)
			c.floor = scale.relative(w, noise)
		}
		w.Release(mark)
	}
	w.Symmetrize(c.delta)
	if c.norm = c.delta.Norm(); !dense.IsFinite(c.norm) {
		return s.f.set(Unrepresentable, 0)
	}
	c.response = e.respond(w, &s.Problem, c.delta)
	c.size, c.drift = scale.relative(w, c.delta), run.drift(w, c.delta)
	if s.B.Present() {
		c.gainSize = dense.Ratio(c.gain.Norm(), e.K.Hi.Norm()+dense.Ratio(rounding, s.B.Norm()))
	}
	if s.Discrete && s.B.Present() {
		if e.vanishes(s.B, scale.balanced) {
			return s.f.set(SingularWeight, 0)
		}
		change := w.Product(w.Product(s.B, c.delta, dense.AtB), s.B, dense.AB)
		e.Weight.Solve(w, change)
		c.movesWeight = !(change.Norm() < 0.01)
	}
	c.risk = proof.Sensitivity * (rounding + c.loop.Norm())
	c.contraction = proof.Tail + proof.Rounding + c.risk
	if run.steps++; run.steps == 1 {
		run.startNorm = scale.balanced
	}
	return true
}

// drift extrapolates from the diagonals of the last two steps, as Aitken does.
// Noise changes from step to step, and gives about one. Steps that repeat come
// from an equation too ill-conditioned to solve, and fall far short of the error.
func (run *newton) drift(w *dense.Workspace, delta dense.Matrix) float64 {
	const most = 1e12 // a step below double-double's resolution repeats too
	defer w.Release(w.Mark())
	change, last := w.Floats(delta.Rows), dense.RowVector(run.diagonal).Norm()
	for i := range change {
		change[i], run.diagonal[i] = delta.At(i, i)-run.diagonal[i], delta.At(i, i)
	}
	return min(max(1, dense.Ratio(last, dense.RowVector(change).Norm())), most)
}

// loopRounding returns the size of the rounding errors in the closed loop.
func (s *solver) loopRounding(e *Evaluation) float64 {
	return dense.Eps * (e.ClosedLoop.Hi.Norm() + s.B.Norm()*e.K.Hi.Norm())
}

// noiseBound is a crude and cheap form of Evaluation.noise, relative to X.
func (s *solver) noiseBound(e *Evaluation, scale *yardstick) float64 {
	gain := e.K.Hi.Norm()
	dynamics, other := s.A.Norm()+e.ClosedLoop.Hi.Norm()+s.B.Norm()*gain, max(1, s.E.Norm())
	if s.Discrete {
		other += dynamics
	}
	noise := dense.Eps*dense.Eps*(scale.balanced*dynamics*other+gain*gain*s.R.Hi.Norm()) + e.unpolished*e.Norms.Quadratic
	return max(1, s.eInverse.Norm()) * dense.Ratio(noise, scale.least())
}
