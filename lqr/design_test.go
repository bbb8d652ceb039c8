package lqr_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func discretize(a, b mat.Matrix, dt float64) (ad, bd *mat.Dense) {
	ad, bd, err := lqr.Discretize(a, b, dt)
	return must(ad, err), bd
}

func TestSamplingTheDoubleIntegrator(t *testing.T) {
	for _, h := range []float64{1e-6, 0.1, 300} {
		for _, unit := range []float64{1, 1e-12, 1e40} { // of the position
			a, b := square(0, 1/unit, 0, 0), column(0, 1)
			units := tm.Diagonal(unit, 1)
			ad, bd := discretize(a, b, h)
			tm.Near(t, "Ad", tm.Mul(units, ad, tm.Diagonal(1/unit, 1)), square(1, h, 0, 1), 1e-15)
			tm.Near(t, "Bd", tm.Mul(units, bd), column(h*h/2, h), 1e-15)
			tm.Near(t, "Wd", tm.Mul(units, must(lqr.DiscretizeNoise(a, tm.Diagonal(0, 1), h)), units), square(h*h*h/3, h*h/2, h*h/2, h), 1e-15)
		}
	}
}

func TestSamplingStiffAndOscillatingPlants(t *testing.T) {
	one := scalar(1)
	for _, rate := range []float64{-1e15, -2000, -50, -1, -1e-9, 3, 300} {
		// A slow mode sits beside the one under test, and must not suffer.
		a := tm.Diagonal(rate, -0.5)
		ad, bd := discretize(a, column(1, 1), 1)
		wd := must(lqr.DiscretizeNoise(a, tm.Identity(2), 1))
		for i, r := range []float64{rate, -0.5} {
			tm.Near(t, "Ad", scalar(ad.At(i, i)), scalar(math.Exp(r)), 1e-14)
			tm.Near(t, "Bd", scalar(bd.At(i, 0)), scalar(math.Expm1(r)/r), 1e-14)
			tm.Near(t, "Wd", scalar(wd.At(i, i)), scalar(math.Expm1(2*r)/(2*r)), 1e-14)
		}
	}
	sin, cos := math.Sincos(1000)
	ad, _ := discretize(square(0, 1000, -1000, 0), column(0, 1), 1)
	tm.Near(t, "rotation", ad, square(cos, sin, -sin, cos), 1e-15)

	_, _, err := lqr.Discretize(scalar(800), one, 1)
	wantError(t, err, lqr.ErrInaccurate)
	wantError(t, failure(lqr.DiscretizeNoise(one, scalar(-1), 1)), lqr.ErrIndefinite, "w is")
}

func TestSampledMatchesTheSampledCost(t *testing.T) {
	// For ẋ = u the held input gives x + ut, whose cost integrates by hand.
	const h, l = 0.5, 0.25
	one := scalar(1)
	got := must(lqr.Sampled(scalar(0), one, one, one, h, lqr.WithCrossWeight(scalar(l))))
	q, cross, r := h, h*h/2+l*h, h*h*h/3+l*h*h+h
	// The DARE is then (hX + cross)² = q·(r + h²X).
	half := (2*h*cross - q*h*h) / (2 * h * h)
	x := -half + math.Sqrt(half*half+(q*r-cross*cross)/(h*h))
	tm.Near(t, "X", got.X, scalar(x), 1e-14)
	tm.Near(t, "K", got.K, scalar((h*x+cross)/(r+h*h*x)), 1e-14)
}

func TestSampledTendsToCARE(t *testing.T) {
	eachPlant(4, 2, func(_ tm.Rand, p plant) {
		p.d = lqr.Continuous
		want := must(p.solve()).K
		for _, dt := range []float64{1e-2, 1e-4, 1e-6} {
			tm.Near(t, "K", must(lqr.Sampled(p.a, p.b, p.q, p.r, dt, p.options()...)).K, want, 5*dt)
		}
	})
}

