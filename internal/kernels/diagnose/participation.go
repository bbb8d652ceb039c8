package diagnose

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// States returns the few states that take most part in the mode of (a, e), heaviest first.
//
// A state takes part as far as it has a share in both the mode's shape and its
// amplitude, that is in both its right and its left vector. The mode has one of
// them. The other is its projection on the opposite invariant subspace, which also
// serves a multiple or defective eigenvalue.
func (m Mode) States(w *dense.Workspace, a, e dense.Matrix) []int {
	const (
		most  = 5
		share = 0.3 // of the heaviest state's weight
	)
	states, weights := w.Ints(most)[:0], w.Floats(m.Vector.Cols)
	defer w.Release(w.Mark())
	partner := m.partner(w, a, e)
	for i := range weights {
		weights[i] = math.Sqrt(m.Vector.ColRange(i, i+1).Norm()) * math.Sqrt(partner.ColRange(i, i+1).Norm())
	}
	floor := share * slices.Max(weights)
	for range most {
		i := slices.Index(weights, slices.Max(weights))
		if i < 0 || !(weights[i] > floor) {
			break
		}
		states = append(states, i)
		weights[i] = 0
	}
	return states
}

// partner returns the mode's other vector, or its own if that cannot be found. The
// subspace takes in more eigenvalues until the projection is well above noise.
func (m Mode) partner(w *dense.Workspace, a, e dense.Matrix) dense.Matrix {
	const (
		firstRadius, growth, tries = 1e-7, 100, 3 // the radius is relative to the poles' scale
		scatter                    = 4            // of a defective eigenvalue, over its nearest copy's distance
		leastOverlap               = 1e-6
	)
	spectrum, ok := lyapunov.SpectrumOf(w, a, e, lyapunov.RightVectors)
	distance := func(lambda complex128) float64 {
		return cmplx.Abs(complex(real(lambda), math.Abs(imag(lambda))) - m.Eigenvalue)
	}
	nearest := math.Inf(1)
	for k := 0; ok && k < a.Rows; k++ {
		nearest = min(nearest, distance(spectrum.Eigenvalue(k)))
	}
	radius := scatter*nearest + firstRadius*lyapunov.Region{}.PoleScale(a, e)
	for try := 0; ok && try < tries; try++ {
		// The right subspace comes first in an ordered form, and the left one last.
		var count int
		count, ok = spectrum.Reorder(w, func(lambda complex128) bool { return (distance(lambda) <= radius) == m.left })
		basis := spectrum.Zt.RowRange(count, a.Rows)
		if m.left {
			basis = spectrum.Zt.RowRange(0, count)
		}
		projection := w.Product(w.Product(m.Vector, basis, dense.ABt), basis, dense.AB)
		if ok && projection.Norm() > leastOverlap*m.Vector.Norm() {
			return projection
		}
		radius *= growth
	}
	return m.Vector
}
