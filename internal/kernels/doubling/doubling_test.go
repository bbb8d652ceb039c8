package doubling

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// candidateError allows for the growth that an indefinite Q can cause; refinement removes it.
const candidateError = 1e-7

// wantFixedPoint checks that y = Q + Aᵀy(I + Gy)⁻¹A.
func wantFixedPoint(t *testing.T, state *triple, y *mat.Dense) {
	t.Helper()
	a, g := tm.Dense(state.A), tm.Dense(state.G)
	if state.Factor.Present() {
		g = tm.Mul(tm.Dense(state.Factor).T(), tm.Dense(state.Factor))
	}
	loop := tm.Inverse(tm.Add(tm.Identity(state.A.Rows), tm.Mul(g, y)))
	tm.Near(t, "the fixed point", tm.Add(tm.Dense(state.Q), tm.Mul(a.T(), y, loop, a)), y, candidateError)
}

func TestEachStepKeepsTheSolution(t *testing.T) {
	testeq.Each(t, []int{3, 13, 45}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for _, factored := range []bool{false, true} {
			form, failure := c.Problem().Standardize(w, factored)
			testeq.Succeed(t, failure)
			state, y := triple{Standard: form}, tm.Mul(c.E.T(), c.X, c.E)
			if _, ok := state.mapToDisc(w, lyapunov.Region{Discrete: c.Discrete}); !ok {
				t.Fatal("found no shift")
			}
			state.allocate(w)
			for range 4 {
				wantFixedPoint(t, &state, y)
				if !state.close(w, state.A) {
					t.Fatal("the step broke down")
				}
				state.Q.Add(1, state.change)
				state.advance(w)
			}
		}
	})
}

func TestSolveFindsTheSolution(t *testing.T) {
	testeq.Each(t, []int{1, 4, 7, 13, 45}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		x := w.Matrix(c.X.Dims())
		_, failure := Solve(w, c.Problem(), equation.Goal{}, x)
		testeq.Succeed(t, failure)
		tm.Near(t, "X", tm.Dense(x), c.X, candidateError)
		_, failure = Solve(w, c.Problem(), equation.Goal{MaxIterations: 1}, x)
		if x.Rows > 1 {
			testeq.Want(t, failure, equation.NotConverged)
		}
	})
}
