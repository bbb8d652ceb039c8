package subspace_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/subspace"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestEachFormFindsTheSolution(t *testing.T) {
	forms := []subspace.Form{
		{Method: equation.Schur}, {Method: equation.Schur, InverseSymplectic: true}, {Method: equation.Pencil},
	}
	testeq.Each(t, []int{1, 5, 23}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for _, form := range forms {
			x := w.Matrix(c.X.Dims())
			_, failure := form.Solve(w, c.Problem(), equation.Goal{}, x)
			testeq.Succeed(t, failure)
			tm.Near(t, "X", tm.Dense(x), c.X, 1e-9)
		}
	})
}

func TestGraphOfTheSolutionDeflatesThePencil(t *testing.T) {
	testeq.Each(t, []int{2, 9}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		pair, failure := subspace.Compress(w, c.Problem(), 0)
		testeq.Succeed(t, failure)
		var graph mat.Dense
		graph.Stack(tm.Identity(pair.Left.Rows/2), tm.Mul(c.X, c.E))
		poles := tm.Mul(tm.Inverse(c.E), c.Loop)
		tm.Near(t, "the image", tm.Mul(tm.Dense(pair.Left), &graph), tm.Mul(tm.Dense(pair.Right), &graph, poles), 1e-12)
	})
}