func TestKalmanClosedForms(t *testing.T) {
	one, golden := scalar(1), (1+math.Sqrt(5))/2
	for name, c := range map[string]struct {
		got  *lqr.Estimator
		want []float64 // P, L, M, Posterior
	}{
		"random walk": {must(lqr.Kalman(lqr.Discrete, one, one, one, one)), []float64{golden, 1 / golden, 1 / golden, 1 / golden}},
		"singular A":  {must(lqr.Kalman(lqr.Discrete, scalar(0), one, scalar(3), one)), []float64{3, 0, 0.75, 0.75}},
	} {
		e := c.got
		tm.Near(t, name, column(e.P.At(0, 0), e.L.At(0, 0), e.M.At(0, 0), e.Posterior.At(0, 0)), column(c.want...), 1e-15)
	}
	e := must(lqr.Kalman(lqr.Continuous, square(0, 1, 0, 0), column(1, 0).T(), one, one, lqr.WithNoiseInput(column(0, 1))))
	tm.Near(t, "P", e.P, square(math.Sqrt2, 1, 1, math.Sqrt2), 1e-15)
	tm.Near(t, "L", e.L, column(math.Sqrt2, 1), 1e-15)
	if e.M != nil || e.Posterior != nil {
		t.Error("a continuous estimator has discrete results")
	}
}

func TestKalmanErrorsSpeakOfNoiseAndSensors(t *testing.T) {
	one, d := scalar(1), lqr.Discrete
	wantError(t, failure(lqr.Kalman(d, tm.Identity(2), tm.Identity(2), square(1e-5, 0.03, 0.03, 1e-10), tm.Identity(2))), lqr.ErrIndefinite, "w is")
	wantError(t, failure(lqr.Kalman(d, one, one, one, scalar(-1))), lqr.ErrIndefinite, "v is")
	wantError(t, failure(lqr.Kalman(d, one, one, one, one, lqr.WithCrossWeight(scalar(2)))), lqr.ErrIndefinite, "joint")
	wantError(t, failure(lqr.Kalman(d, one, scalar(0), one, one)), lqr.ErrNotStabilizable, "sensors")
	wantError(t, failure(lqr.Kalman(d, one, one, scalar(0), one)), lqr.ErrMarginal, "process noise")
	wantError(t, failure(lqr.Kalman(lqr.Continuous, one, one, one, scalar(0))), lqr.ErrSingular, "v is")
}

func TestKalmanCovariancesMatchASimulation(t *testing.T) {
	steps := 100_000
	if testing.Short() {
		steps = 10_000
	}
	a, c, g := square(1.1, 1, 0, 0), column(1, 0.5).T(), column(0.3, 1)
	// The noises are w = 2ξ₁ and v = ξ₁/2 + ξ₂.
	e := must(lqr.Kalman(lqr.Discrete, a, c, scalar(4), scalar(1.25), lqr.WithNoiseInput(g), lqr.WithCrossWeight(scalar(1))))
	rng, prior, predicted, corrected := tm.NewRand(6), zeros(2, 1), zeros(2, 2), zeros(2, 2)
	for range steps {
		xi := rng.NormFloat64()
		innovation := tm.Add(tm.Mul(c, prior), scalar(xi/2+rng.NormFloat64()))
		posterior := tm.Sub(prior, tm.Mul(e.M, innovation))
		predicted.Add(predicted, tm.Mul(prior, prior.T()))
		corrected.Add(corrected, tm.Mul(posterior, posterior.T()))
		prior = tm.Sub(tm.Add(tm.Mul(a, prior), tm.Scale(2*xi, g)), tm.Mul(e.L, innovation))
	}
	tol := 6 / math.Sqrt(float64(steps))
	tm.Near(t, "P", tm.Scale(1/float64(steps), predicted), e.P, tol)
	tm.Near(t, "Posterior", tm.Scale(1/float64(steps), corrected), e.Posterior, tol)
}

func TestAddIntegrators(t *testing.T) {
	for d, memory := range map[lqr.Domain]float64{lqr.Continuous: 0, lqr.Discrete: 1} {
		aa, ba, err := lqr.AddIntegrators(d, square(1, 2, 3, 4), column(5, 6), column(7, 8).T())
		tm.Near(t, "Aa", must(aa, err), square(1, 2, 0, 3, 4, 0, -7, -8, memory), 0)
		tm.Near(t, "Ba", ba, column(5, 6, 0), 0)
	}
}

