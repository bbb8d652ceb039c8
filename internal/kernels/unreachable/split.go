// Package unreachable sets aside the modes on the stability boundary that no input
// moves, so that the rest can be solved, and then finds their share of the gain.
package unreachable

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// band is the share of the plant's scale within which a mode is tested for reach.
	// It holds a Jordan block of order four that noise has split.
	band = 0.01
	// centerMargin is the share of that scale by which noise can move a cluster's mean off the boundary.
	centerMargin = 16 * diagnose.NoiseReach
	// detour is how much more noise a coupling through other modes can hold than a direct one.
	detour = 4
	// stiffest is how far the plant's scale may exceed its typical row. Noise does not
	// grow with one stiff spring or contact, and the slow modes beside it are real.
	stiffest = 4096
	// largestStep caps the scale in discrete time, where noise is relative to the state that a step keeps.
	largestStep = 16
	// clearGap is the ratio of the weakest real coupling to the strongest noise that leaves no doubt.
	clearGap = 1e4
	// looseReach is the reach in the cost's units up to which a mode still counts as missed.
	looseReach = 1e-4
)

// Split divides the state space by an orthogonal matrix. The rows of Hidden give
// the amplitudes of the modes that are set aside, and those of Reached the others.
type Split struct {
	Reached, Hidden dense.Matrix
	// Doubtful says that the couplings fade gradually, as those of a plant with very slow modes do.
	Doubtful bool

	// scale is the size of A, or of A − I in discrete time.
	scale float64
}

// Find returns the split of p, which is the given problem with E folded in. Hidden may have no rows.
//
// Noise is even in the caller's units, so the reach is measured there. But so
// that a poor choice of units hides nothing, the modes must also be faint in the
// units in which the cost weights every state and input alike.
func Find(w *dense.Workspace, given, p *equation.Problem, region lyapunov.Region) Split {
	inputs := w.Matrix(p.A.Rows, p.B.Cols+p.G.Cols)
	inputs.ColRange(0, p.B.Cols).Copy(w.OrEmpty(p.B, p.A.Rows))
	inputs.ColRange(p.B.Cols, inputs.Cols).Copy(w.OrEmpty(p.G, p.A.Rows))
	motion := Motion(w, p).Hi
	limit := math.Inf(1)
	switch {
	case p.Discrete:
		limit = largestStep
	case given.E.Present():
		limit = stiffest * given.A.Norm() / given.E.Norm()
	}
	split := splitWith(w, region, motion, inputs, diagnose.NoiseReach, limit)
	if split.Hidden.Rows == 0 {
		return split
	}
	defer w.Release(w.Mark())
	states, inverse := costUnits(w, p.Q.Hi, p.A.Rows)
	_, efforts := costUnits(w, p.R.Hi, inputs.Cols)
	motion, inputs = w.ScaledSides(states, motion, inverse), w.ScaledSides(states, inputs, efforts)
	if splitWith(w, region, motion, inputs, looseReach, limit).Hidden.Rows == 0 {
		split.Hidden.Rows = 0
	}
	return split
}

// Motion returns A, or in discrete time A − I, in double-double.
func Motion(w *dense.Workspace, p *equation.Problem) dense.Wide {
	motion := w.WideCopy(p.WideA())
	if p.Discrete {
		mark := w.Mark()
		w.WideAdd(&motion, -1, &dense.Wide{Hi: w.Identity(p.A.Rows)})
		w.Release(mark)
	}
	return motion
}

// costUnits returns the roots of the weight's diagonal, or one where it has none, and their reciprocals.
func costUnits(w *dense.Workspace, weight dense.Matrix, count int) (units, inverse []float64) {
	units, inverse = w.Floats(count), w.Floats(count)
	for i := range units {
		units[i] = 1
		if i < weight.Rows && weight.At(i, i) != 0 {
			units[i] = math.Sqrt(math.Abs(weight.At(i, i)))
		}
		inverse[i] = 1 / units[i]
	}
	return units, inverse
}

// splitWith orders the Schur form so that the modes near the boundary come last,
// runs a staircase on that block, and keeps the unreached modes that are on the boundary.
func splitWith(w *dense.Workspace, region lyapunov.Region, motion, inputs dense.Matrix, reach, limit float64) Split {
	n := motion.Rows
	basis, scale := w.Identity(n), min(scaleOf(w, motion), limit)
	defer w.Release(w.Mark())
	margin := func(lambda complex128) float64 { return math.Abs(marginOf(region, lambda)) }
	first := sinkModes(w, motion, basis, func(values lyapunov.Eigenvalues, k int) bool {
		return margin(values.At(k)) <= band*scale
	})
	reached, gap := staircase(w, motion, inputs, basis.RowRange(first, n), reach, scale)
	first += reached
	first += sinkModes(w, motion, basis.RowRange(first, n), func(values lyapunov.Eigenvalues, k int) bool {
		return onBoundary(w, region, values, k, scale)
	})
	return Split{basis.RowRange(0, first), basis.RowRange(first, n), gap < clearGap, scale}
}

