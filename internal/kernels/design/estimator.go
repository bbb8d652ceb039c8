// Package design has the algebra around a solve: the problems that a design
// poses, and what it builds from their solutions.
package design

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// SpreadNoise returns p with GQGᵀ for Q and GL for L, where the noises enter through G.
func SpreadNoise(w *dense.Workspace, p equation.Problem, g dense.Matrix) equation.Problem {
	input := dense.Wide{Hi: g}
	p.Q = w.Exact(input, w.Exact(p.Q, input, dense.ABt), dense.Symmetric)
	if p.Lt.Present() {
		lt := w.Exact(p.WideLt(), input, dense.ABt)
		p.Lt, p.LtLo = lt.Hi, lt.Lo
	}
	return p
}

// Update is the effect of a measurement on a discrete estimator.
type Update struct {
	// Mt is the transposed filter gain, and Posterior the covariance after it.
	Mt, Posterior dense.Matrix
}

// Estimate solves the estimator's equation p under the shift and, in discrete time, finds the update.
func Estimate(
	w *dense.Workspace, p *equation.Problem, shift Shift, config *riccati.Config,
) (result equation.Result, update Update, failure equation.Failure) {
	shifted, failure := shift.Apply(w, *p)
	if failure.Failed() {
		return result, update, failure
	}
	wide := *config
	wide.WideX = p.Discrete
	result, failure = riccati.Solve(w, &shifted, &wide)
	if failure.Failed() || !p.Discrete {
		return result, update, shift.Undo(w, p, &result, failure)
	}
	update, failure = Measure(w, &shifted, result.WideX())
	shift.undoUpdate(update)
	return result, update, failure
}

// Measure returns the update for the estimator's equation p, whose solution is
// the covariance P. A measurement alone is a Riccati step with A = I and no
// noise, and with Q = P its residual is P − PCᵀ(CPCᵀ + V)⁻¹CP.
func Measure(w *dense.Workspace, p *equation.Problem, covariance dense.Wide) (Update, equation.Failure) {
	step := equation.Problem{Discrete: true, A: w.Identity(p.A.Rows), B: p.B, BLo: p.BLo, Q: covariance, R: p.R}
	e := equation.Evaluation{X: covariance, Precision: dense.Extended, WideGain: true, SkipClosedLoop: true}
	if failure := e.Evaluate(w, &step); failure.Failed() {
		return Update{}, failure
	}
	return Update{e.K.Hi, e.Residual.Hi}, equation.RequireFinite(e.K.Hi, e.Residual.Hi)
}

// SpectralFactor returns Fᵀ and C, where R̂ = CᵀC and FC = H at the solution x of p.
// They are absent if R̂ is not positive definite.
func SpectralFactor(w *dense.Workspace, p *equation.Problem, x dense.Wide) (ft, c dense.Matrix, _ equation.Failure) {
	var gain equation.Gain
	if failure := gain.Compute(w, p, &x, dense.Extended); failure.Failed() {
		return ft, c, failure
	}
	return gain.Ft, gain.Weight.C, equation.RequireFinite(gain.Ft)
}
