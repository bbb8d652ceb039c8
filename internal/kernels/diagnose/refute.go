package diagnose

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/schur"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

const (
	// semidefiniteSlack is how indefinite rounding may have made a weight.
	semidefiniteSlack = 1e-11
	// An eigenvalue may be on the boundary if its margin is within boundaryNoises
	// times its noise, and within sixDigits of its size.
	boundaryNoises, sixDigits = 1e5, 1e-6
	// farAngle is how far along the unit circle a point of contrast lies.
	farAngle = 1.234
)

// Definite reports whether this is the classical problem: R ≻ 0, G ⪰ 0, and either
// Q ⪰ 0 with no L or [Q L; Lᵀ R] ≻ 0. With no hidden mode, that has a stabilizing solution.
func Definite(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) bool {
	defer w.Release(w.Mark())
	if region.Discrete && region.Anti || SignatureOf(w, p) != equation.Positive {
		return false
	}
	if p.G.Present() && !w.Semidefinite(p.G, semidefiniteSlack) {
		return false
	}
	if p.Lt.MaxAbs() != 0 {
		return w.Semidefinite(p.JointWeight(w).Hi, -semidefiniteSlack)
	}
	return w.Semidefinite(p.Q.Hi, semidefiniteSlack)
}

// SignatureOf returns that of R.
func SignatureOf(w *dense.Workspace, p *equation.Problem) equation.Signature {
	defer w.Release(w.Mark())
	var weight equation.Weight
	if !p.B.Present() {
		return equation.Positive
	}
	_, regular := weight.Factor(w, p.R.Hi)
	switch {
	case regular && weight.C.Present():
		return equation.Positive
	case w.Semidefinite(p.R.Hi, semidefiniteSlack):
		return equation.Semidefinite
	case w.Semidefinite(w.Negated(p.R.Hi), semidefiniteSlack):
		return equation.Negative
	}
	return equation.Indefinite
}

// SingularPencil reports whether the discrete pencil is singular at every point,
// so that R + BᵀXB is singular at any solution. An arbitrary point stands for all.
func SingularPencil(w *dense.Workspace, p *equation.Problem) bool {
	defer w.Release(w.Mark())
	if !p.Discrete {
		return false
	}
	point := cmplx.Rect(1, farAngle)
	// A plant that is itself nearly singular everywhere would pass the test with any weights.
	if distance, _ := lyapunov.LeastSingular(w, p.A, p.E, dense.Matrix{}, point); distance < sixDigits {
		if SignatureOf(w, p) != equation.Semidefinite {
			return false
		}
	}
	singular := boundaryClaim(w, p, lyapunov.Region{Discrete: true})
	return singular.fitNear(w, point, fixed).distance <= roundingDistance
}

// onBoundary reports whether the pencil has an eigenvalue at a boundary point near λ,
// and returns that point. scale is the size of the pencil's eigenvalues.
func onBoundary(w *dense.Workspace, c *claim, lambda complex128, scale float64) (complex128, bool) {
	lambda = c.region.Project(complex(real(lambda), math.Abs(imag(lambda))))
	far := lambda + complex(0, farShare*scale)
	if c.region.Discrete {
		far = lambda * cmplx.Rect(1, farAngle)
	}
	lambda, evidence := c.grade(w, lambda, far, alongBoundary)
	return lambda, evidence >= Sufficient
}

// extent returns the largest magnitude of the eigenvalues, or fallback where one pair says nothing of the scale.
func extent(w *dense.Workspace, values lyapunov.Eigenvalues, fallback float64) float64 {
	defer w.Release(w.Mark())
	sizes := values.Distances(w, 0)
	if largest := sizes[len(sizes)-1]; len(sizes) > 2 && largest > 0 && dense.IsFinite(largest) {
		return largest
	}
	return fallback
}

// Refute looks in the pencil for proof that there is no solution, and fails with it.
func Refute(w *dense.Workspace, p *balance.Problem, region lyapunov.Region) equation.Failure {
	defer w.Release(w.Mark())
	spectrum, ok := pencilSpectrum(w, &p.Problem)
	if !ok {
		return equation.Failure{}
	}
	var failure equation.Failure
	if point, found := boundaryEigenvalue(w, p, region, &spectrum); found {
		failure = equation.BoundarySpectrum.At(point, nil)
	} else if escapes(w, &p.Problem, region, &spectrum) {
		failure = equation.NoGraph.Failure()
	}
	failure.Weight = SignatureOf(w, &p.Problem)
	return failure
}

