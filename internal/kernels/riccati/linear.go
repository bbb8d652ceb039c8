package riccati

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// linear is a balanced problem with no quadratic term.
type linear struct {
	balanced
	// spectrum is there once squaring has failed.
	spectrum lyapunov.Spectrum
}

// decompose readies the direct solver, and fails if the equation is singular.
func (l *linear) decompose(w *dense.Workspace, f *Failure) (ok bool) {
	if l.spectrum, ok = lyapunov.SpectrumOf(w, l.A, l.E, lyapunov.AllVectors); !ok {
		return f.set(NoSchurForm, 0)
	}
	if !operatorFits(l.Discrete, l.A, l.E) {
		return f.set(Unrepresentable, 0)
	}
	pair, clearance := l.spectrum.Resonance(w, l.Discrete)
	if 1 < clearance && clearance < 1e9 { // an ill-conditioned eigenvalue is off by more than its noise
		mirror := -pair[1]
		if l.Discrete {
			mirror = 1 / pair[1]
		}
		distance, _ := leastSingular(w, l.A, l.E, dense.Matrix{}, mirror)
		clearance = distance / (2 * dense.Eps)
	}
	if clearance <= 1 {
		*f = Failure{Reason: SingularOperator, Eigenvalue: pair[0], Partner: pair[1]}
	}
	return clearance > 1
}

// Lyapunov solves a problem without B and G, whether A is stable or not, and
// refines the solution with residuals in double-double.
func Lyapunov(w *dense.Workspace, p *Problem, f *Failure) (dense.Matrix, bool) {
	var l linear
	if !l.prepare(w, p, false, f) {
		return dense.Matrix{}, false
	}
	x, ok := l.refine(w, f)
	if !ok || l.spectrum.S.Present() && !l.regular(w, f) {
		return x.Hi, false
	}
	if l.State != nil || l.spectrum.S.Present() { // else squaring has bounded the noise
		e, scale := Evaluation{X: x}, l.yardstick(w, x.Hi)
		noise := e.noise(w, &l.Problem)
		if !l.solve(w, noise, 0, f) {
			return x.Hi, false
		}
		if floor := scale.relative(w, noise); !(floor <= trusted) {
			return x.Hi, f.set(Inaccurate, floor)
		}
	}
	_, ok = l.restoreX(w, x.Hi)
	return x.Hi, ok || f.set(Unrepresentable, 0)
}

// refine solves, and then corrects X while that helps.
func (l *linear) refine(w *dense.Workspace, f *Failure) (x dense.Wide, ok bool) {
	const maxSteps = 40
	x, delta := w.WideZeros(l.A.Rows, l.A.Rows), w.Clone(l.Q.Hi)
	var scale yardstick
	size, previous := 0.0, math.Inf(1)
	for step := 0; step < maxSteps && !w.Stopped(); step++ {
		if step > 0 {
			mark := w.Mark()
			e := Evaluation{X: x, Precision: dense.Extended, SkipClosedLoop: true}
			if !e.Evaluate(w, &l.Problem, f) || !scale.resolves(&e, l.E) {
				return x, f.set(Unrepresentable, 0)
			}
			delta.Copy(e.Residual.Hi)
			w.Release(mark)
		}
		if !l.solve(w, delta, scale.least(), f) {
			return x, false
		}
		w.WideAdd(&x, 1, &dense.Wide{Hi: delta})
		scale = l.yardstick(w, x.Hi)
		// The error falls by size/previous each step.
		if size = scale.relative(w, delta); step > 0 && size*size <= dense.Eps/8*min(previous, 1) || !(size < 0.7*previous) {
			break
		}
		previous = size
	}
	switch {
	case !x.Hi.Finite():
		return x, f.set(Unrepresentable, 0)
	case !(size <= trusted):
		*f = Failure{Reason: SingularOperator, Eigenvalue: cmplx.NaN(), Partner: cmplx.NaN()}
	}
	return x, size <= trusted
}

