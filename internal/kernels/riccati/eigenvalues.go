package riccati

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// eigenvalues are those of a pencil, on the Workspace.
type eigenvalues struct{ re, im []float64 }

func eigenvaluesOf(w *dense.Workspace, a, e dense.Matrix) (eigenvalues, bool) {
	values := eigenvalues{w.Floats(a.Rows), w.Floats(a.Rows)}
	defer w.Release(w.Mark())
	spectrum, ok := lyapunov.SpectrumOf(w, a, e, lyapunov.NoVectors)
	for k := 0; ok && k < a.Rows; k++ {
		lambda := spectrum.Eigenvalue(k)
		values.re[k], values.im[k] = real(lambda), imag(lambda)
	}
	return values, ok
}

func (v eigenvalues) at(k int) complex128 { return complex(v.re[k], v.im[k]) }

// distances returns those from λ, in ascending order.
func (v eigenvalues) distances(w *dense.Workspace, lambda complex128) []float64 {
	distances := w.Floats(len(v.re))
	for k := range distances {
		distances[k] = cmplx.Abs(v.at(k) - lambda)
	}
	slices.Sort(distances)
	return distances
}

// center returns the mean of the cluster around eigenvalue k. Rounding scatters
// an eigenvalue of multiplicity c by ε^(1/c), but leaves the mean in place.
func (v eigenvalues) center(w *dense.Workspace, k int, scale float64) complex128 {
	defer w.Release(w.Mark())
	distances := v.distances(w, v.at(k))
	for count := min(len(distances), 10); count > 1; count-- {
		radius := distances[count-1]
		if radius > scale*math.Pow(1e3*dense.Eps, 1/float64(count)) || count < len(distances) && distances[count] <= 8*radius {
			continue
		}
		var sum complex128
		for j := range distances {
			if cmplx.Abs(v.at(j)-v.at(k)) <= radius {
				sum += v.at(j)
			}
		}
		if math.Abs(imag(sum)) <= radius {
			sum = complex(real(sum), 0)
		}
		return sum / complex(float64(count), 0)
	}
	return v.at(k)
}
