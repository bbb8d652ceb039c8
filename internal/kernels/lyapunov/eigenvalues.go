package lyapunov

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Eigenvalues are those of a pencil, on the Workspace.
type Eigenvalues struct{ Re, Im []float64 }

// EigenvaluesOf computes the eigenvalues of (a, e), and reports false if the iteration fails.
func EigenvaluesOf(w *dense.Workspace, a, e dense.Matrix) (Eigenvalues, bool) {
	values := Eigenvalues{w.Floats(a.Rows), w.Floats(a.Rows)}
	defer w.Release(w.Mark())
	spectrum, ok := SpectrumOf(w, a, e, NoVectors)
	if ok {
		values.take(&spectrum)
	}
	return values, ok
}

// Eigenvalues returns those of the form, in its order.
func (s *Spectrum) Eigenvalues(w *dense.Workspace) Eigenvalues {
	values := Eigenvalues{w.Floats(s.Order()), w.Floats(s.Order())}
	values.take(s)
	return values
}

func (v Eigenvalues) take(s *Spectrum) {
	for k := range v.Re {
		lambda := s.Eigenvalue(k)
		v.Re[k], v.Im[k] = real(lambda), imag(lambda)
	}
}

// At returns eigenvalue k.
func (v Eigenvalues) At(k int) complex128 { return complex(v.Re[k], v.Im[k]) }

// Nearest returns the index of the eigenvalue nearest to λ.
func (v Eigenvalues) Nearest(lambda complex128) (nearest int) {
	for k := range v.Re {
		if cmplx.Abs(v.At(k)-lambda) < cmplx.Abs(v.At(nearest)-lambda) {
			nearest = k
		}
	}
	return nearest
}

// Distances returns those from λ, in ascending order.
func (v Eigenvalues) Distances(w *dense.Workspace, lambda complex128) []float64 {
	distances := w.Floats(len(v.Re))
	for k := range distances {
		distances[k] = cmplx.Abs(v.At(k) - lambda)
	}
	slices.Sort(distances)
	return distances
}

// MeanWithin returns the mean of the eigenvalues that are at most radius away from λ.
func (v Eigenvalues) MeanWithin(lambda complex128, radius float64) complex128 {
	var sum, count complex128
	for k := range v.Re {
		if cmplx.Abs(v.At(k)-lambda) <= radius {
			sum += v.At(k)
			count++
		}
	}
	return sum / count
}

// Center returns the mean of the cluster around eigenvalue k. Rounding scatters
// an eigenvalue of multiplicity c by ε^(1/c), but leaves the mean in place.
func (v Eigenvalues) Center(w *dense.Workspace, k int, scale float64) complex128 {
	const (
		maxMultiplicity = 10
		rounding        = 1e3 * dense.Eps // of the eigenvalue iteration, with room to spare
		isolation       = 8               // how many radii away the next eigenvalue must be
	)
	defer w.Release(w.Mark())
	distances := v.Distances(w, v.At(k))
	for count := min(len(distances), maxMultiplicity); count > 1; count-- {
		radius := distances[count-1]
		tooWide := radius > scale*math.Pow(rounding, 1/float64(count))
		crowded := count < len(distances) && distances[count] <= isolation*radius
		if tooWide || crowded {
			continue
		}
		mean := v.MeanWithin(v.At(k), radius)
		if math.Abs(imag(mean))*float64(count) <= radius {
			return complex(real(mean), 0)
		}
		return mean
	}
	return v.At(k)
}

// AppendSorted appends the eigenvalues to dst by ascending real part, with each
// conjugate pair together and its negative imaginary part first.
func (v Eigenvalues) AppendSorted(w *dense.Workspace, dst []complex128) []complex128 {
	leaders := w.Ints(len(v.Re))[:0]
	for k, im := range v.Im {
		if !(im < 0) {
			leaders = append(leaders, k)
		}
	}
	slices.SortFunc(leaders, func(i, j int) int {
		return cmp.Or(cmp.Compare(v.Re[i], v.Re[j]), cmp.Compare(v.Im[i], v.Im[j]))
	})
	for _, k := range leaders {
		if v.Im[k] > 0 {
			dst = append(dst, cmplx.Conj(v.At(k)))
		}
		dst = append(dst, v.At(k))
	}
	return dst
}