// regular catches the singular operator whose defective eigenvalues rounding has
// pulled apart. Q may lie in its range, but a random matrix does not.
func (l *linear) regular(w *dense.Workspace, f *Failure) bool {
	defer w.Release(w.Mark())
	probe, size := *l, operatorNorm(l.Discrete, l.A, l.E)
	probe.Q, probe.Scaling = dense.Wide{Hi: w.Matrix(l.A.Rows, l.A.Rows)}, Scaling{}
	fill(probe.Q.Hi, math.Sqrt(size))
	w.Symmetrize(probe.Q.Hi)
	x := w.Clone(probe.Q.Hi)
	if l.spectrum.Solve(w, l.Discrete, x); x.Norm()*size < 1e10*probe.Q.Hi.Norm() {
		return true
	}
	_, ok := probe.refine(w, f)
	return ok
}

// operatorNorm bounds the norm of Lyapunov's or Stein's operator.
func operatorNorm(discrete bool, a, e dense.Matrix) float64 {
	dynamics, descriptor := a.Norm(), 1.0
	if e.Present() {
		descriptor = e.Norm()
	}
	if discrete {
		return dynamics*dynamics + descriptor*descriptor
	}
	return 2 * dynamics * descriptor
}

// operatorFits reports whether the direct solver's sums stay in range. An overflow
// would make its result zero. A zero operator is left to be found singular.
func operatorFits(discrete bool, a, e dense.Matrix) bool {
	size := operatorNorm(discrete, a, e)
	return size < 1e300 && (size > nearUnderflow || a.MaxAbs() == 0)
}

// solve overwrites c with its solution, to be added to an X whose yardstick has
// this least norm.
func (l *linear) solve(w *dense.Workspace, c dense.Matrix, xNorm float64, f *Failure) bool {
	if !l.spectrum.S.Present() && !l.square(w, c, xNorm) && !l.decompose(w, f) {
		return false
	}
	if l.spectrum.S.Present() {
		l.spectrum.Solve(w, l.Discrete, c)
	}
	w.Symmetrize(c)
	return true
}

// square tries to solve by squaring, and leaves c alone if that fails.
func (l *linear) square(w *dense.Workspace, c dense.Matrix, xNorm float64) bool {
	defer w.Release(w.Mark())
	x := w.Clone(c)
	tol := lyapunov.Tolerance{Absolute: dense.Eps / 32 * xNorm, Relative: 1e-13}
	proof, ok := lyapunov.Square(w, lyapunov.Region{Discrete: l.Discrete}, l.A, l.E, x, tol)
	if ok = ok && proof.Sensitivity*l.A.Norm()*max(1, l.eInverse.Norm()) < 1e10; ok {
		c.Copy(x)
	}
	return ok
}

// Poles appends the eigenvalues of (a, e) to dst, by ascending real part, with
// each conjugate pair together and its negative imaginary part first.
func Poles(w *dense.Workspace, dst []complex128, a, e dense.Matrix, f *Failure) ([]complex128, bool) {
	var b balanced
	if !b.prepare(w, &Problem{A: a, E: e}, false, f) {
		return nil, false
	}
	values, ok := eigenvaluesOf(w, b.A, b.E)
	if !ok {
		return nil, f.set(NoSchurForm, 0)
	}
	leaders := w.Ints(a.Rows)[:0]
	for k, im := range values.im {
		if !(im < 0) {
			leaders = append(leaders, k)
		}
	}
	slices.SortFunc(leaders, func(i, j int) int {
		return cmp.Or(cmp.Compare(values.re[i], values.re[j]), cmp.Compare(values.im[i], values.im[j]))
	})
	for _, k := range leaders {
		if values.im[k] > 0 {
			dst = append(dst, cmplx.Conj(values.at(k)))
		}
		dst = append(dst, values.at(k))
	}
	return dst, true
}
