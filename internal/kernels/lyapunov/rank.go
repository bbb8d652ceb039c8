package lyapunov

import (
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// LeastSingular returns the least singular value of [a − λe; c], relative to
// the norms of a and λe, and its right singular vector: one row if λ is real,
// else the real and imaginary parts. P + iS is handled as the real [P −S; S P].
func LeastSingular(w *dense.Workspace, a, e, c dense.Matrix, lambda complex128) (float64, dense.Matrix) {
	n, parts := a.Rows, 1
	if imag(lambda) != 0 {
		parts = 2
	}
	vector := w.Matrix(parts, n)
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
	distance, x := w.NullVector(m)
	for k := range parts {
		vector.RowRange(k, k+1).Transpose(x.RowRange(k*n, (k+1)*n))
	}
	return distance, vector
}
