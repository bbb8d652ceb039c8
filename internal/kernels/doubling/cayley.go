package doubling

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// A shift near an eigenvalue of A would cost digits. One whose resolvent is
	// beyond maxResolvent times the usual size grows by shiftGrowth, at most maxShifts times.
	// Below the fast poles, the usual size is that which a double integrator gives.
	maxResolvent = 30
	shiftGrowth  = 1.7
	maxShifts    = 8
)

// mapToDisc applies a lyapunov.Map, which gives the DARE with the same solution
// whose poles lie well inside the unit circle. With S = (A − γI)⁻¹ and G̃ = SGSᵀ,
//
//	A ← σI + ρ(I + G̃Q)⁻¹S    G ← ρ(I + G̃Q)⁻¹G̃    Q ← ρSᵀQ(I + G̃Q)⁻¹S
//
// It returns the spread of the Map, or zero if none was worth applying.
func (t *triple) mapToDisc(w *dense.Workspace, region lyapunov.Region) (spread float64, ok bool) {
	fast := math.Hypot(region.Spread(w, t.A, dense.Matrix{}), t.feedbackSize(w))
	spread = t.spread(w, region.Discrete, fast)
	if !region.WorthMapping(spread) {
		return 0, true
	}
	return t.transform(w, region, spread, fast)
}

// feedbackSize estimates how far the feedback moves the poles.
func (t *triple) feedbackSize(w *dense.Workspace) float64 {
	mark, reach := w.Mark(), t.G
	if t.Factor.Present() { // a smaller matrix with G's norm
		reach = w.Product(t.Factor, t.Factor, dense.ABt|dense.Symmetric)
	}
	size := math.Sqrt(reach.Norm()/float64(t.A.Rows)) * math.Sqrt(t.Q.Norm())
	w.Release(mark)
	return size
}

// transform applies the Map, and returns the spread that it ended up with.
func (t *triple) transform(w *dense.Workspace, region lyapunov.Region, size, fast float64) (float64, bool) {
	t.allocate(w)
	defer w.Release(w.Mark())
	s, found := w.Matrix(t.A.Rows, t.A.Rows), false
	var m lyapunov.Map
	for try := 0; try < maxShifts && !found; try++ {
		m = region.Map(size)
		s.Combine(1, t.A, -m.Shift, t.identity)
		found = w.Invert(s) && size*s.Norm()*min(1, size/fast) < maxResolvent*math.Sqrt(float64(s.Rows))
		if !found {
			size *= shiftGrowth
		}
	}
	if !found {
		return 0, false
	}
	s.FlushTiny(1 / size)
	if t.Factor.Present() {
		w.Mul(t.Factor, w.Clone(t.Factor), s, dense.ABt)
	} else {
		w.Mul(t.spare, t.G, s, dense.ABt)
		w.Mul(t.G, s, t.spare, dense.Symmetric)
	}
	if !t.close(w, s) {
		return 0, false
	}
	t.A.Combine(m.Diagonal, t.identity, m.Weight, t.v)
	t.Q.Scaled(m.Weight, t.change)
	if t.Factor.Present() {
		t.Factor.Scaled(math.Sqrt(m.Weight), t.loop.RowRange(0, t.Factor.Rows))
	} else {
		w.Mul(t.spare, t.loop, t.G, dense.Symmetric)
		t.G.Scaled(m.Weight, t.spare)
	}
	return size, true
}
