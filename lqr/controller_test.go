package lqr_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func TestReferenceIsReached(t *testing.T) {
	for _, d := range domains {
		rng := tm.NewRand(7)
		p, c, reference := randomPlant(rng, d, 5, 3, false, false), rng.Normal(2, 5), column(1, -2)
		s := must(p.regulate(lqr.WithDecayRate(0.3)))
		n := must(lqr.ReferenceGain(d, p.a, p.b, c, s.K))
		loop, input, x := s.ClosedLoop, p.b, zeros(5, 1)
		if d == lqr.Continuous {
			loop, input = discretize(loop, input, 1)
		}
		for range 150 {
			x = tm.Add(tm.Mul(loop, x), tm.Mul(input, n, reference))
		}
		tm.Near(t, "the outputs", tm.Mul(c, x), reference, 1e-12)
		atRest := tm.Mul(c, tm.Inverse(tm.Sub(tm.Identity(5), loop)), input)
		tm.Near(t, "the least N", n, tm.Mul(atRest.T(), tm.Inverse(tm.Mul(atRest, atRest.T()))), 1e-11)
	}
}

func TestReferenceThatCannotBeHeld(t *testing.T) {
	a, b, k := square(0, 1, 0, 0), column(0, 1), mat.NewDense(1, 2, []float64{1, 2})
	speed := mat.NewDense(1, 2, []float64{0, 1})
	wantError(t, failure(lqr.ReferenceGain(lqr.Continuous, a, b, tm.Identity(2), k)), lqr.ErrSingular, "2 outputs")
	wantError(t, failure(lqr.ReferenceGain(lqr.Continuous, a, b, speed, k)), lqr.ErrSingular, "zero")
	wantError(t, failure(lqr.ReferenceGain(lqr.Continuous, a, b, k, speed)), lqr.ErrSingular, "pole")
	turn := tm.NewRand(8).Orthogonal(2) // in this basis the zero is at rest only up to rounding
	err := failure(lqr.ReferenceGain(lqr.Continuous, tm.Mul(turn, a, turn.T()), tm.Mul(turn, b), tm.Mul(speed, turn.T()), tm.Mul(k, turn.T())))
	wantError(t, err, lqr.ErrSingular, "zero")
}

func TestLQGHasThePolesOfRegulatorAndEstimator(t *testing.T) {
	eachPlant(4, 2, func(rng tm.Rand, p plant) {
		c, withE := rng.Normal(3, 4), lqr.WithE(p.e)
		k := must(p.regulate()).K
		e := must(lqr.Kalman(p.d, p.a, c, rng.Definite(4), rng.Definite(3), withE))
		toRate := tm.Inverse(p.e)
		want := append(p.poles(k), tm.Eigenvalues(tm.Mul(toRate, tm.Sub(p.a, tm.Mul(e.L, c))))...)
		variants := [][]lqr.Option{{withE}}
		if p.d == lqr.Discrete {
			variants = append(variants, []lqr.Option{withE, lqr.WithCurrentEstimate()})
		}
		for current, opts := range variants {
			s := must(lqr.LQG(p.d, p.a, p.b, c, k, e, opts...))
			loop := blocks(tm.Mul(toRate, tm.Add(p.a, tm.Mul(p.b, s.D, c))), tm.Mul(toRate, p.b, s.C), tm.Mul(s.B, c), s.A)
			tm.SameSpectrum(t, tm.Eigenvalues(loop), want, 1e-8)
			if current == 1 {
				tm.Near(t, "D", s.D, tm.Scale(-1, tm.Mul(k, e.M)), 1e-14)
			}
		}
	})
	o := scalar(1)
	wantError(t, failure(lqr.LQG(lqr.Discrete, o, o, o, o, nil)), lqr.ErrShape, "Kalman")
	wantError(t, failure(lqr.LQG(lqr.Continuous, o, o, o, o, &lqr.Estimator{L: o}, lqr.WithCurrentEstimate())), lqr.ErrOption, "discrete")
}

// A simulation in steps of a quarter of dt can delay the inputs by hand.
func TestDelayMatchesASimulation(t *testing.T) {
	const dt, parts, steps = 0.1, 4, 12
	rng := tm.NewRand(9)
	a, b, inputs := rng.Normal(3, 3), rng.Normal(3, 2), rng.Normal(2, steps)
	fineA, fineB := discretize(a, b, dt/parts)
	for _, c := range []struct {
		delay          float64
		late, appended int
	}{{0, 0, 0}, {0.025, 1, 1}, {0.1, 4, 1}, {0.275, 11, 3}, {0.3, 12, 3}, {0.1 + 0.2, 12, 3}} {
		ad, bd, err := lqr.DiscretizeDelayed(a, b, dt, c.delay)
		wantError(t, err, nil)
		x, want := zeros(3+2*c.appended, 1), zeros(3, 1)
		for k := range steps {
			x = tm.Add(tm.Mul(ad, x), tm.Mul(bd, inputs.ColView(k)))
		}
		for k := range steps*parts - c.late {
			want = tm.Add(tm.Mul(fineA, want), tm.Mul(fineB, inputs.ColView(k/parts)))
		}
		for k := steps - c.appended; k < steps; k++ {
			var longer mat.Dense
			longer.Stack(want, inputs.ColView(k))
			want = &longer
		}
		tm.Near(t, "the state", x, want, 1e-13)
		if c.late%parts == 0 {
			plainA, plainB := discretize(a, b, dt)
			aa, ba, err := lqr.AddInputDelay(plainA, plainB, c.appended)
			wantError(t, err, nil)
			tm.Near(t, "A", aa, ad, 1e-15)
			tm.Near(t, "B", ba, bd, 1e-15)
		}
	}
}

func TestBadDelays(t *testing.T) {
	o := scalar(1)
	last := func(_, _ *mat.Dense, err error) error { return err }
	wantError(t, last(lqr.AddInputDelay(o, o, -1)), lqr.ErrOption, "steps is -1")
	wantError(t, last(lqr.AddInputDelay(o, o, math.MaxInt)), lqr.ErrTooLarge)
	wantError(t, last(lqr.DiscretizeDelayed(o, o, 1e-300, 1e300)), lqr.ErrTooLarge)
	wantError(t, last(lqr.DiscretizeDelayed(o, o, 1, -1)), lqr.ErrOption, "delay is -1")
	wantError(t, last(lqr.DiscretizeDelayed(o, o, 1, math.NaN())), lqr.ErrOption, "delay is NaN")
	wantError(t, last(lqr.DiscretizeDelayed(o, o, 0, 1)), lqr.ErrOption, "dt is 0")
}
