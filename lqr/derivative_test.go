package lqr_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func inner(x, y mat.Matrix) float64 { return mat.Trace(tm.Mul(x.T(), y)) }

// moved returns the plant after a step of the given size.
func (p plant) moved(size float64, c lqr.Change) plant {
	step := func(m, change mat.Matrix) *mat.Dense { return tm.Add(m, tm.Scale(size, change)) }
	return plant{p.d, step(p.a, c.A), step(p.e, c.E), step(p.b, c.B), step(p.q, c.Q), step(p.r, c.R), step(p.l, c.L), true, true}
}

func TestDerivatives(t *testing.T) {
	const n, m, h = 5, 2, 1e-6
	for _, opts := range [][]lqr.Option{nil, {lqr.WithTranspose()}} {
		eachPlant(n, m, func(rng tm.Rand, p plant) {
			d := must(lqr.Differentiate(p.d, p.a, p.b, p.q, p.r, must(p.solve(opts...)).X, p.options(opts...)...))
			c := lqr.Change{A: rng.Normal(n, n), B: rng.Normal(n, m), Q: rng.Definite(n), R: rng.Definite(m), E: rng.Normal(n, n), L: rng.Normal(n, m)}
			dx, dk, err := d.Forward(c)
			wantError(t, err, nil)
			ahead, behind := must(p.moved(h, c).solve(opts...)), must(p.moved(-h, c).solve(opts...))
			tm.Near(t, "dX", dx, tm.Scale(0.5/h, tm.Sub(ahead.X, behind.X)), 1e-7)
			tm.Near(t, "dK", dk, tm.Scale(0.5/h, tm.Sub(ahead.K, behind.K)), 1e-7)

			xbar, kbar := rng.Normal(n, n), rng.Normal(m, n)
			along := func(g *lqr.Gradient) *mat.Dense {
				return scalar(inner(g.A, c.A) + inner(g.B, c.B) + inner(g.Q, c.Q) + inner(g.R, c.R) + inner(g.E, c.E) + inner(g.L, c.L))
			}
			tm.Near(t, "df by X", along(must(d.Reverse(xbar, nil))), scalar(inner(xbar, dx)), 1e-11)
			tm.Near(t, "df by K", along(must(d.Reverse(nil, kbar))), scalar(inner(kbar, dk)), 1e-11)
			tm.Near(t, "df", along(must(d.Reverse(xbar, kbar))), scalar(inner(xbar, dx)+inner(kbar, dk)), 1e-11)
		})
	}
}

func TestGradientOfTheTrace(t *testing.T) {
	a, b, q, r := square(4, 3, -4.5, -3.5), column(1, -1), square(9, 6, 6, 4), scalar(1)
	d := must(lqr.Differentiate(lqr.Discrete, a, b, q, r, must(lqr.DARE(a, b, q, r)).X))
	a.Zero() // the Derivative has its own copy
	g := must(d.Reverse(tm.Identity(2), nil))
	tm.Near(t, "the gradient in R", g.R, scalar(5.813776741499453), 1e-13)
	tm.Near(t, "the gradient in B", g.B, column(-34.88266044899672, -23.25510696599781), 1e-13)
}

func TestDerivativeErrors(t *testing.T) {
	o, zero := scalar(1), scalar(0)
	wantError(t, failure(lqr.Differentiate(lqr.Discrete, o, o, zero, o, zero)), lqr.ErrSingular)
	wantError(t, failure(new(lqr.Derivative).Reverse(nil, nil)), lqr.ErrShape, "Differentiate")
	d := must(lqr.Differentiate(lqr.Continuous, zero, o, o, o, o))
	wantError(t, failure(d.Reverse(zeros(2, 2), nil)), lqr.ErrShape, "xbar")
	_, _, err := d.Forward(lqr.Change{B: scalar(math.NaN())})
	wantError(t, err, lqr.ErrNotFinite, "B of change")
}
