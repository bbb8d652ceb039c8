package diagnose

import (
	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Poles returns the eigenvalues of (a, e), computed in balanced units, by
// ascending real part and with each conjugate pair together.
func Poles(w *dense.Workspace, a, e dense.Matrix) ([]complex128, equation.Failure) {
	b, failure := balance.New(w, &equation.Problem{A: a, E: e}, balance.Balanced)
	if failure.Failed() {
		return nil, failure
	}
	values, ok := lyapunov.EigenvaluesOf(w, b.A, b.E)
	if !ok {
		return nil, equation.NoSchurForm.Failure()
	}
	return values.AppendSorted(w, make([]complex128, 0, a.Rows)), equation.Failure{}
}
