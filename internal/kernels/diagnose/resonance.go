package diagnose

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Resonance looks for two eigenvalues of (A, E) that mirror each other in the
// stability boundary, which makes the Lyapunov operator singular.
func Resonance(w *dense.Workspace, p *equation.Problem) (equation.Failure, Evidence) {
	defer w.Release(w.Mark())
	region := lyapunov.Region{Discrete: p.Discrete}
	values, ok := lyapunov.EigenvaluesOf(w, p.A, p.E)
	if !ok {
		return equation.Failure{}, None
	}
	n := p.A.Rows
	centers, gaps := lyapunov.Eigenvalues{Re: w.Floats(n), Im: w.Floats(n)}, w.Floats(n)
	for k := range n {
		center := values.Center(w, k, lyapunov.Region{}.PoleScale(p.A, p.E))
		centers.Re[k], centers.Im[k] = real(center), imag(center)
	}
	for k := range gaps {
		mark := w.Mark()
		gaps[k] = centers.Distances(w, region.Mirror(centers.At(k)))[0]
		if values.Im[k] < 0 || math.IsNaN(gaps[k]) {
			gaps[k] = math.Inf(1)
		}
		w.Release(mark)
	}
	eigenvalue, best := eigenvectorClaim(w, region, p.A, p.E, dense.Matrix{}), None
	var failure equation.Failure
	for range fewTests {
		k := takeLeast(gaps)
		if k < 0 || best == Firm {
			break
		}
		if lambda, evidence := eigenvalue.gradeMirrored(w, centers.At(k), values); evidence > best {
			best, failure = evidence, equation.SingularOperator.At(lambda, nil)
		}
	}
	return failure, best
}

// gradeMirrored grades the claim that both λ and its mirror image are eigenvalues.
func (c *claim) gradeMirrored(w *dense.Workspace, lambda complex128, all lyapunov.Eigenvalues) (complex128, Evidence) {
	onBoundary := c.region.Project(lambda)
	if point, evidence := c.grade(w, onBoundary, farFrom(onBoundary, all), alongBoundary); evidence != None {
		return point, evidence
	}
	lambda, evidence := c.grade(w, lambda, farFrom(lambda, all), anywhere)
	image := c.region.Mirror(lambda)
	if evidence == None || cmplx.IsInf(image) {
		return lambda, None
	}
	_, mirrored := c.grade(w, image, farFrom(image, all), fixed)
	return lambda, min(evidence, mirrored)
}
