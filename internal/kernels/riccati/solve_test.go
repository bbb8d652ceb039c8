package riccati_test

import (
	"cmp"
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestEveryMethodFindsTheSolution(t *testing.T) {
	testeq.Each(t, []int{1, 5, 18}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for method := equation.Auto; method <= equation.Newton; method++ {
			result, failure := riccati.Solve(w, c.Problem(), &riccati.Config{Method: method})
			testeq.Succeed(t, failure)
			tm.Near(t, "X", tm.Dense(result.X), c.X, 1e-13)
			if want := cmp.Or(method, equation.Doubling); result.Method != want {
				t.Errorf("got the method %d, want %d", result.Method, want)
			}
		}
	})
}

// With no weight on its unstable mode, doubling stays at the root X = 0 of 2x − x² = 0.
func TestOnlyAutoFallsBack(t *testing.T) {
	var w dense.Workspace
	one := tm.Diagonal(1)
	p := testeq.Plain(false, one, one, tm.Diagonal(0), one)
	result, failure := riccati.Solve(&w, p, &riccati.Config{})
	testeq.Succeed(t, failure)
	tm.Near(t, "X", tm.Dense(result.X), tm.Diagonal(2), 0)
	_, failure = riccati.Solve(&w, p, &riccati.Config{Method: equation.Doubling})
	testeq.Want(t, failure, equation.NotConverged)
}
