package lqr_test

import (
	"math"
	"testing"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// checkGain applies Lyapunov's theorem to the exact closed loop of s.K.
func (p plant) checkGain(t *testing.T, s *lqr.Solution) {
	t.Helper()
	exact := p.exact()
	loop := exact.A.Minus(exact.B.Times(tm.Exact(s.K)))
	if !exact.Lyapunov(loop, tm.Exact(tm.Identity(len(loop)))).Definite() {
		t.Fatalf("the gain does not stabilize\n%v", s)
	}
}

// checkEstimate holds s.X to its error estimate, for a plant without L. The
// reference starts from the cost of s.K, since a rounded X may not stabilize.
func (p plant) checkEstimate(t *testing.T, s *lqr.Solution) {
	t.Helper()
	p.l = tm.Scale(0, p.b)
	exact, k := p.exact(), tm.Exact(s.K)
	x, _ := exact.Newton(exact.Lyapunov(exact.A.Minus(exact.B.Times(k)), exact.Q.Plus(k.T().Times(exact.R).Times(k))))
	tm.Near(t, "X", s.X, x.Round(), 10*s.ErrorEstimate+1e-15)
}

// Poles of up to 1e7 make the closed loop nearly nilpotent, and far from normal.
func TestVeryUnstableDescriptorPlants(t *testing.T) {
	rng, solved := tm.NewRand(5), 0
	for range 100 {
		p := randomPlant(rng, lqr.Discrete, 2, 1, true, false)
		p.a.Scale(math.Pow(10, 7*rng.Float64()), p.a)
		if s, err := p.solve(); err == nil {
			p.checkGain(t, s)
			p.checkEstimate(t, s)
			solved++
		}
	}
	if solved < 60 {
		t.Errorf("only %d of 100 were solved", solved)
	}
}

// With many unstable modes to an input, the closed loop's powers swell before they fall.
func TestMethodsAgreeOnBarelyControllablePlants(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many larger problems")
	}
	rng := tm.NewRand(7)
	for i := range 30 {
		p := randomPlant(rng, lqr.Continuous, 50, 4+i%3, false, false)
		s, other := must(p.solve()), must(p.solve(lqr.WithMethod(lqr.MethodNewton)))
		tm.Near(t, "X", other.X, s.X, 10*(s.ErrorEstimate+other.ErrorEstimate))
	}
}

// Each step cancels nearly all of X, and leaves its own rounding.
func TestFarGuessOnAPlantWithLittleMemory(t *testing.T) {
	rng := tm.NewRand(9)
	for range 200 {
		p := randomPlant(rng, lqr.Discrete, 2, 1, false, false)
		p.a.Scale(math.Pow(10, -40*rng.Float64()), p.a)
		p.q.Scale(1e-150, p.q)
		guess := tm.Scale(math.Pow(10, -150*rng.Float64()), tm.Identity(2))
		p.checkEstimate(t, must(p.solve(lqr.WithInitialGuess(guess), lqr.WithoutScaling())))
	}
}

func TestExtremeScalesAreRightOrRefused(t *testing.T) {
	rng, solved := tm.NewRand(6), 0
	scale := func() float64 { return math.Ldexp(1.1, rng.IntN(2090)-1070) }
	for i := range 600 {
		p := plant{d: domains[i%2], b: column(0, 1), r: scalar(1), l: zeros(2, 1), e: tm.Identity(2), withE: i%4 > 1}
		p.a, p.q = tm.Scale(-scale(), square(1, 0.3, 0.1, 0.7)), tm.Scale(scale(), tm.Identity(2))
		if p.withE {
			p.e = tm.Scale(scale(), square(1, 0, 0.2, 1))
		}
		if x, err := lqr.Lyapunov(p.d, p.a, p.q, p.options()...); err == nil {
			exact := p.exact()
			tm.Near(t, "Lyapunov's X", x, exact.Lyapunov(exact.A, exact.Q).Round(), 1e-6)
		}
		for _, opts := range [][]lqr.Option{nil, {lqr.WithoutScaling()}} {
			if s, err := p.solve(opts...); err == nil {
				p.checkGain(t, s)
				p.checkEstimate(t, s)
				solved++
			}
		}
	}
	if solved < 200 {
		t.Errorf("only %d of 1200 were solved", solved)
	}
}