// scaleOf returns the size of the motion against which noise is measured.
func scaleOf(w *dense.Workspace, motion dense.Matrix) float64 {
	defer w.Release(w.Mark())
	norm, rows := motion.Norm(), w.Floats(motion.Rows)[:0]
	for i := range motion.Rows {
		if size := motion.RowRange(i, i+1).Norm(); size > diagnose.NoiseReach*min(norm, 1) {
			rows = append(rows, size)
		}
	}
	if len(rows) == 0 {
		return norm
	}
	slices.Sort(rows)
	return min(norm, stiffest*rows[len(rows)/4])
}

// marginOf is Region.Margin for an eigenvalue of the motion.
func marginOf(region lyapunov.Region, lambda complex128) float64 {
	if !region.Discrete {
		return region.Margin(lambda)
	}
	re, im := real(lambda), imag(lambda) // 1 − |1 + λ| without cancellation
	return -region.Sign() * (re*(2+re) + im*im) / (1 + cmplx.Abs(1+lambda))
}

// restricted returns the motion of the amplitudes that the rows of basis give.
func restricted(w *dense.Workspace, motion, basis dense.Matrix) dense.Matrix {
	return w.Product(w.Product(basis, motion, dense.AB), basis, dense.ABt)
}

// sinkModes turns the rows of basis so that the last ones belong to the chosen
// modes, and returns the number of the others.
func sinkModes(w *dense.Workspace, motion, basis dense.Matrix, chosen func(lyapunov.Eigenvalues, int) bool) int {
	if basis.Rows == 0 {
		return 0
	}
	defer w.Release(w.Mark())
	spectrum, ok := lyapunov.SpectrumOf(w, restricted(w, motion, basis), dense.Matrix{}, lyapunov.RightVectors)
	if !ok {
		return basis.Rows
	}
	values := spectrum.Eigenvalues(w)
	others, ok := spectrum.Reorder(w, func(lambda complex128) bool {
		return !chosen(values, values.Nearest(complex(real(lambda), math.Abs(imag(lambda)))))
	})
	switch {
	case !ok:
		return basis.Rows
	case others > 0:
		w.Mul(basis, spectrum.Zt, w.Clone(basis), dense.AB)
	}
	return others
}

// staircase turns the rows of basis so that the first ones are those that the inputs
// reach, directly or through each other, and counts them. Each step takes the
// strongest coupling that is left. The gap is the weakest one taken over the next.
func staircase(
	w *dense.Workspace, motion, inputs, basis dense.Matrix, reach, scale float64,
) (reached int, gap float64) {
	defer w.Release(w.Mark())
	count, weakest := basis.Rows, 1.0
	couplings := w.Zeros(count, inputs.Cols+count)
	w.Gemm(couplings.ColRange(0, inputs.Cols), 0, dense.Matrix{}, 1/cmp.Or(inputs.Norm(), 1), basis, inputs, dense.AB)
	perMotion := 1 / cmp.Or(detour*scale, 1)
	for mark := w.Mark(); reached < count && !w.Stopped(); reached++ {
		rest, strongest, size := couplings.RowRange(reached, count), 0, 0.0
		for j := range inputs.Cols + reached {
			if norm := rest.ColRange(j, j+1).Norm(); norm > size {
				strongest, size = j, norm
			}
		}
		if !(size > reach) {
			return reached, weakest / size
		}
		weakest = min(weakest, size)
		w.Triangularize(w.Clone(rest.ColRange(strongest, strongest+1)), rest, basis.RowRange(reached, count))
		image := w.Product(motion, basis.RowRange(reached, reached+1), dense.ABt)
		next := couplings.ColRange(inputs.Cols+reached, inputs.Cols+reached+1)
		w.Gemm(next, 0, dense.Matrix{}, perMotion, basis, image, dense.AB)
		w.Release(mark)
	}
	return reached, math.Inf(1)
}

// onBoundary reports whether eigenvalue k belongs to a cluster whose mean is on the
// boundary, and that is no wider than noise can split a Jordan block of its order.
func onBoundary(w *dense.Workspace, region lyapunov.Region, values lyapunov.Eigenvalues, k int, scale float64) bool {
	defer w.Release(w.Mark())
	for others, radius := range values.Distances(w, values.At(k)) {
		if radius > 2*scale*math.Pow(diagnose.NoiseReach, 1/float64(others+1)) {
			continue
		}
		if math.Abs(marginOf(region, values.MeanWithin(values.At(k), radius))) <= centerMargin*scale {
			return true
		}
	}
	return false
}
