package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// spread applies a lyapunov.Map, which gives the DARE with the same solution
// whose poles lie well inside the unit circle. With S = (A − γI)⁻¹ and G̃ = SGSᵀ,
//
//	A ← σI + ρ(I + G̃Q)⁻¹S    G ← ρ(I + G̃Q)⁻¹G̃    Q ← ρSᵀQ(I + G̃Q)⁻¹S
func (d *doubling) spread(w *dense.Workspace, region lyapunov.Region) bool {
	size := region.Spread(w, d.a, dense.Matrix{})
	if region.Discrete && size > lyapunov.Crowded {
		return true
	}
	mark, reach := w.Mark(), d.g
	if d.factor.Present() { // a smaller matrix with G's norm
		reach = w.Product(d.factor, d.factor, dense.ABt|dense.Symmetric)
	}
	size = math.Hypot(size, math.Sqrt(reach.Norm()/float64(d.a.Rows))*math.Sqrt(d.q.Norm()))
	if w.Release(mark); !region.WorthMapping(size) {
		return true
	}
	return d.transform(w, region, size)
}

func (d *doubling) transform(w *dense.Workspace, region lyapunov.Region, size float64) bool {
	d.allocate(w)
	defer w.Release(w.Mark())
	s, found := w.Matrix(d.a.Rows, d.a.Rows), false
	var m lyapunov.Map
	for try := 0; try < 8 && !found; try++ { // a shift near an eigenvalue of A would cost digits
		m = region.Map(size)
		s.Combine(1, d.a, -m.Shift, d.identity)
		found = w.Invert(s) && size*s.Norm() < 30*math.Sqrt(float64(s.Rows))
		size *= 1.7
	}
	if !found {
		return false
	}
	s.FlushTiny(1 / size)
	if d.factor.Present() {
		w.Mul(d.factor, w.Clone(d.factor), s, dense.ABt)
	} else {
		w.Mul(d.t, d.g, s, dense.ABt)
		w.Mul(d.g, s, d.t, dense.Symmetric)
	}
	if !d.close(w, s) {
		return false
	}
	d.a.Combine(m.Diagonal, d.identity, m.Weight, d.v)
	d.q.Scaled(m.Weight, d.change)
	if d.factor.Present() {
		d.factor.Scaled(math.Sqrt(m.Weight), d.loop.RowRange(0, d.factor.Rows))
	} else {
		w.Mul(d.t, d.loop, d.g, dense.Symmetric)
		d.g.Scaled(m.Weight, d.t)
	}
	return true
}
