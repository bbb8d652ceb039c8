package lqr_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// energyForm is two masses with a stiff spring between them, and a soft one to the wall.
func energyForm(k float64) plant {
	p := plant{d: lqr.Continuous, a: zeros(4, 4), e: tm.Identity(4), b: column(0, 0, 0, 1), r: scalar(1), withE: true}
	for i, s := range []float64{1 + k, -k, -k, k} {
		p.e.Set(i/2, i%2, s)
		p.a.Set(i/2, 2+i%2, s)
		p.a.Set(2+i/2, i%2, -s)
		p.a.Set(2+i/2, 2+i%2, -0.01*s)
	}
	p.q, p.l = p.e, zeros(4, 1)
	return p
}

func TestStiffSpringsInEnergyForm(t *testing.T) {
	p := energyForm(1e8)
	want := column(-0.040533116431, 0.454746677792, 0.95115797948, 0.951158481875)
	tm.Near(t, "K", must(p.solve()).K, want.T(), 1e-11)
	for _, k := range []float64{1e7, 1e8, 1e10} {
		p = energyForm(k)
		p.checkEstimate(t, must(p.solve()))
		exact := p.exact()
		tm.Near(t, "Lyapunov's X", must(lqr.Lyapunov(p.d, p.a, p.q, lqr.WithE(p.e))), exact.Lyapunov(exact.A, exact.Q).Round(), 1e-12)
		estimator := must(lqr.Kalman(p.d, p.a.T(), p.b.T(), p.q, p.r, lqr.WithE(p.e)))
		tm.Near(t, "the estimator's gain", estimator.L.T(), must(p.solve()).K, 1e-12)
	}
}

// wantNoVerdict accepts a solution or ErrInaccurate.
func wantNoVerdict(t tm.Reporter, err error) {
	t.Helper()
	if err != nil {
		wantError(t, err, lqr.ErrInaccurate)
	}
}

func TestSolvableEdgesGetNoVerdict(t *testing.T) {
	const gamma = 1.71535747
	a, one := square(0, 1, 2, -0.1), scalar(1)
	for _, opts := range [][]lqr.Option{nil, {lqr.WithMarginal()}} {
		wantNoVerdict(t, failure(lqr.CARE(a, square(0, 1, 1, 0), tm.Identity(2), tm.Diagonal(1, -gamma*gamma), opts...)))
	}
	lags, last := square(-1, 1, 0, 0, 0, -1, 1, 0, 0, 0, -1, 1, 0, 0, 0, -1), column(0, 0, 0, 1)
	for _, dt := range []float64{1e-3, 1e-4, 1e-5, 1e-6} {
		ad, bd, _ := lqr.Discretize(lags, last, dt)
		wantNoVerdict(t, failure(lqr.DARE(ad, bd, tm.Identity(4), scalar(0))))
	}
	for _, dt := range []float64{5, 10, 20, 40, 80} {
		ad, bd, _ := lqr.Discretize(square(1, 1, 0.5, 0.3), column(0, 1), dt)
		// From some dt on, rounding has erased the slower mode, and any verdict is true of the data.
		if err := failure(lqr.DARE(ad, bd, tm.Identity(2), one)); dt < 20 {
			wantError(t, err, nil)
		}
	}
}

// illConditioned returns a matrix whose singular values fall evenly over the given decades, and its inverse.
func illConditioned(rng tm.Rand, n int, decades float64) (m, inverse *mat.Dense) {
	left, right, values := rng.Orthogonal(n), rng.Orthogonal(n), tm.Identity(n)
	for i := 1; i < n; i++ {
		values.Set(i, i, math.Pow(10, -decades*float64(i)/float64(n-1)))
	}
	return tm.Mul(left, values, right.T()), tm.Mul(right, tm.Inverse(values), left.T())
}

func symmetricPart(m *mat.Dense) *mat.Dense { return tm.Scale(0.5, tm.Add(m, m.T())) }

