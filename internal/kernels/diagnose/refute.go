package diagnose

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

const (
	// semidefiniteSlack is how indefinite rounding may have made a weight.
	semidefiniteSlack = 1e-11
	// vanishingPivot is the relative size of a diagonal entry that rounding explains.
	vanishingPivot = 1e-14
	// An eigenvalue is on the boundary if its margin is within boundaryNoises times
	// its noise, and within sixDigits of its size.
	boundaryNoises, sixDigits = 1e5, 1e-6
	// infiniteX is the norm of U₁₁⁻¹ from which X has no digit.
	infiniteX = 0.1 / dense.Eps
)

// Definite reports whether this is the classical problem: R ≻ 0, Q ⪰ 0, G ⪰ 0, no L.
// With no hidden mode, that has a stabilizing solution.
func Definite(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) bool {
	defer w.Release(w.Mark())
	if p.B.Present() {
		var weight equation.Weight
		if _, ok := weight.Factor(w, p.R.Hi); !ok || !weight.C.Present() {
			return false
		}
	}
	if region.Discrete && region.Anti || p.Lt.MaxAbs() != 0 {
		return false
	}
	return w.Semidefinite(p.Q.Hi, semidefiniteSlack) && (!p.G.Present() || w.Semidefinite(p.G, semidefiniteSlack))
}

// Refute looks in the pencil for proof that there is no solution, and fails with it.
func Refute(w *dense.Workspace, p *balance.Problem, region lyapunov.Region, tolerance float64) equation.Failure {
	defer w.Release(w.Mark())
	n := p.A.Rows
	pair, failure := subspace.Compress(w, &p.Problem, tolerance)
	if failure.Failed() {
		return failure
	}
	sNorm, tNorm := pair.Left.Norm(), pair.Right.Norm()
	spectrum, ok := lyapunov.SpectrumOf(w, pair.Left, pair.Right, lyapunov.RightVectors)
	if !ok {
		return equation.Failure{}
	}
	for k := range 2 * n {
		s, t := math.Abs(spectrum.S.At(k, k)), math.Abs(spectrum.T.At(k, k))
		if s <= vanishingPivot*sNorm && t <= vanishingPivot*tNorm {
			return equation.SingularPencil.Failure()
		}
	}
	for k := range 2 * n {
		lambda := spectrum.Eigenvalue(k)
		slack := min(boundaryNoises*spectrum.Noise(k), sixDigits*max(cmplx.Abs(lambda), p.Rate))
		if math.Abs(region.Margin(lambda)) <= slack && !cmplx.IsInf(lambda) {
			return equation.BoundarySpectrum.At(region.Project(lambda), nil)
		}
	}
	if count, ok := spectrum.Reorder(w, region.Contains); !ok || count != n {
		return equation.Failure{}
	}
	upper := w.Clone(spectrum.Zt.View(0, 0, n, n))
	if !w.Invert(upper) || !(upper.Norm() < infiniteX) {
		return equation.NoGraph.Failure()
	}
	return equation.Failure{}
}
