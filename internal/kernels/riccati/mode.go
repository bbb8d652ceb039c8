package riccati

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// hiddenDistance is the relative change in the data that may be needed to hide
// a mode exactly, for it to count as hidden.
const hiddenDistance = 1e-12

// hiddenMode is the search for an eigenvector of (a, e) that c maps to zero.
type hiddenMode struct {
	region  lyapunov.Region
	a, e, c dense.Matrix
	// outside extends the search from the region's boundary to all beyond it.
	outside bool
}

// find returns the mode. Output injection a + F·c moves all the others, so the
// eigenvalues that stay put are tried first by the costly rank test.
func (h *hiddenMode) find(w *dense.Workspace) (lambda complex128, vector dense.Matrix, found bool) {
	n, size := h.a.Rows, h.a.Norm()
	if size == 0 {
		size = 1
	}
	injected := w.Clone(h.a)
	if norm := h.c.Norm(); norm > 0 {
		h.c.Scaled(dense.UnitScale(norm), h.c)
		h.c.Scaled(size, h.c)
		injection := w.Matrix(n, h.c.Rows)
		fill(injection, 1/math.Sqrt(float64(n)))
		w.MulAdd(injected, 1, injection, h.c, dense.AB)
	}
	open, openOK := eigenvaluesOf(w, h.a, h.e)
	closed, closedOK := eigenvaluesOf(w, injected, h.e)
	if !openOK || !closedOK {
		return 0, dense.Matrix{}, false
	}
	scale, moved := poleScale(h.region, injected, h.e), w.Floats(n)
	for k := range moved {
		mark := w.Mark()
		if moved[k] = open.distances(w, closed.at(k))[0]; closed.im[k] < 0 || !h.eligible(closed.at(k), 0.02*scale) {
			moved[k] = math.Inf(1)
		}
		w.Release(mark)
	}
	for range min(n, 6+1e9/(n*n)/n) {
		k := slices.Index(moved, slices.Min(moved))
		if k < 0 || math.IsInf(moved[k], 1) || w.Stopped() {
			break
		}
		moved[k] = math.Inf(1)
		for _, lambda := range [...]complex128{closed.center(w, k, scale), closed.at(k)} {
			if lambda, vector, found := h.test(w, lambda, scale); found {
				return lambda, vector, true
			}
		}
	}
	return 0, dense.Matrix{}, false
}

func (h *hiddenMode) eligible(lambda complex128, slack float64) bool {
	margin := h.region.Margin(lambda)
	return margin <= slack && (h.outside || margin >= -slack)
}

// test tries the boundary point beside λ, and then λ if it lies beyond.
func (h *hiddenMode) test(w *dense.Workspace, lambda complex128, scale float64) (complex128, dense.Matrix, bool) {
	margin := h.region.Margin(lambda)
	for i, point := range [...]complex128{h.region.Project(lambda), lambda} {
		if i == 0 && math.Abs(margin) <= 1e-3*scale || i == 1 && h.outside && margin < 0 {
			mark := w.Mark()
			if distance, vector := leastSingular(w, h.a, h.e, h.c, point); distance <= hiddenDistance {
				return point, vector, true
			}
			w.Release(mark)
		}
	}
	return 0, dense.Matrix{}, false
}
