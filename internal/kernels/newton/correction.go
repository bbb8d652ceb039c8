package newton

import (
	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// truncation is the share of X at which the series for a correction may be cut.
	truncation = dense.Eps / 32
	// correctionDigits is the share of the correction at which it may be cut.
	correctionDigits = 1e-13
	// shortStep is the share of X up to which a correction may be cut at the truncation.
	// A longer one is likely to need a certificate, which sees the whole tail.
	shortStep = 1e-12
	// maxBlur is the share of the margin that the closed loop's rounding may be, for squaring to prove it.
	maxBlur = 1e-4
	// firstOrderWeight is the relative change in R + BᵀXB up to which first order holds.
	firstOrderWeight = 0.01
)

// correction is a Newton step and what is known of its quality.
type correction struct {
	delta dense.Matrix
	scale balance.Yardstick
	equation.Response
	// size and gainSize are the relative changes in X and in K.
	norm, size, gainSize float64
	// Unless the run is careful, risk is the step's effect on the closed loop over
	// its margin, and contraction the next step's size over this one's.
	risk, contraction float64
	// floor is the relative error that the residual's own rounding leaves in X.
	floor float64
	// drift is the distance left to go over this step's length.
	drift float64
	// weightChange is the relative change in R + BᵀXB.
	weightChange float64
	// needed is present where squaring found the step, but only this certificate can accept it.
	needed equation.Certificate
}

// movesWeight reports whether the step changes R + BᵀXB too much for first order,
// as it does where X's error is all that keeps that matrix regular.
func (c *correction) movesWeight() bool { return !(c.weightChange < firstOrderWeight) }

// correct evaluates the equation, checks that the closed loop is stable, and
// sets c to the Newton step.
func (r *run) correct(
	w *dense.Workspace, p *balance.Problem, e *equation.Evaluation, c *correction,
) (failure equation.Failure) {
	if failure = e.Evaluate(w, &p.Problem); failure.Failed() {
		return failure
	}
	norms := loopNormsOf(&p.Problem, e)
	finiteLoop := dense.IsFinite(norms.loop) || e.ClosedLoop.Hi.Finite()
	if w.Stopped() || !finiteLoop || !e.Residual.Hi.Finite() {
		return equation.Unrepresentable.Failure()
	}
	c.delta = w.Clone(e.Residual.Hi)
	c.scale = p.Yardstick(w, r.x.Hi)
	rounding := norms.rounding()
	var proof lyapunov.Proof
	if !r.judge.careful {
		proof = r.solveBySquaring(w, &p.Problem, e, c, norms)
	}
	if r.judge.careful {
		if failure = r.solveBySchurForm(w, &p.Problem, e, c); failure.Failed() {
			return failure
		}
	}
	c.delta.Symmetrize()
	c.norm = c.delta.Norm()
	if !dense.IsFinite(c.norm) {
		return equation.Unrepresentable.Failure()
	}
	c.Response = e.Respond(w, &p.Problem, c.delta)
	c.size = c.scale.RelativeGiven(w, c.delta, c.norm)
	c.drift = r.judge.drift(w, c.delta)
	if p.B.Present() {
		c.gainSize = dense.Ratio(c.Gain.Norm(), norms.gain+dense.Ratio(rounding, norms.inputs))
	}
	if p.Discrete && p.B.Present() {
		if e.WeightVanishes(p.B, c.scale.Balanced) {
			return equation.SingularWeight.Failure()
		}
		change := w.Product(w.Product(p.B, c.delta, dense.AtB), p.B, dense.AB)
		e.Weight.Solve(w, change)
		c.weightChange = change.Norm()
	}
	c.risk = proof.Sensitivity * (rounding + c.Loop.Norm())
	c.contraction = proof.Tail + proof.Rounding + c.risk
	r.steps++
	if r.steps == 1 {
		r.startNorm = c.scale.Balanced
	}
	return equation.Failure{}
}

// solveBySquaring turns c.delta from the residual into the step, or else leaves
// it and makes the run careful.
func (r *run) solveBySquaring(
	w *dense.Workspace, p *equation.Problem, e *equation.Evaluation, c *correction, norms loopNorms,
) lyapunov.Proof {
	tol := lyapunov.Tolerance{
		Absolute: truncation * c.scale.Least(), UpTo: shortStep * c.scale.Balanced, Relative: correctionDigits,
	}
	proof, vanished := lyapunov.Square(w, r.goal.Region(p), r.spread, e.ClosedLoop.Hi, p.E, c.delta, tol)
	proven := vanished && proof.Accurate() && proof.Sensitivity*norms.rounding() < maxBlur
	if proven && proof.Sensitivity*noiseBound(p, e, &c.scale, norms) < unnoticed {
		return proof
	}
	if vanished && r.mayCertify() {
		c.needed = e.Certificate(w, p, r.goal)
	}
	if !c.needed.Present() {
		r.judge.careful = true
		c.delta.Copy(e.Residual.Hi)
	}
	return proof
}

// solveBySchurForm turns c.delta from the residual into the step, and watches the poles.
func (r *run) solveBySchurForm(
	w *dense.Workspace, p *equation.Problem, e *equation.Evaluation, c *correction,
) equation.Failure {
	loop := e.ClosedLoop.Hi
	if !lyapunov.OperatorFits(p.Discrete, loop, p.E) {
		return equation.Unrepresentable.Failure()
	}
	defer w.Release(w.Mark())
	spectrum, failure := r.poles.observe(w, p, r.goal.Region(p), loop, lyapunov.AllVectors)
	if failure.Failed() {
		return failure
	}
	spectrum.Solve(w, p.Discrete, c.delta)
	if !r.poles.settled || r.precision == dense.Plain {
		r.floor = 0
		return equation.Failure{}
	}
	if r.floor == 0 || r.judge.lastSize > sixDigits { // a shorter step has left it as it was
		noise := e.Noise(w, p)
		spectrum.Solve(w, p.Discrete, noise)
		r.floor = c.scale.Relative(w, noise)
	}
	c.floor = r.floor
	return equation.Failure{}
}

// loopNorms are those of the closed loop, B and K.
type loopNorms struct{ loop, inputs, gain float64 }

func loopNormsOf(p *equation.Problem, e *equation.Evaluation) loopNorms {
	return loopNorms{e.ClosedLoop.Hi.Norm(), p.B.Norm(), e.K.Hi.Norm()}
}

// rounding returns the size of the rounding errors in the closed loop.
func (n loopNorms) rounding() float64 { return dense.Eps * (n.loop + n.inputs*n.gain) }

// noiseBound is a crude and cheap form of Evaluation.Noise, relative to X.
func noiseBound(p *equation.Problem, e *equation.Evaluation, scale *balance.Yardstick, norms loopNorms) float64 {
	dynamics, other, inverse := p.A.Norm()+norms.loop+norms.inputs*norms.gain, 1.0, 1.0
	if p.E.Present() {
		other, inverse = max(1, p.E.Norm()), max(1, p.EInverse.Norm())
	}
	if p.Discrete {
		other += dynamics
	}
	terms := scale.Balanced*dynamics*other + norms.gain*norms.gain*p.R.Hi.Norm()
	noise := dense.Eps*dense.Eps*terms + e.Unpolished*e.Norms.Quadratic
	return inverse * dense.Ratio(noise, scale.Least())
}
