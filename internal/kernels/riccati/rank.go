package riccati

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
)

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
// the norms of a and λe, and its right singular vector: one row if λ is real,
// else the real and imaginary parts. P + iS is handled as the real [P −S; S P].
func leastSingular(w *dense.Workspace, a, e, c dense.Matrix, lambda complex128) (distance float64, vector dense.Matrix) {
	n, parts := a.Rows, 1
	if imag(lambda) != 0 {
		parts = 2
	}
	vector = w.Matrix(parts, n)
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
	for k := range parts {
		vector.RowRange(k, k+1).Transpose(x.RowRange(k*n, (k+1)*n))
	}
	if distance = 1 / x.Norm(); math.IsNaN(distance) { // only a vanishing value overflows the solves
		distance = 0
	}
	return distance, vector
}

// mainStates returns the few states that weigh most in a mode, heaviest first.
func mainStates(w *dense.Workspace, mode dense.Matrix) []int {
	const most = 5
	vector := w.Floats(mode.Cols)
	for i := range vector {
		vector[i] = mode.ColRange(i, i+1).Norm()
	}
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