// fromKnownX derives a problem from its solution, and then makes E, R or the basis ill-conditioned.
func fromKnownX(rng tm.Rand, d lqr.Domain, n, m int, kind int, decades float64) plant {
	c := testeq.New(rng, d == lqr.Discrete, n, m, false, false)
	p := plant{d: d, a: c.A, e: tm.Identity(n), b: c.B, q: c.Q, r: c.R, l: zeros(n, m), withE: kind == 0}
	switch kind {
	case 0: // the equations are mixed
		p.e, _ = illConditioned(rng, n, decades)
		p.a, p.b = tm.Mul(p.e, p.a), tm.Mul(p.e, p.b)
	case 1: // the inputs are
		mix, _ := illConditioned(rng, m, decades/2)
		p.b, p.r = tm.Mul(p.b, mix), symmetricPart(tm.Mul(mix.T(), p.r, mix))
	default: // the states are, with a condition number of 10^decades in X
		basis, inverse := illConditioned(rng, n, decades/2)
		p.a, p.b, p.q = tm.Mul(inverse, p.a, basis), tm.Mul(inverse, p.b), symmetricPart(tm.Mul(basis.T(), p.q, basis))
	}
	return p
}

func TestPropertySolvableProblemsGetNoVerdict(t *testing.T) {
	trials := 600
	if testing.Short() {
		trials = 60
	}
	rng, solved := tm.NewRand(11), 0
	for trial := range trials {
		n, m, decades := 2+rng.IntN(6), 1+rng.IntN(3), float64(2*(1+rng.IntN(6)))
		p := fromKnownX(rng, domains[trial%2], n, m, trial%3, decades)
		s, err := p.solve()
		wantNoVerdict(t, err)
		if err == nil {
			solved++
			p.checkGain(t, s)
		}
	}
	if solved < trials*8/10 {
		t.Errorf("only %d of %d were solved", solved, trials)
	}
}

// With definite weights, any basis leaves a solution.
func TestPropertySkewedBasesGetNoVerdict(t *testing.T) {
	rng := tm.NewRand(12)
	for trial := range 120 {
		n := 2 + rng.IntN(6)
		p := randomPlant(rng, domains[trial%2], n, 1+rng.IntN(3), false, false)
		basis, inverse := illConditioned(rng, n, float64(2*(1+trial/2%6)))
		p.a, p.b = tm.Mul(inverse, p.a, basis), tm.Mul(inverse, p.b)
		wantNoVerdict(t, failure(p.solve()))
	}
}

// A fault is planted in one state, and then the units are spread over twelve decades.
func TestPropertyPlantedFaultsGetTheirVerdict(t *testing.T) {
	rng := tm.NewRand(13)
	for trial := range 300 {
		n, d, fault := 2+rng.IntN(7), domains[trial%2], trial%3
		p, state := randomPlant(rng, d, n, 1+rng.IntN(3), false, false), rng.IntN(n)
		_, m := p.b.Dims()
		pole, kind := float64(d-lqr.Continuous), lqr.ErrNotStabilizable
		if fault == 0 {
			pole += 0.1 + rng.Float64()
		}
		if fault < 2 {
			p.a.SetRow(state, make([]float64, n))
			p.b.SetRow(state, make([]float64, m))
		} else {
			kind = lqr.ErrMarginal
			p.a.SetCol(state, make([]float64, n))
			p.q.SetRow(state, make([]float64, n))
			p.q.SetCol(state, make([]float64, n))
		}
		p.a.Set(state, state, pole)
		units := tm.Identity(n)
		for i := range n {
			units.Set(i, i, math.Pow(10, 12*rng.Float64()-6))
		}
		p.e, _ = illConditioned(rng, n, float64(trial%4*2))
		p.withE = trial%4 > 0
		if !p.withE {
			p.e = tm.Inverse(units)
		}
		p.a, p.b, p.q = tm.Mul(p.e, p.a, units), tm.Mul(p.e, p.b), tm.Mul(units, p.q, units)
		p.e = tm.Mul(p.e, units)
		t.Run(fmt.Sprint(trial), func(t *testing.T) { wantMode(t, failure(p.solve()), kind, complex(pole, 0), state) })
	}
}

