package riccati

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// hiddenDistance is the relative change in the data that may be needed to hide
// a mode exactly, for it to count as hidden.
const hiddenDistance = 1e-12

// fill sets m to fixed pseudo-random entries in (−size, size).
func fill(m dense.Matrix, size float64) {
	var source rand.PCG
	source.Seed(1, 2)
	for i := range m.Rows {
		for j := range m.Cols {
			m.Set(i, j, size*float64(int64(source.Uint64()))/(1<<63))
		}
	}
}

// leastSingular returns the least singular value of [a − λe; c], relative to
// the norms of a and λe, and the magnitudes of its right singular vector's
// entries. A complex matrix P + iS is handled as the real [P −S; S P].
func leastSingular(w *dense.Workspace, a, e, c dense.Matrix, lambda complex128) (distance float64, vector []float64) {
	n, parts := a.Rows, 1
	if imag(lambda) != 0 {
		parts = 2
	}
	vector = w.Floats(n)
	defer w.Release(w.Mark())
	m := w.Zeros(parts*(n+c.Rows), parts*n)
	for k := range parts {
		m.View(k*n, k*n, n, n).Copy(a)
		m.View(k*n, k*n, n, n).AddOrIdentity(-real(lambda), e)
		if parts == 2 {
			m.View(k*n, (1-k)*n, n, n).AddOrIdentity(float64(1-2*k)*imag(lambda), e)
		}
		if c.Present() {
			m.View(parts*n+k*c.Rows, k*n, c.Rows, n).Copy(c)
		}
	}
	scale := a.Norm() + cmplx.Abs(lambda)*max(1, e.Norm())
	if scale == 0 {
		scale = 1
	}
	m.Scaled(1/scale, m)
	w.Triangularize(m)
	r, x := m.RowRange(0, m.Cols), w.Matrix(m.Cols, 1)
	for k := range r.Rows {
		if math.Abs(r.At(k, k)) < dense.Eps/16 {
			r.Set(k, k, dense.Eps/16)
		}
	}
	fill(x, 1)
	for _, triangle := range [...]dense.Triangle{dense.Upper, dense.UpperTransposed, dense.Upper, dense.UpperTransposed, dense.Upper} {
		x.Scaled(1/x.Norm(), x)
		w.SolveTriangular(r, triangle, x)
	}
	for i := range vector {
		vector[i] = math.Hypot(x.At(i, 0), float64(parts-1)*x.At(i+(parts-1)*n, 0))
	}
	if distance = 1 / x.Norm(); math.IsNaN(distance) { // only a vanishing value overflows the solves
		distance = 0
	}
	return distance, vector
}

// mainStates returns the few states that weigh most in a mode, heaviest first.
func mainStates(w *dense.Workspace, vector []float64) []int {
	const most = 5
	states, floor := w.Ints(most)[:0], 0.3*slices.Max(vector)
	for range most {
		i := slices.Index(vector, slices.Max(vector))
		if i < 0 || !(vector[i] > floor) {
			break
		}
		states, vector[i] = append(states, i), 0
	}
	return states
}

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

// hiddenMode is the search for an eigenvector of (a, e) that c maps to zero.
type hiddenMode struct {
	region  lyapunov.Region
	a, e, c dense.Matrix
	// outside extends the search from the region's boundary to all beyond it.
	outside bool
}

// find returns the mode. Output injection a + F·c moves all the others, so the
// eigenvalues that stay put are tried first by the costly rank test.
func (h *hiddenMode) find(w *dense.Workspace) (lambda complex128, vector []float64, found bool) {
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
		return 0, nil, false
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
	return 0, nil, false
}

func (h *hiddenMode) eligible(lambda complex128, slack float64) bool {
	margin := h.region.Margin(lambda)
	return margin <= slack && (h.outside || margin >= -slack)
}

// test tries the boundary point beside λ, and then λ if it lies beyond.
func (h *hiddenMode) test(w *dense.Workspace, lambda complex128, scale float64) (complex128, []float64, bool) {
	margin := h.region.Margin(lambda)
	for i, point := range [...]complex128{h.region.Project(lambda), lambda} {
		if i == 0 && math.Abs(margin) <= 1e-9*scale || i == 1 && h.outside && margin < 0 {
			mark := w.Mark()
			if distance, vector := leastSingular(w, h.a, h.e, h.c, point); distance <= hiddenDistance {
				return point, vector, true
			}
			w.Release(mark)
		}
	}
	return 0, nil, false
}
