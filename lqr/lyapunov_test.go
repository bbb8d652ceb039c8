package lqr_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func TestLyapunovMatchesBigReference(t *testing.T) {
	for _, n := range []int{1, 2, 5} {
		eachPlant(n, 1, func(rng tm.Rand, p plant) {
			var opts []lqr.Option
			if p.withE {
				opts = append(opts, lqr.WithE(p.e.T()))
			}
			c := rng.Normal(2, n)
			stable, unstable := must(p.solve()).ClosedLoop, tm.Scale(3, p.a)
			for _, a := range []*mat.Dense{stable, unstable} {
				want := p.exact().Lyapunov(tm.Exact(a), tm.Exact(c).T().Times(tm.Exact(c)))
				got := must(lqr.Lyapunov(p.d, a.T(), nil, append(opts, lqr.WithTranspose(), lqr.WithFactoredQ(c))...))
				tm.Near(t, "X", got, want.Round(), 3e-16)
			}
		})
	}
}

func TestLyapunovOfLargerOrder(t *testing.T) {
	eachPlant(47, 1, func(rng tm.Rand, p plant) {
		p.q = rng.Symmetric(47)
		f := p.at(must(lqr.Lyapunov(p.d, p.a, p.q, lqr.WithE(p.e))))
		if relative := tm.Norm(f.rest) / tm.Norm(f.linear); !(relative < 1e-13) {
			t.Errorf("the relative residual is %g", relative)
		}
	})
}

func TestSingularLyapunovOperators(t *testing.T) {
	i, turn := tm.Identity(2), square(0, 1, -1, 0)
	wantError(t, failure(lqr.Lyapunov(lqr.Continuous, square(1, 5, 0, -1), i)), lqr.ErrSingular, "-1 and 1")
	wantError(t, failure(lqr.Lyapunov(lqr.Discrete, square(2, 5, 0, 0.5), i)), lqr.ErrSingular, "0.5 and 2")
	for _, d := range domains {
		wantError(t, failure(lqr.Lyapunov(d, turn, i)), lqr.ErrSingular, "± 1i")
		wantError(t, failure(lqr.Lyapunov(d, i, i, lqr.WithE(square(1, 2, 2, 4)))), lqr.ErrSingular, "WithE")
	}
	// Rounding pulls a defective eigenvalue apart, and a Q in the operator's range hides that.
	chain := square(0, 0, 0, -2.625, 0, 0, 2.75, 6.125, 0)
	for _, q := range []*mat.Dense{zeros(3, 3), tm.Add(chain, chain.T())} {
		wantError(t, failure(lqr.Lyapunov(lqr.Continuous, chain, q)), lqr.ErrSingular)
	}
}

// The reference is the norm of the Jacobian, from differences of solutions.
func TestConditionMatchesFiniteDifferences(t *testing.T) {
	const n, step = 3, 1e-7
	eachPlant(n, 2, func(_ tm.Rand, p plant) {
		x := must(p.solve()).X
		data := []*mat.Dense{p.q, p.r, p.a, p.b, p.l}
		if p.withE {
			data = append(data, p.e)
		}
		var columns []float64
		for k, m := range data {
			rows, cols := m.Dims()
			original := mat.DenseCopyOf(m)
			for e := range rows * cols {
				change := zeros(rows, cols)
				if change.Set(e/cols, e%cols, step*tm.Norm(original)); k < 2 {
					change = tm.Scale(0.5, tm.Add(change, change.T()))
				}
				m.Add(original, change)
				columns = append(columns, tm.Sub(must(p.solve()).X, x).RawMatrix().Data...)
			}
			m.Copy(original)
		}
		var svd mat.SVD
		svd.Factorize(mat.NewDense(len(columns)/(n*n), n*n, columns), mat.SVDNone)
		want := svd.Values(nil)[0] / (step * tm.Norm(x))
		if got := must(lqr.Condition(p.d, p.a, p.b, p.q, p.r, x, p.options()...)); math.Abs(got/want-1) > 0.1 {
			t.Errorf("%v: got %g, want %g", p.d, got, want)
		}
	})
}
