package precise_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/precise"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func balanced(t *testing.T, w *dense.Workspace, p *equation.Problem) *balance.Problem {
	b, failure := balance.New(w, p, balance.AsGiven)
	testeq.Succeed(t, failure)
	return b
}

func TestSubspaceGivesTwentyEightDigits(t *testing.T) {
	testeq.Each(t, []int{1, 2, 5}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		x := w.WideZeros(c.X.Dims())
		testeq.Succeed(t, precise.Approximate(w, balanced(t, w, c.Problem()), lyapunov.Region{Discrete: c.Discrete}, x))
		want, _ := c.Exact().Newton(tm.Exact(c.X))
		miss := tm.Exact(tm.Dense(x.Hi)).Plus(tm.Exact(tm.Dense(x.Lo))).Minus(want)
		if got := tm.Norm(miss.Round()); !(got < 1e-27) {
			t.Errorf("X is off by %g", got)
		}
	})
}

func TestSolveCompletesTheResult(t *testing.T) {
	testeq.Each(t, []int{1, 3, 14}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		p := balanced(t, w, c.Problem())
		result, failure := precise.Solve(w, p, equation.Goal{}, equation.NewResult(w, &p.Problem))
		testeq.Succeed(t, failure)
		tm.Near(t, "X", tm.Dense(result.X), c.X, 1e-13)
		tm.Near(t, "K", tm.Dense(result.K), c.K, 1e-13)
		tm.Near(t, "the closed loop", tm.Dense(result.ClosedLoop), c.Loop, 1e-13)
	})
}

func TestDoubleRootIsNoSolution(t *testing.T) {
	var w dense.Workspace
	one, minusOne := tm.Diagonal(1), tm.Diagonal(-1)
	p := balanced(t, &w, testeq.Plain(false, minusOne, one, minusOne, one))
	_, failure := precise.Solve(&w, p, equation.Goal{}, equation.NewResult(&w, &p.Problem))
	testeq.Want(t, failure, equation.Inaccurate)
}

func TestLyapunovOnAwkwardMatrices(t *testing.T) {
	for _, name := range []string{"normal", "nilpotent", "defective", "cyclic", "graded", "zero"} {
		for _, discrete := range []bool{false, true} {
			var w dense.Workspace
			rng := tm.NewRand(1)
			a, q := tm.Add(rng.Awkward(5)[name], tm.Scale(4.5, tm.Identity(5))), rng.Symmetric(5)
			x, failure := precise.Lyapunov(&w, balanced(t, &w, testeq.Plain(discrete, a, nil, q, nil)))
			testeq.Succeed(t, failure)
			want := tm.BigProblem{Discrete: discrete, E: tm.Exact(tm.Identity(5))}.Lyapunov(tm.Exact(a), tm.Exact(q))
			tm.Near(t, name, tm.Dense(x), want.Round(), 1e-16)
		}
	}
}
