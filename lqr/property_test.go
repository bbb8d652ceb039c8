package lqr_test

import (
	"errors"
	"flag"
	"math"
	"math/cmplx"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// TestMain seeds the property tests. Flags on the command line still win.
func TestMain(m *testing.M) {
	flag.Parse()
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": "1000", "rapid.nofailfile": "true"}
	if testing.Short() {
		defaults["rapid.checks"] = "40"
	}
	flag.Visit(func(given *flag.Flag) { delete(defaults, given.Name) })
	for name, value := range defaults {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// forAll checks a property on random plants of up to maxStates states.
func forAll(t *testing.T, maxStates int, property func(t *rapid.T, rng tm.Rand, p plant)) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		rng, n := tm.NewRand(rapid.Uint64().Draw(t, "seed")), rapid.IntRange(1, maxStates).Draw(t, "n")
		d, m := rapid.SampledFrom(domains).Draw(t, "domain"), rapid.IntRange(1+n/4, n+1).Draw(t, "m")
		property(t, rng, randomPlant(rng, d, n, m, rapid.Bool().Draw(t, "E"), rapid.Bool().Draw(t, "L")))
	})
}

func powersOfTwo(rng tm.Rand, n, spread int) *mat.Dense {
	entries := make([]float64, n)
	for i := range entries {
		entries[i] = math.Ldexp(1, rng.IntN(2*spread+1)-spread)
	}
	return tm.Diagonal(entries...)
}

// Powers of two change the data exactly, so X must follow to the last digit.
func TestPropertyUnitsAndCostScale(t *testing.T) {
	forAll(t, 12, func(t *rapid.T, rng tm.Rand, p plant) {
		n, m := p.b.Dims()
		d, u, cost := powersOfTwo(rng, n, 40), powersOfTwo(rng, m, 40), math.Ldexp(1, rng.IntN(601)-300)
		s := tm.Inverse(d)
		if p.withE {
			s = powersOfTwo(rng, n, 40)
		}
		changed := p
		changed.a, changed.e, changed.b = tm.Mul(s, p.a, d), tm.Mul(s, p.e, d), tm.Mul(s, p.b, u)
		changed.q, changed.r, changed.l = tm.Scale(cost, tm.Mul(d, p.q, d)), tm.Scale(cost, tm.Mul(u, p.r, u)), tm.Scale(cost, tm.Mul(d, p.l, u))
		want, got := must(p.solve()), must(changed.solve())
		tm.Near(t, "X", tm.Scale(1/cost, tm.Mul(s, got.X, s)), want.X, 1e-15)
		tm.Near(t, "K", tm.Mul(u, got.K, tm.Inverse(d)), want.K, 1e-14)
	})
}

func TestPropertyRegulatorAndEstimatorAreDual(t *testing.T) {
	forAll(t, 12, func(t *rapid.T, _ tm.Rand, p plant) {
		regulator, dual := must(p.solve()), p.transposed()
		transposed := must(dual.solve(lqr.WithTranspose()))
		tm.Near(t, "X", transposed.X, regulator.X, 1e-15)
		tm.Near(t, "closed loop", transposed.ClosedLoop, regulator.ClosedLoop.T(), 1e-14)
		tm.SameSpectrum(t, must(transposed.Poles()), p.poles(regulator.K), 1e-6)
		estimator := must(lqr.Kalman(p.d, dual.a, p.b.T(), p.q, p.r, dual.options()...))
		tm.Near(t, "P", estimator.P, regulator.X, 1e-15)
		tm.Near(t, "L", estimator.L, regulator.K.T(), 1e-14)
	})
}

func TestPropertyFormsAgree(t *testing.T) {
	forAll(t, 12, func(t *rapid.T, rng tm.Rand, p plant) {
		want := must(p.solve())
		// Each form rounds the data differently.
		tol := 1e-13 * must(lqr.Condition(p.d, p.a, p.b, p.q, p.r, want.X, p.options()...))
		factored := must(solve(p.d, p.a, p.b, nil, nil, p.options(lqr.WithFactoredQ(tallFactor(rng, p.q)), lqr.WithFactoredR(tallFactor(rng, p.r)))...))
		tm.Near(t, "factored", factored.X, want.X, tol)

		noE := p
		noE.a, noE.b, noE.withE = tm.Mul(tm.Inverse(p.e), p.a), tm.Mul(tm.Inverse(p.e), p.b), false
		tm.Near(t, "E folded in", must(noE.solve()).X, tm.Mul(p.e.T(), want.X, p.e), 10*tol)

		noL, cancel := p, tm.Mul(tm.Inverse(p.r), p.l.T())
		noL.a, noL.q, noL.withL = tm.Sub(p.a, tm.Mul(p.b, cancel)), tm.Sub(p.q, tm.Mul(p.l, cancel)), false
		tm.Near(t, "L folded in", must(noL.solve()).X, want.X, tol)
		withG := must(solve(p.d, noL.a, nil, noL.q, nil, noL.options(lqr.WithG(p.g()))...))
		tm.Near(t, "G", withG.X, want.X, tol*max(1, tm.Norm(want.X)))
	})
}

func TestPropertyPlantedUnreachableModeIsNamed(t *testing.T) {
	forAll(t, 12, func(t *rapid.T, rng tm.Rand, p plant) {
		n, m := p.b.Dims()
		state, mode := rng.IntN(n), float64(rng.IntN(3))*rng.Float64()
		if p.d == lqr.Discrete {
			mode = (1 + mode) * float64(1-2*rng.IntN(2))
		}
		p.a.SetRow(state, make([]float64, n))
		p.a.Set(state, state, mode)
		p.b.SetRow(state, make([]float64, m))
		basis, hidden := tm.Identity(n), rapid.Bool().Draw(t, "rotated")
		if hidden {
			basis = rng.Orthogonal(n)
		}
		p.a, p.b = tm.Mul(p.e, basis, p.a, basis.T()), tm.Mul(p.e, basis, p.b)
		var named *lqr.ModeError
		if err := failure(p.solve()); !errors.Is(err, lqr.ErrNotStabilizable) || !errors.As(err, &named) {
			t.Fatalf("got %v, want the mode at %g", err, mode)
		}
		if cmplx.Abs(named.Eigenvalue-complex(mode, 0)) > 1e-9 {
			t.Errorf("got the mode at %v, want %g", named.Eigenvalue, mode)
		}
		if diff := cmp.Diff([]int{state}, named.States); !hidden && diff != "" {
			t.Errorf("states: %s", diff)
		}
	})
}

func TestPropertyMatchesBigReference(t *testing.T) {
	forAll(t, 4, func(t *rapid.T, rng tm.Rand, p plant) {
		p.r.Scale(math.Pow(10, 8*rng.Float64()), p.r)
		p.q.Scale(math.Pow(10, 8*rng.Float64()), p.q)
		s := must(p.solve())
		x, k := p.exact().Newton(tm.Exact(s.X))
		tm.Near(t, "X", s.X, x.Round(), 3e-16)
		tm.Near(t, "K", s.K, k.Round(), 1e-14)
		checkStable(t, p.d, p.poles(k.Round()))
	})
}
