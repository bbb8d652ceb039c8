package balance_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// inPoorUnits returns c in units that are powers of two, up to 2^±40.
func inPoorUnits(c *testeq.Case) *testeq.Case {
	n, _ := c.A.Dims()
	d, inverse := tm.Identity(n), tm.Identity(n)
	for i := range n {
		d.Set(i, i, math.Ldexp(1, (37*i)%81-40))
		inverse.Set(i, i, 1/d.At(i, i))
	}
	poor := *c
	poor.A, poor.E, poor.Loop = tm.Mul(inverse, c.A, d), tm.Mul(inverse, c.E, d), tm.Mul(inverse, c.Loop, d)
	poor.B, poor.L, poor.K = tm.Mul(inverse, c.B), tm.Mul(d, c.L), tm.Mul(c.K, d)
	poor.Q, poor.X = tm.Mul(d, c.Q, d), tm.Mul(d, c.X, d)
	return &poor
}

func TestBalancingIsExactAndUndoneExactly(t *testing.T) {
	testeq.Each(t, []int{2, 7, 19}, func(t *testing.T, w *dense.Workspace, even *testeq.Case) {
		c := inPoorUnits(even)
		b, failure := balance.New(w, c.Problem(), balance.Balanced)
		testeq.Succeed(t, failure)
		d, s, u := tm.Diagonal(b.State...), tm.Diagonal(b.Equation...), tm.Diagonal(b.Input...)
		for _, unit := range slices.Concat(b.State, b.Equation, b.Input) {
			if fraction, _ := math.Frexp(unit); fraction != 0.5 {
				t.Fatalf("the unit %g is no power of two", unit)
			}
		}
		tm.Near(t, "A", tm.Dense(b.A), tm.Mul(s, c.A, d), 0)
		tm.Near(t, "B", tm.Dense(b.B), tm.Mul(s, c.B, u), 0)
		tm.Near(t, "Q", tm.Dense(b.Q.Hi), tm.Mul(d, c.Q, d), 0)
		tm.Near(t, "R", tm.Dense(b.R.Hi), tm.Mul(u, c.R, u), 0)
		if b.A.Norm() > 30*tm.Norm(even.A) {
			t.Errorf("the balanced A has the norm %g, and %g is possible", b.A.Norm(), tm.Norm(even.A))
		}

		result := equation.Result{
			X: tm.View(tm.Mul(tm.Inverse(s), c.X, tm.Inverse(s))), K: tm.View(tm.Mul(tm.Inverse(u), c.K, d)),
			ClosedLoop: tm.View(tm.Mul(s, c.Loop, d)),
		}
		testeq.Succeed(t, b.Restore(w, &result))
		tm.Near(t, "X", tm.Dense(result.X), c.X, 0)
		tm.Near(t, "K", tm.Dense(result.K), c.K, 0)
		tm.Near(t, "the closed loop", tm.Dense(result.ClosedLoop), c.Loop, 0)
	})
}

func TestResultThatOverflowsIsRefused(t *testing.T) {
	var w dense.Workspace
	one := tm.Diagonal(1)
	b, failure := balance.New(&w, testeq.Plain(false, one, tm.Diagonal(1e-100), one, one), balance.Balanced)
	testeq.Succeed(t, failure)
	result := equation.Result{X: tm.View(tm.Diagonal(1e300)), K: tm.View(one), ClosedLoop: tm.View(one)}
	testeq.Want(t, b.Restore(&w, &result), equation.Unrepresentable)
}