func pencilSpectrum(w *dense.Workspace, p *equation.Problem) (lyapunov.Spectrum, bool) {
	pair, _ := subspace.Compress(w, p, 0) // whether its triangle is singular is SingularPencil's matter
	spectrum, _, ok := lyapunov.Decompose(w, pair.Left, pair.Right, lyapunov.RightVectors, schur.DefaultSweeps)
	return spectrum, ok
}

func boundaryEigenvalue(
	w *dense.Workspace, p *balance.Problem, region lyapunov.Region, spectrum *lyapunov.Spectrum,
) (complex128, bool) {
	defer w.Release(w.Mark())
	values, margins := spectrum.Eigenvalues(w), w.Floats(spectrum.Order())
	for k := range margins {
		lambda := values.At(k)
		slack := min(boundaryNoises*spectrum.Noise(k), sixDigits*max(cmplx.Abs(lambda), p.Rate))
		margins[k] = dense.Ratio(math.Abs(region.Margin(lambda)), slack)
		if !(margins[k] <= 1) || imag(lambda) < 0 || cmplx.IsInf(lambda) {
			margins[k] = math.Inf(1)
		}
	}
	boundary, scale := boundaryClaim(w, &p.Problem, region), extent(w, values, p.Rate)
	for range fewTests {
		k := takeLeast(margins)
		if k < 0 {
			break
		}
		if point, found := onBoundary(w, &boundary, values.At(k), scale); found {
			return point, true
		}
	}
	return 0, false
}

// escapes reports whether X is infinite. A large X is no proof of that, since it may
// be large for all data nearby. But if 1/‖X‖ grows in proportion to a change in the
// data, and from nothing, then it is zero for data that differ by rounding.
func escapes(w *dense.Workspace, p *equation.Problem, region lyapunov.Region, spectrum *lyapunov.Spectrum) bool {
	const (
		smallChange, largeChange = 1e-10, 1e-8
		proportion               = largeChange / smallChange
		slack                    = 2
	)
	least := reciprocalX(w, region, spectrum)
	if !(least < roundingDistance) {
		return false
	}
	if least == 0 {
		return true
	}
	near, far := perturbedReciprocalX(w, p, region, smallChange), perturbedReciprocalX(w, p, region, largeChange)
	proportional := far > near*proportion/slack && far < near*proportion*slack
	return proportional && near*hiddenDistance >= max(least, dense.Eps)*smallChange
}

// reciprocalX returns 1/‖U₁₁⁻¹‖, or NaN if the wanted subspace is not of order n.
func reciprocalX(w *dense.Workspace, region lyapunov.Region, spectrum *lyapunov.Spectrum) float64 {
	n := spectrum.Order() / 2
	if count, ok := spectrum.Reorder(w, region.Contains); !ok || count != n {
		return math.NaN()
	}
	upper := w.Clone(spectrum.Zt.View(0, 0, n, n))
	if !w.Invert(upper) {
		return 0
	}
	return 1 / upper.Norm()
}

// perturbedReciprocalX is reciprocalX after a fixed random relative change in each entry.
func perturbedReciprocalX(w *dense.Workspace, p *equation.Problem, region lyapunov.Region, change float64) float64 {
	defer w.Release(w.Mark())
	perturb := func(m dense.Matrix) dense.Matrix {
		factors := w.Clone(m)
		factors.FillRandom(change)
		for i := range m.Rows {
			for j, v := range m.Row(i) {
				factors.Set(i, j, v+v*factors.At(i, j))
			}
		}
		return factors
	}
	moved := *p
	moved.A, moved.B, moved.Q.Hi = perturb(p.A), perturb(p.B), perturb(p.Q.Hi)
	moved.Q.Hi.Symmetrize()
	spectrum, ok := pencilSpectrum(w, &moved)
	if !ok {
		return math.NaN()
	}
	return reciprocalX(w, region, &spectrum)
}
