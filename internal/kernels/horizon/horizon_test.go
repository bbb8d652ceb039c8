package horizon_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/horizon"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func newLaw(w *dense.Workspace, n, m int) *horizon.Law {
	return &horizon.Law{Cost: horizon.Cost{X: w.Matrix(n, n)}, K: w.Matrix(m, n)}
}

func TestSolutionOfTheDAREIsAFixedPointOfEachStep(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {4, 1}, {7, 3}, {21, 1}, {43, 10}} {
		var w dense.Workspace
		n, m := size[0], size[1]
		c := testeq.New(tm.NewRand(1), true, n, m, false, true)
		next, laws := horizon.Cost{X: tm.View(c.X)}, []*horizon.Law{newLaw(&w, n, m), newLaw(&w, n, m), newLaw(&w, n, m)}
		for i, precision := range []dense.Precision{dense.Plain, dense.Extended} {
			recursion := horizon.NewRecursion(&w, next, precision)
			testeq.Succeed(t, recursion.Step(&w, &horizon.Stage{Problem: *c.Problem()}, laws[i], false))
		}
		quick, _ := horizon.NewQuick(&w, n, m)
		views := horizon.Views{A: tm.View(c.A), B: tm.View(c.B), Q: tm.View(c.Q), R: tm.View(c.R), L: tm.View(c.L)}
		if !quick.Step(&views, &next, laws[2]) {
			t.Fatal("the quick step refused an ordinary stage")
		}
		for _, law := range laws {
			tm.Near(t, "X", tm.Dense(law.X), c.X, 1e-14)
			tm.Near(t, "K", tm.Dense(law.K), c.K, 1e-14)
		}
	}
}

func TestFlowReturnsToTheSolutionOfTheCARE(t *testing.T) {
	testeq.Each(t, []int{1, 6}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		if c.Discrete {
			return
		}
		flow, failure := horizon.NewFlow(w, c.Problem(), tm.View(tm.Scale(2, c.X)))
		testeq.Succeed(t, failure)
		testeq.Succeed(t, flow.Back(w, 100))
		x, k := w.Matrix(c.X.Dims()), w.Matrix(c.K.Dims())
		testeq.Succeed(t, flow.Read(w, x, k))
		tm.Near(t, "X", tm.Dense(x), c.X, 1e-13)
		tm.Near(t, "K", tm.Dense(k), c.K, 1e-13)
	})
}
