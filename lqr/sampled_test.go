package lqr_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// exactHold samples p and its cost by Taylor's series in long arithmetic.
func (p plant) exactHold(dt float64) tm.BigProblem {
	n, m := p.b.Dims()
	exact := func(a mat.Matrix) tm.Big { return tm.ExactIn(1000, a) }
	var plant, top, bottom, joint mat.Dense
	plant.Augment(p.a, p.b)
	top.Augment(p.q, p.l)
	bottom.Augment(p.l.T(), p.r)
	joint.Stack(&top, &bottom)
	times := func(v float64) tm.Big { return exact(tm.Scale(v, tm.Identity(n+m))) }
	f := append(exact(p.e).Solve(exact(&plant)), exact(zeros(m, n+m))...).Times(times(dt))
	phi, cost := times(0), times(0)
	power, term := times(1), exact(&joint).Times(times(dt))
	for k := 1; k < 60; k++ {
		phi, cost = phi.Plus(power), cost.Plus(term)
		power = times(float64(k)).Solve(f.Times(power))
		term = times(float64(k + 1)).Solve(f.T().Times(term).Plus(term.Times(f)))
	}
	block := func(a tm.Big, i, j, rows, cols int) (b tm.Big) {
		for _, row := range a[i : i+rows] {
			b = append(b, row[j:j+cols])
		}
		return b
	}
	return tm.BigProblem{
		Discrete: true, A: block(phi, 0, 0, n, n), B: block(phi, 0, n, n, m), E: exact(tm.Identity(n)),
		Q: block(cost, 0, 0, n, n), L: block(cost, 0, n, n, m), R: block(cost, n, n, m, m),
	}
}

func TestSampledKeepsItsDigits(t *testing.T) {
	one := scalar(1)
	for dt, want := range map[float64]float64{1e-3: 0.4142135724831223, 1e-6: 0.41421356237310514, 1e-12: 0.41421356237309503, 1e-300: math.Sqrt2 - 1} {
		tm.Near(t, "X", must(lqr.Sampled(scalar(-1), one, one, one, dt)).X, scalar(want), 2e-16)
	}
	for variant, dt := range []float64{0.5, 1e-2, 1e-4, 1e-5, 1e-7, 1e-9, 1e-12, 1e-14} {
		for _, free := range []bool{false, true} {
			p := randomPlant(tm.NewRand(uint64(variant)), lqr.Continuous, 3, 1+variant%2, variant%3 == 0, !free)
			if free {
				p.r.Zero()
			}
			s, err := lqr.Sampled(p.a, p.b, p.q, p.r, dt, p.options()...)
			if err != nil {
				t.Fatalf("dt = %g, R = 0 %t: %v", dt, free, err)
			}
			exact, gain := p.exactHold(dt), tm.ExactIn(1000, s.K)
			loop, cross := exact.A.Minus(exact.B.Times(gain)), exact.L.Times(gain)
			cost := exact.Q.Minus(cross).Minus(cross.T()).Plus(gain.T().Times(exact.R).Times(gain))
			x, k := exact.Newton(exact.Lyapunov(loop, cost))
			name := fmt.Sprintf("at dt = %g, R = 0 %t: ", dt, free)
			tm.Near(t, name+"X", s.X, x.Round(), 1e-15)
			tm.Near(t, name+"K", s.K, k.Round(), 1e-14)
			tm.Near(t, name+"the closed loop", s.ClosedLoop, loop.Round(), 1e-15)
		}
	}
}

// Two noises nearly cancel, and a sharp sensor leaves little of P.
func TestKalmanRoundsOnlyItsResults(t *testing.T) {
	p := randomPlant(tm.NewRand(7), lqr.Discrete, 3, 1, false, false)
	g, w, l := column(1.1, 0.7, 0.3), scalar(1), scalar(1e-6)
	p.r = scalar(1.0001e-12)
	got := must(lqr.Kalman(p.d, p.a.T(), p.b.T(), w, p.r, lqr.WithNoiseInput(g), lqr.WithCrossWeight(l)))
	exact := p.exact()
	exact.Q, exact.L = tm.Exact(g).Times(tm.Exact(g).T()), tm.Exact(g).Times(tm.Exact(l))
	x, _ := exact.Newton(tm.Exact(got.P))
	seen := exact.B.T().Times(x)
	posterior := x.Minus(seen.T().Times(exact.R.Plus(seen.Times(exact.B)).Solve(seen)))
	tm.Near(t, "P", got.P, x.Round(), 1e-15)
	tm.Near(t, "the posterior", got.Posterior, posterior.Round(), 1e-13)
}
