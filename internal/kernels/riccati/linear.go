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
	if !(l.A.Norm() < 1e150 || !l.Discrete && l.A.Norm() < 1e300) { // the operator's entries would overflow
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
	const maxSteps = 40
	var l linear
	if !l.prepare(w, p, false, f) {
		return dense.Matrix{}, false
	}
	n := p.A.Rows
	x, delta := w.WideZeros(n, n), w.Clone(l.Q.Hi)
	var scale yardstick
	size, previous := 0.0, math.Inf(1)
	for step := 0; step < maxSteps && !w.Stopped(); step++ {
		if step > 0 {
			mark := w.Mark()
			e := Evaluation{X: x, Precision: dense.Extended, SkipClosedLoop: true}
			if !e.Evaluate(w, &l.Problem, f) || !scale.resolves(&e) {
				return x.Hi, f.set(Unrepresentable, 0)
			}
			delta.Copy(e.Residual.Hi)
			w.Release(mark)
		}
		if !l.solve(w, delta, scale.least(), f) {
			return x.Hi, false
		}
		w.WideAdd(&x, 1, &dense.Wide{Hi: delta})
		scale = l.yardstick(w, x.Hi)
		// The error falls by size/previous each step.
		if size = scale.relative(w, delta); step > 0 && size*size <= dense.Eps/8*min(previous, 1) || !(size < 0.7*previous) {
			break
		}
		previous = size
	}
	if size <= trusted && (l.State != nil || l.spectrum.S.Present()) { // else squaring has bounded the noise
		e := Evaluation{X: x}
		if delta.Copy(e.noise(w, &l.Problem)); !l.solve(w, delta, 0, f) {
			return x.Hi, false
		}
		if floor := scale.relative(w, delta); !(floor <= trusted) {
			return x.Hi, f.set(Inaccurate, floor)
		}
	}
	if _, ok := l.restoreX(w, x.Hi); !ok {
		return x.Hi, f.set(Unrepresentable, 0)
	}
	if !(size <= trusted) {
		*f = Failure{Reason: SingularOperator, Eigenvalue: cmplx.NaN(), Partner: cmplx.NaN()}
		return x.Hi, false
	}
	return x.Hi, true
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