func TestFiniteHorizon(t *testing.T) {
	rng := tm.NewRand(7)
	var stages []lqr.Stage
	var plants []plant
	for k := range 6 {
		p := randomPlant(rng, lqr.Discrete, 3, 1+k%3, false, true)
		plants, stages = append(plants, p), append(stages, lqr.Stage{A: p.a, B: p.b, Q: p.q, R: p.r, L: p.l})
	}
	terminal := rng.Definite(3)
	got := must(lqr.FiniteHorizon(stages, terminal))
	tm.Near(t, "terminal", got.X[len(stages)], terminal, 0)
	for k, p := range plants {
		f := p.at(got.X[k+1])
		tm.Near(t, "K", got.K[k], f.k, 1e-13)
		tm.Near(t, "X", got.X[k], tm.Sub(tm.Add(p.q, f.linear), tm.Mul(f.h, f.k)), 1e-13)
	}

	long := must(lqr.FiniteHorizon(slices.Repeat(stages[1:2], 300), terminal))
	tm.Near(t, "K of a long horizon", long.K[0], must(plants[1].solve()).K, 1e-14)

	stages[4].B, stages[4].R = zeros(3, 2), zeros(2, 2)
	wantError(t, failure(lqr.FiniteHorizon(stages, terminal)), lqr.ErrSingular, "stage 4")
	if empty := must(lqr.FiniteHorizon(nil, terminal)); len(empty.K) != 0 || len(empty.X) != 1 {
		t.Errorf("no stages give %+v", empty)
	}
}

// response returns the transfer matrix at λ, as the real matrix [Re −Im; Im Re].
// Its transpose stands for the conjugate transpose.
func response(s *lqr.StateSpace, lambda complex128) *mat.Dense {
	twice := func(m *mat.Dense) *mat.Dense { return realForm(m, tm.Scale(0, m)) }
	n, _ := s.A.Dims()
	re, im := tm.Scale(real(lambda), tm.Identity(n)), tm.Scale(imag(lambda), tm.Identity(n))
	return tm.Add(twice(s.D), tm.Mul(twice(s.C), tm.Inverse(tm.Sub(realForm(re, im), twice(s.A))), twice(s.B)))
}

func TestSpectralFactor(t *testing.T) {
	eachPlant(5, 2, func(rng tm.Rand, p plant) {
		p.withE, p.withL = false, false
		g := &lqr.StateSpace{A: must(p.solve()).ClosedLoop, B: p.b, C: rng.Normal(2, 5), D: tm.Add(tm.Diagonal(60, 90), rng.Normal(2, 2))}
		w := must(lqr.SpectralFactor(p.d, g.A, g.B, g.C, g.D))
		for k := range 20 {
			lambda := complex(0, 0.02*float64(k*k))
			if p.d == lqr.Discrete {
				lambda = cmplx.Exp(lambda)
			}
			gAt, wAt := response(g, lambda), response(w, lambda)
			tm.Near(t, "W·W~", tm.Mul(wAt, wAt.T()), tm.Add(gAt, gAt.T()), 1e-13)
		}
		checkStable(t, p.d, tm.Eigenvalues(tm.Sub(w.A, tm.Mul(w.B, tm.Inverse(w.D), w.C))))
	})

	one := scalar(1) // 1/2 + 3/(2(s + 1)) gives (s + 2)/(s + 1)
	w := must(lqr.SpectralFactor(lqr.Continuous, scalar(-1), scalar(1.5), one, scalar(0.5)))
	tm.Near(t, "B and D", column(w.B.At(0, 0), w.D.At(0, 0)), column(1, 1), 1e-15)
	for _, g := range [][3]float64{{1, 1, 9}, {-1, -3, 1}, {-1, -1, -1}} {
		wantError(t, failure(lqr.SpectralFactor(lqr.Continuous, scalar(g[0]), scalar(g[1]), one, scalar(g[2]))), lqr.ErrNoSolution, "positive real")
	}
}
