package lqr_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// stiffPlant has slow and fast modes up to the given decades apart, some of them unstable
// or lightly damped, in a basis whose condition number is up to 1e3.
func stiffPlant(rng tm.Rand, d lqr.Domain, n, m int, decades float64) plant {
	modes, fastest := zeros(n, n), math.Pow(10, decades)
	for i := 0; i < n; i++ {
		speed := math.Pow(fastest, rng.Float64())
		modes.Set(i, i, -speed)
		switch kind := rng.IntN(6); {
		case kind == 0 && i < 2*m:
			modes.Set(i, i, speed)
		case kind < 3 && i+1 < n:
			damping := -speed * math.Pow(1e-3, rng.Float64())
			modes.Slice(i, i+2, i, i+2).(*mat.Dense).Copy(square(damping, speed, -speed, damping))
			i++
		}
	}
	p := randomPlant(rng, d, n, m, false, false)
	basis, inverse := illConditioned(rng, n, 3*rng.Float64())
	p.a, p.b, p.q = tm.Mul(basis, modes, inverse), tm.Mul(basis, p.b), tm.Scale(math.Pow(10, 6*rng.Float64()-3), tm.Identity(n))
	if d == lqr.Discrete {
		p.a, p.b = discretize(p.a, p.b, 1/fastest)
	}
	return p
}

func TestStiffPlantsAreSolvedToTheLastDigit(t *testing.T) {
	rng := tm.NewRand(11)
	for trial := range 60 {
		p := stiffPlant(rng, domains[trial%2], 2+trial%5, 1+trial%3, float64(trial%9))
		s := must(p.solve())
		x, k := p.exact().Newton(tm.Exact(s.X))
		tm.Near(t, "X", s.X, x.Round(), 3e-16)
		tm.Near(t, "K", s.K, k.Round(), 1e-14)
		p.checkGain(t, s)
		p.checkGain(t, must(p.solve(lqr.WithoutRefinement())))
	}
}

// Poles six decades apart take 25 steps from a shift at either end, and 15 from their middle.
func TestDoublingStartsMidwayBetweenThePoles(t *testing.T) {
	for _, n := range []int{6, 30} {
		a, turn := zeros(n, n), tm.Identity(n)
		for i := range n {
			a.Set(i, i, -math.Pow(1e6, float64(i)/float64(n-1)))
		}
		if n > 16 { // no entry then shows the slow poles
			turn = tm.NewRand(12).Orthogonal(n)
		}
		s := must(lqr.CARE(tm.Mul(turn, a, turn.T()), turn.ColView(0), tm.Identity(n), scalar(1)))
		if s.Method != lqr.MethodDoubling || s.Iterations > 16 {
			t.Errorf("order %d took %d steps of the %v method", n, s.Iterations, s.Method)
		}
	}
}