func TestIntegratorsThatOneInputCannotServeAreNamed(t *testing.T) {
	a, b, err := lqr.AddIntegrators(lqr.Discrete, tm.Diagonal(0.9, 0.8), column(1, 1), tm.Identity(2))
	wantError(t, err, nil)
	err = failure(lqr.DARE(a, b, tm.Identity(4), scalar(1)))
	wantMode(t, err, lqr.ErrNotStabilizable, 1, 2, 3)
	wantError(t, err, lqr.ErrNotStabilizable, "WithUnreachableModes")
}

func TestInfiniteXIsRefuted(t *testing.T) {
	b, r := tm.Rows([]float64{1, 1}), tm.Diagonal(1, -1) // the two players cancel
	wantError(t, failure(lqr.CARE(scalar(1), b, scalar(1), r)), lqr.ErrNoSolution, "infinite")
}

func TestErrorsUseTheCallersTerms(t *testing.T) {
	a, b, q, one := square(0, 1, 0, 0), column(0, 1), tm.Identity(2), scalar(1)
	var failed mat.Cholesky
	failed.Factorize(mat.NewSymDense(1, []float64{-1}))
	for _, test := range []struct {
		err           error
		want, without string
	}{
		{failure(lqr.CARE(a, b, q, &failed)), "not positive definite", "triangle"},
		{failure(lqr.CARE(a, b.T(), q, one)), "b.T()", "γ"},
		{failure(lqr.Kalman(lqr.Discrete, a, b, q, one)), "c.T()", "γ"},
		{failure(lqr.CARE(a, b, q, scalar(-1))), "r is negative", "γ"},
		{failure(lqr.Kalman(lqr.Discrete, a, b.T(), q, scalar(-1))), "negative", "DiscretizeNoise"},
		{failure(lqr.Kalman(lqr.Continuous, a, b.T(), q, one)), "sensors", "input"},
		{failure(lqr.Kalman(lqr.Discrete, a, zeros(1, 2), q, scalar(0))), "measurement", "input"},
		{failure(lqr.CARE(a, b, q, one, lqr.WithTranspose())), "sensors", "input"},
		{failure(lqr.CARE(scalar(0), one, scalar(0), one, lqr.WithTranspose())), "noise", "weight"},
		{failure(lqr.Lyapunov(lqr.Continuous, square(0, 1, -1, 0), q)), "eigenvalue 0 ± 1i,", " and "},
	} {
		if text := fmt.Sprint(test.err); !strings.Contains(text, test.want) || strings.Contains(text, test.without) {
			t.Errorf("got %q, want %q and no %q", text, test.want, test.without)
		}
	}
}

// Two free inputs to one state leave K undetermined, whatever double-double makes of R + BᵀXB.
func TestRedundantFreeInputsAreSingular(t *testing.T) {
	rng := tm.NewRand(13)
	for range 50 {
		err := failure(lqr.DARE(rng.Normal(1, 1), rng.Normal(1, 4), scalar(1), tm.Diagonal(1, 1, 0, 0)))
		wantError(t, err, lqr.ErrSingular)
	}
}

// With R = 0 and one weighted state X is Q, and only noise in X could make BᵀXB regular.
func TestInputThatChangesNoCostIsSingular(t *testing.T) {
	rng := tm.NewRand(1)
	for range 200 {
		a, b := rng.Normal(2, 2), rng.Normal(2, 2)
		b.Set(0, 1, 0)
		wantError(t, failure(lqr.DARE(a, b, tm.Diagonal(1, 0), zeros(2, 2))), lqr.ErrSingular)
	}
}

func TestRepeatedUnstableModeOutnumbersTheInputs(t *testing.T) {
	rng := tm.NewRand(2)
	for trial := range 400 {
		p := randomPlant(rng, domains[trial%2], 4, 2, false, false)
		p.a = tm.Scale(2, tm.Identity(4))
		wantError(t, failure(p.solve()), lqr.ErrNotStabilizable)
	}
}
