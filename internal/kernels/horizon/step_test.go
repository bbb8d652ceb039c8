package horizon_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/horizon"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestSolutionOfTheDAREIsAFixedPoint(t *testing.T) {
	var w dense.Workspace
	c := testeq.New(tm.NewRand(1), true, 7, 3, false, true)
	x, k, failure := horizon.Step(&w, c.Problem(), tm.View(c.X))
	testeq.Succeed(t, failure)
	tm.Near(t, "X", tm.Dense(x), c.X, 1e-14)
	tm.Near(t, "K", tm.Dense(k), c.K, 1e-14)
}
