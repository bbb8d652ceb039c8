package derivative_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/derivative"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// Scaling every weight scales X alike and leaves K, so X is the derivative in that direction.
func TestScalingTheWeights(t *testing.T) {
	testeq.Each(t, []int{1, 6, 43}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		p := c.Problem()
		l, failure := derivative.New(w, p, tm.View(c.X))
		testeq.Succeed(t, failure)
		dx, dk, failure := l.Forward(w, derivative.Data{Q: p.Q.Hi, R: p.R.Hi, Lt: p.Lt})
		testeq.Succeed(t, failure)
		tm.Near(t, "dX", tm.Dense(dx), c.X, 1e-12)
		tm.Near(t, "K + dK", tm.Add(c.K, tm.Dense(dk)), c.K, 1e-12)
	})
}
