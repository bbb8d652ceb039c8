package lqr_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func TestContinuousHorizonByReference(t *testing.T) {
	s := must(lqr.ContinuousHorizon(square(0, 1, 0, 0), column(0, 1), tm.Identity(2), scalar(4.12), zeros(2, 2),
		[]float64{0, 2}, lqr.WithCrossWeight(column(2.2, 1.3))))
	tm.Near(t, "K", s.K[0], column(0.38973507784411815, 0.17025163212401268).T(), 1e-14)
	if len(s.K) != 1 || len(s.X) != 2 {
		t.Errorf("got %d gains and %d costs", len(s.K), len(s.X))
	}
}

func TestContinuousHorizonHasTheScalarClosedForms(t *testing.T) {
	for name, test := range map[string]struct {
		a, b, q, r, terminal float64
		x                    func(left float64) float64
		longest              float64
	}{
		"tanh":                 {0, 1, 1, 1, 0, math.Tanh, 1e300},
		"no weight":            {0, 1, 0, 1, 3, func(s float64) float64 { return 3 / (1 + 3*s) }, 1e12},
		"decay":                {-1, 0, 0, 1, 2, func(s float64) float64 { return 2 * math.Exp(-2*s) }, 100},
		"growth":               {1, 0, 0, 1, 2, func(s float64) float64 { return 2 * math.Exp(2*s) }, 100},
		"unstable, unweighted": {1, 1, 0, 1, 1e-3, func(s float64) float64 { return 2 / (1 + 1999*math.Exp(-2*s)) }, 1e6},
		"unstable, zero":       {1, 1, 0, 1, 0, func(float64) float64 { return 0 }, 1e6},
		"tan":                  {0, 1, 1, -1, 0, math.Tan, 1.57},
		"saved by terminal":    {0, 1, -1, 1, 1e6, func(s float64) float64 { return 1 / math.Tan(math.Atan(1e-6)+s) }, 3},
	} {
		for _, times := range [][]float64{{-test.longest, 0}, {-test.longest, -1, -0.25, -1e-9, 0}} {
			s, err := lqr.ContinuousHorizon(scalar(test.a), scalar(test.b), scalar(test.q), scalar(test.r), scalar(test.terminal), times)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			for k, gain := range s.K {
				want := test.x(-times[k])
				tm.Near(t, fmt.Sprint(name, ": X at ", times[k]), s.X[k], scalar(want), 1e-12)
				tm.Near(t, fmt.Sprint(name, ": K at ", times[k]), gain, scalar(want*test.b/test.r), 1e-12)
			}
		}
	}
}

func TestContinuousHorizonEscapes(t *testing.T) {
	one, zero := scalar(1), scalar(0)
	for _, horizon := range []float64{1.6, 3.2, 7, 1e9} { // also past the pole, where tan is finite again
		times := []float64{-horizon, -1, 0}
		wantStage(t, failure(lqr.ContinuousHorizon(zero, one, scalar(-1), one, zero, times)), 0, lqr.ErrNoSolution, "-1.5708")
		wantStage(t, failure(lqr.ContinuousHorizon(zero, one, one, scalar(-1), zero, times)), 0, lqr.ErrNoSolution, "-1.5708")
		wantStage(t, failure(lqr.ContinuousHorizon(zero, one, zero, one, scalar(-2), times)), 1, lqr.ErrNoSolution, "-0.5")
		identity := tm.Identity(2) // two directions escape at once, which a determinant's sign would miss
		wantError(t, failure(lqr.ContinuousHorizon(zeros(2, 2), identity, tm.Scale(-1, identity), identity, zeros(2, 2), times)), lqr.ErrNoSolution)
	}
	wantError(t, failure(lqr.ContinuousHorizon(one, zero, one, one, one, []float64{0, 1e4})), lqr.ErrInaccurate, "range")
}

func TestContinuousHorizonFollowsItsEquation(t *testing.T) {
	const steps, horizon = 2000, 1.0
	eachPlant(4, 2, func(rng tm.Rand, p plant) {
		if p.d == lqr.Discrete { // make it a game
			p.d, p.r = lqr.Continuous, tm.Diagonal(1, -30)
		}
		terminal, over := rng.Definite(4), tm.Inverse(p.e)
		rate := func(x *mat.Dense) *mat.Dense {
			f := p.at(x)
			return tm.Scale(horizon/steps, tm.Mul(over.T(), tm.Sub(f.rest, tm.Mul(f.h, f.k)), over))
		}
		x := terminal
		for range steps {
			k1 := rate(x)
			k2 := rate(tm.Add(x, tm.Scale(0.5, k1)))
			k3 := rate(tm.Add(x, tm.Scale(0.5, k2)))
			x = tm.Add(x, tm.Scale(1.0/6, tm.Add(k1, k2, k2, k3, k3, rate(tm.Add(x, k3)))))
		}
		s := must(lqr.ContinuousHorizon(p.a, p.b, p.q, p.r, terminal, []float64{2, 2.3, 2 + horizon}, p.options()...))
		tm.Near(t, "X", s.X[0], x, 1e-9)
		tm.Near(t, "K", s.K[0], p.at(x).k, 1e-9)
	})
}

func TestStiffContinuousHorizonReachesTheCARE(t *testing.T) {
	eachPlant(5, 2, func(_ tm.Rand, p plant) {
		p.a = tm.Add(p.a, tm.Mul(p.e, tm.Diagonal(-1e6, -1e6, 0, 0, 0)))
		if p.d == lqr.Discrete {
			p.d, p.r = lqr.Continuous, tm.Diagonal(1, -1e4)
		}
		want := must(p.solve())
		s := must(lqr.ContinuousHorizon(p.a, p.b, p.q, p.r, zeros(5, 5), []float64{0, 1000}, p.options()...))
		tm.Near(t, "X", s.X[0], want.X, 1e-15)
		tm.Near(t, "K", s.K[0], want.K, 1e-15)
	})
}

func TestContinuousHorizonChecksItsArguments(t *testing.T) {
	one := scalar(1)
	run := func(r mat.Matrix, times ...float64) error {
		return failure(lqr.ContinuousHorizon(one, one, one, r, one, times))
	}
	wantError(t, run(one), lqr.ErrShape, "times")
	wantError(t, run(one, 1, 0), lqr.ErrOption, "ascending")
	wantError(t, run(one, 0, math.NaN()), lqr.ErrNotFinite, "times")
	wantError(t, run(scalar(0), 0, 1), lqr.ErrSingular, "r is")
	wantError(t, run(one, 5), nil)
}
