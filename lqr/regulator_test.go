package lqr_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func (p plant) regulate(more ...lqr.Option) (*lqr.Solution, error) {
	return lqr.Regulator(p.d, p.a, p.b, p.q, p.r, p.options(more...)...)
}

func TestRegulatorSolvesItsEquation(t *testing.T) {
	eachPlant(5, 2, func(_ tm.Rand, p plant) {
		checkStable(t, p.d, p.checkSolves(t, must(p.regulate()), 1e-12))
	})
}

func TestRegulatorRefusesACostWithoutAMinimum(t *testing.T) {
	o, zero, minus := scalar(1), scalar(0), scalar(-1)
	for _, d := range domains {
		wantError(t, failure(lqr.Regulator(d, scalar(2), o, o, minus)), lqr.ErrIndefinite, "lqr: r ")
		wantError(t, failure(lqr.Regulator(d, scalar(-0.5), o, scalar(-1e-3), o)), lqr.ErrIndefinite, "lqr: q ")
		wantError(t, failure(lqr.Regulator(d, o, o, o, o, lqr.WithCrossWeight(scalar(1.001)))), lqr.ErrIndefinite, "[Q L; Lᵀ R]")
		wantError(t, failure(lqr.Regulator(d, scalar(-0.5), o, zero, zero)), lqr.ErrIndefinite)
		// A weight of rank one is indefinite only by its rounding.
		c := tm.NewRand(3).Normal(1, 4)
		p := randomPlant(tm.NewRand(3), d, 4, 1, false, false)
		p.q = tm.Mul(c.T(), c)
		wantError(t, failure(p.regulate()), nil)
	}
	wantError(t, failure(lqr.Regulator(lqr.Continuous, o, o, o, zero)), lqr.ErrIndefinite, "lqr: r ")
	tm.Near(t, "the deadbeat gain", must(lqr.Regulator(lqr.Discrete, scalar(2), o, o, zero)).K, scalar(2), 0)
}

func TestOutputWeightIsThatOfTheExactProducts(t *testing.T) {
	eachPlant(4, 2, func(rng tm.Rand, p plant) {
		c, d, q := rng.Normal(5, 4), rng.Normal(5, 2), rng.Definite(5)
		p.withL = false
		got := must(lqr.Regulator(p.d, p.a, p.b, q, p.r, p.options(lqr.WithOutputWeight(c, d))...))
		p.q, p.l, p.r = tm.Mul(c.T(), q, c), tm.Mul(c.T(), q, d), tm.Add(p.r, tm.Mul(d.T(), q, d))
		checkStable(t, p.d, p.checkSolves(t, got, 1e-11))
	})
	// CᵀC = [1+δ² 1; 1 1+δ²] rounds to a singular matrix. X = √(CᵀC) has the eigenvalue δ along (1, −1).
	const delta = 0x1p-30
	c, i := mat.NewDense(3, 2, []float64{1, 1, delta, 0, 0, delta}), tm.Identity(2)
	x := must(lqr.Regulator(lqr.Continuous, zeros(2, 2), i, tm.Identity(3), i, lqr.WithOutputWeight(c, nil))).X
	tm.Near(t, "the small eigenvalue", scalar(x.At(0, 0)-x.At(0, 1)), scalar(delta), 1e-6)
}

// shifted returns the plant whose ordinary cost is p's counted e^(2·rate·t) times.
func (p plant) shifted(rate float64) plant {
	if p.d == lqr.Discrete {
		p.a, p.b = tm.Scale(math.Exp(rate), p.a), tm.Scale(math.Exp(rate), p.b)
	} else {
		p.a = tm.Add(p.a, tm.Scale(rate, p.e))
	}
	return p
}

func decayRate(d lqr.Domain, pole complex128) float64 {
	if d == lqr.Discrete {
		return -math.Log(cmplx.Abs(pole))
	}
	return -real(pole)
}

func TestDiscountAndDecayRate(t *testing.T) {
	const alpha, beta = 0.7, 0.5
	eachPlant(4, 2, func(_ tm.Rand, p plant) {
		for rate, option := range map[float64]lqr.Option{alpha: lqr.WithDecayRate(alpha), math.Log(beta) / 2: lqr.WithDiscount(beta)} {
			s := must(p.regulate(option))
			p.shifted(rate).checkSolves(t, s, 1e-11)
			tm.Near(t, "the real closed loop", s.ClosedLoop, tm.Sub(p.a, tm.Mul(p.b, s.K)), 1e-14)
			tm.SameSpectrum(t, must(s.Poles()), p.poles(s.K), 1e-9)
			for _, pole := range p.poles(s.K) {
				if !(decayRate(p.d, pole) > rate) {
					t.Errorf("the pole %v decays more slowly than at the rate %g", pole, rate)
				}
			}
		}
		p = randomPlant(tm.NewRand(5), p.d, 4, 2, false, false)
		e := must(lqr.Kalman(p.d, p.a.T(), p.b.T(), p.q, p.r, lqr.WithDecayRate(alpha)))
		tm.Near(t, "L", e.L.T(), must(p.regulate(lqr.WithDecayRate(alpha))).K, 1e-13)
		if p.d == lqr.Discrete {
			tm.Near(t, "A·M", tm.Mul(p.a.T(), e.M), e.L, 1e-13)
		}
	})
}

func TestRegulatorChecksItsOptions(t *testing.T) {
	o := scalar(1)
	regulate := func(opts ...lqr.Option) error { return failure(lqr.Regulator(lqr.Discrete, o, o, o, o, opts...)) }
	for _, beta := range []float64{0, -1, 1.5, math.NaN()} {
		wantError(t, regulate(lqr.WithDiscount(beta)), lqr.ErrOption, "WithDiscount")
	}
	for _, alpha := range []float64{-1, math.Inf(1), math.NaN()} {
		wantError(t, regulate(lqr.WithDecayRate(alpha)), lqr.ErrOption, "WithDecayRate")
	}
	wantError(t, regulate(lqr.WithDiscount(0.5), lqr.WithDecayRate(1)), lqr.ErrOption, "WithDiscount", "WithDecayRate")
	wantError(t, failure(lqr.DARE(o, o, o, o, lqr.WithDiscount(0.5))), lqr.ErrOption, "cannot honour")

	var mode *lqr.ModeError
	err := failure(lqr.Regulator(lqr.Continuous, tm.Diagonal(-1, 1), column(0, 1), tm.Identity(2), o, lqr.WithDecayRate(2)))
	wantError(t, err, lqr.ErrNotStabilizable, "WithDecayRate")
	if !errors.As(err, &mode) || cmplx.Abs(mode.Eigenvalue+1) > 1e-14 {
		t.Errorf("got %v, want the plant's own mode at −1", err)
	}
}

func TestRegulatorAllocatesOnlyOnItsFirstCall(t *testing.T) {
	eachPlant(6, 2, func(_ tm.Rand, p plant) {
		var solver lqr.Solver
		var s lqr.Solution
		for _, option := range []lqr.Option{lqr.WithDiscount(0.9), lqr.WithDecayRate(0.1), lqr.WithOutputWeight(tm.Identity(6), nil)} {
			opts := p.options(option)
			call := func() error { return solver.Regulator(&s, p.d, p.a, p.b, p.q, p.r, opts...) }
			wantError(t, call(), nil)
			wantNoAllocation(t, "Regulator", call)
		}
	})
}
