package newton

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// nearby returns the problem as given, and a start that is off by the relative error.
func nearby(t *testing.T, w *dense.Workspace, c *testeq.Case, off float64) (*balance.Problem, equation.Result) {
	p, failure := balance.New(w, c.Problem(), balance.AsGiven)
	testeq.Succeed(t, failure)
	start := equation.NewResult(w, &p.Problem)
	start.X.Copy(tm.View(tm.Add(c.X, tm.Scale(off, tm.NewRand(2).Definite(p.A.Rows)))))
	return p, start
}

// operator applies the Lyapunov operator of (a, e) to x.
func operator(discrete bool, a, e, x mat.Matrix) *mat.Dense {
	if discrete {
		return tm.Sub(tm.Mul(a.T(), x, a), tm.Mul(e.T(), x, e))
	}
	return tm.Add(tm.Mul(a.T(), x, e), tm.Mul(e.T(), x, a))
}

func TestCorrectionSolvesItsLyapunovEquation(t *testing.T) {
	testeq.Each(t, []int{1, 6, 43}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for _, careful := range []bool{false, true} {
			p, start := nearby(t, w, c, 1e-3)
			r := run{x: dense.Wide{Hi: start.X}, precision: dense.Extended}
			r.judge.careful, r.judge.diagonal = careful, make([]float64, p.A.Rows)
			e := equation.Evaluation{X: r.x, Precision: dense.Extended}
			var step correction
			failure := r.correct(w, p, &e, &step)
			testeq.Succeed(t, failure)
			image := operator(c.Discrete, tm.Dense(e.ClosedLoop.Hi), c.E, tm.Dense(step.delta))
			tm.Near(t, "the step's image", image, tm.Scale(-1, tm.Dense(e.Residual.Hi)), 1e-6)
		}
	})
}

func TestRefineReachesTheSolution(t *testing.T) {
	testeq.Each(t, []int{1, 6, 43}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		p, start := nearby(t, w, c, 0.1)
		result := start
		failure := Refine(w, p, equation.Goal{}, &result, dense.Extended)
		testeq.Succeed(t, failure)
		tm.Near(t, "X", tm.Dense(result.X), c.X, 1e-13)
		tm.Near(t, "K", tm.Dense(result.K), c.K, 1e-13)
		if !(result.Error < 1e-15 && result.Residual < 1e-15) {
			t.Errorf("the estimate is %g, and the residual %g", result.Error, result.Residual)
		}
	})
}

func TestVerifyRefinesOnlyWhatItCannotAccept(t *testing.T) {
	testeq.Each(t, []int{6}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for off, refined := range map[float64]bool{0: false, 1e-4: true} {
			p, result := nearby(t, w, c, off)
			failure := Verify(w, p, equation.Goal{}, &result)
			testeq.Succeed(t, failure)
			tm.Near(t, "X", tm.Dense(result.X), c.X, 1e-12)
			if result.Refinements > 0 != refined {
				t.Errorf("an X that is off by %g took %d refinements", off, result.Refinements)
			}
		}
	})
}

func TestRefineRefusesTheUnstableRootAndSeesADoubleOne(t *testing.T) {
	one := tm.Diagonal(1)
	for _, test := range []struct {
		a, q, start float64
		want        equation.Reason
	}{{0, 1, -1, equation.Unstable}, {-1, -1, 1, equation.Marginal}} {
		var w dense.Workspace
		p, _ := balance.New(&w, testeq.Plain(false, tm.Diagonal(test.a), one, tm.Diagonal(test.q), one), balance.AsGiven)
		start := equation.NewResult(&w, &p.Problem)
		start.X.Set(0, 0, test.start)
		failure := Refine(&w, p, equation.Goal{}, &start, dense.Extended)
		testeq.Want(t, failure, test.want)
	}
}

func TestLyapunovSolvesForAnUnstableMatrix(t *testing.T) {
	testeq.Each(t, []int{1, 6, 21}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		a := tm.Scale(-3, c.Loop)
		p := testeq.Plain(c.Discrete, a, nil, tm.Scale(-1, operator(c.Discrete, a, c.E, c.X)), nil)
		p.E, p.EInverse = c.Problem().E, c.Problem().EInverse
		p.Q.Hi.Symmetrize()
		x, failure := Lyapunov(w, &balance.Problem{Problem: *p})
		testeq.Succeed(t, failure)
		tm.Near(t, "X", tm.Dense(x), c.X, 1e-13)
	})
}
