package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	maxLinearSteps = 40
	// linearShrinking is the largest ratio of two corrections that is worth another.
	linearShrinking = 0.7
	// linearDigits is the share of a solution at which its series may be cut.
	linearDigits = 1e-13
	// clearlyRegular is a condition number of the operator that needs no closer look.
	clearlyRegular = 1e10
	// ampleClearance is the multiple of their noise by which even ill-conditioned eigenvalues miss each other.
	ampleClearance = 1e9
)

// linear is a balanced problem with no quadratic term.
type linear struct {
	balance.Problem
	// spectrum is there once squaring has failed.
	spectrum lyapunov.Spectrum
}

// Lyapunov solves a problem without B and G, whether A is stable or not, and
// refines the solution with residuals in double-double. X is in p's units. The
// failure SingularOperator is only a suspicion.
func Lyapunov(w *dense.Workspace, p *balance.Problem) (dense.Matrix, equation.Failure) {
	l := linear{Problem: *p}
	x, failure := l.refine(w)
	if !failure.Failed() && l.decomposed() {
		failure = l.requireRegular(w)
	}
	if !failure.Failed() && (l.State != nil || l.decomposed()) { // else squaring has bounded the noise
		failure = l.requireLittleNoise(w, x)
	}
	return x.Hi, failure
}

func (l *linear) decomposed() bool { return l.spectrum.S.Present() }

// decompose readies the direct solver, and fails if the equation is singular.
func (l *linear) decompose(w *dense.Workspace) equation.Failure {
	var converged bool
	l.spectrum, converged = lyapunov.SpectrumOf(w, l.A, l.E, lyapunov.AllVectors)
	if !converged {
		return equation.NoSchurForm.Failure()
	}
	if !lyapunov.OperatorFits(l.Discrete, l.A, l.E) {
		return equation.Unrepresentable.Failure()
	}
	pair, clearance := l.spectrum.Resonance(w, l.Discrete)
	if 1 < clearance && clearance < ampleClearance {
		mirror := lyapunov.Region{Discrete: l.Discrete}.Mirror(pair[1])
		distance, _ := lyapunov.LeastSingular(w, l.A, l.E, dense.Matrix{}, mirror)
		clearance = distance / (2 * dense.Eps)
	}
	if clearance > 1 {
		return equation.Failure{}
	}
	return equation.SingularOperator.Failure()
}

// refine solves, and then corrects X while that helps.
func (l *linear) refine(w *dense.Workspace) (dense.Wide, equation.Failure) {
	x, delta := w.WideZeros(l.A.Rows, l.A.Rows), w.Clone(l.Q.Hi)
	var scale balance.Yardstick
	size, previous := 0.0, math.Inf(1)
	for step := 0; step < maxLinearSteps && !w.Stopped(); step++ {
		if step > 0 && !l.residual(w, delta, x, &scale) {
			return x, equation.Unrepresentable.Failure()
		}
		if failure := l.solve(w, delta, scale.Least()); failure.Failed() {
			return x, failure
		}
		w.WideAdd(&x, 1, &dense.Wide{Hi: delta})
		scale = l.Yardstick(w, x.Hi)
		size = scale.Relative(w, delta)
		converged := step > 0 && size*size <= unnoticed*min(previous, 1) // the error falls by size/previous
		if converged || !(size < linearShrinking*previous) {
			break
		}
		previous = size
	}
	switch {
	case !x.Hi.Finite():
		return x, equation.Unrepresentable.Failure()
	case !(size <= equation.Trusted):
		return x, equation.SingularOperator.Failure()
	}
	return x, equation.Failure{}
}

// residual sets dst to the residual at x, and reports false if underflow has spoiled it.
func (l *linear) residual(w *dense.Workspace, dst dense.Matrix, x dense.Wide, scale *balance.Yardstick) bool {
	defer w.Release(w.Mark())
	e := equation.Evaluation{X: x, Precision: dense.Extended, SkipClosedLoop: true}
	e.Evaluate(w, &l.Problem.Problem) // only a quadratic term can fail
	dst.Copy(e.Residual.Hi)
	return scale.Resolves(&e, l.E)
}

// requireRegular catches the singular operator whose defective eigenvalues rounding
// has pulled apart. Q may lie in its range, but a random matrix does not.
func (l *linear) requireRegular(w *dense.Workspace) equation.Failure {
	defer w.Release(w.Mark())
	probe, size := *l, lyapunov.OperatorNorm(l.Discrete, l.A, l.E)
	probe.Q, probe.Scaling = dense.Wide{Hi: w.Matrix(l.A.Rows, l.A.Rows)}, balance.Scaling{}
	probe.Q.Hi.FillRandom(math.Sqrt(size))
	probe.Q.Hi.Symmetrize()
	x := w.Clone(probe.Q.Hi)
	l.spectrum.Solve(w, l.Discrete, x)
	if x.Norm()*size < clearlyRegular*probe.Q.Hi.Norm() {
		return equation.Failure{}
	}
	_, failure := probe.refine(w)
	return failure
}

// requireLittleNoise fails if the residual's own rounding could spoil x.
func (l *linear) requireLittleNoise(w *dense.Workspace, x dense.Wide) equation.Failure {
	e, scale := equation.Evaluation{X: x}, l.Yardstick(w, x.Hi)
	noise := e.Noise(w, &l.Problem.Problem)
	if failure := l.solve(w, noise, 0); failure.Failed() {
		return failure
	}
	if floor := scale.Relative(w, noise); !(floor <= equation.Trusted) {
		return equation.Inaccurate.With(floor)
	}
	return equation.Failure{}
}

// solve overwrites c with its solution, to be added to an X whose yardstick has
// this least norm.
func (l *linear) solve(w *dense.Workspace, c dense.Matrix, xNorm float64) equation.Failure {
	if !l.decomposed() && !l.square(w, c, xNorm) {
		if failure := l.decompose(w); failure.Failed() {
			return failure
		}
	}
	if l.decomposed() {
		l.spectrum.Solve(w, l.Discrete, c)
	}
	c.Symmetrize()
	return equation.Failure{}
}

// square tries to solve by squaring, and leaves c alone if that fails.
func (l *linear) square(w *dense.Workspace, c dense.Matrix, xNorm float64) bool {
	defer w.Release(w.Mark())
	x := w.Clone(c)
	tol := lyapunov.Tolerance{Absolute: truncation * xNorm, UpTo: math.Inf(1), Relative: linearDigits}
	proof, ok := lyapunov.Square(w, lyapunov.Region{Discrete: l.Discrete}, 0, l.A, l.E, x, tol)
	if !ok || !proof.Accurate() || !(proof.Sensitivity*l.A.Norm()*max(1, l.EInverse.Norm()) < clearlyRegular) {
		return false
	}
	c.Copy(x)
	return true
}
