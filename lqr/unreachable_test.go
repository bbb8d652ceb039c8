package lqr_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

var leaveAlone = lqr.WithUnreachableModes()

func TestConstantReferenceIsTracked(t *testing.T) {
	golden, q := (math.Sqrt(5)-1)/2, square(1, -1, -1, 1)
	wantError(t, failure(lqr.DARE(tm.Identity(2), column(1, 0), q, scalar(1))), lqr.ErrNotStabilizable, "WithUnreachableModes")
	s := must(lqr.DARE(tm.Identity(2), column(1, 0), q, scalar(1), leaveAlone))
	tm.Near(t, "K", s.K, column(golden, -golden).T(), 1e-15)
	tm.Near(t, "X", s.X, tm.Scale(1+golden, q), 1e-15)
	if s.Unreachable != 1 || !(s.ErrorEstimate < 1e-15) {
		t.Errorf("got\n%v", s)
	}
	// The input is in use for ever once the plant leaks, and the cost infinite.
	s = must(lqr.DARE(tm.Diagonal(0.5, 1), column(1, 0), q, scalar(1), leaveAlone))
	if s.X != nil || !strings.Contains(s.String(), "unreachable modes 1") {
		t.Errorf("got\n%v", s)
	}
}

// withHiddenBlock appends states that move by the block alone, and turns the basis.
func withHiddenBlock(rng tm.Rand, d lqr.Domain, block *mat.Dense, withE, withL bool, noise float64) plant {
	k, _ := block.Dims()
	n := 3 + k
	p := randomPlant(rng, d, n, 2, withE, withL)
	for i := range k {
		p.a.SetRow(3+i, append(make([]float64, 3), block.RawRowView(i)...))
		p.b.SetRow(3+i, make([]float64, 2))
	}
	turn := rng.Orthogonal(n)
	p.a = tm.Mul(p.e, tm.Add(tm.Mul(turn, p.a, turn.T()), tm.Scale(noise, rng.Normal(n, n))))
	p.b = tm.Mul(p.e, tm.Add(tm.Mul(turn, p.b), tm.Scale(noise, rng.Normal(n, 2))))
	return p
}

func TestGainIsTheLimitOfALongHorizon(t *testing.T) {
	for variant := range 12 {
		block := []*mat.Dense{scalar(1), square(1, 0.1, 0, 1), square(0.6, 0.8, -0.8, 0.6)}[variant%3]
		p := withHiddenBlock(tm.NewRand(uint64(variant)), lqr.Discrete, block, variant&1 != 0, variant&2 != 0, 1e-11)
		over := tm.Inverse(p.e)
		stage := lqr.Stage{A: tm.Mul(over, p.a), B: tm.Mul(over, p.b), Q: p.q, R: p.r, L: p.l}
		long := must(lqr.FiniteHorizon(slices.Repeat([]lqr.Stage{stage}, 150), tm.Scale(0, p.q)))
		s := must(p.solve(leaveAlone))
		tm.Near(t, "K", s.K, long.K[0], 1e-5)
		tm.Near(t, "the closed loop", s.ClosedLoop, tm.Sub(p.a, tm.Mul(p.b, s.K)), 1e-15)
		if k, _ := block.Dims(); s.Unreachable != k || s.X != nil {
			t.Errorf("variant %d: got\n%v", variant, s)
		}
	}
}

// A little damping of the hidden modes gives an ordinary problem with nearly the same gain.
func TestContinuousGainIsTheLimitOfDampedModes(t *testing.T) {
	for variant := range 12 {
		block := []*mat.Dense{scalar(0), square(0, 1, 0, 0), square(0, 2, -2, 0)}[variant%3]
		k, _ := block.Dims()
		build := func(block *mat.Dense, noise float64) plant {
			return withHiddenBlock(tm.NewRand(uint64(variant)), lqr.Continuous, block, variant&1 != 0, variant&2 != 0, noise)
		}
		damped := must(build(tm.Sub(block, tm.Scale(1e-3, tm.Identity(k))), 0).solve())
		p := build(block, 1e-11)
		s := must(p.solve(leaveAlone))
		tm.Near(t, "K", s.K, damped.K, 2e-2)
		for _, dt := range []float64{1e-5, 1e-3} {
			tm.Near(t, "the sampled K", must(lqr.Sampled(p.a, p.b, p.q, p.r, dt, p.options(leaveAlone)...)).K, s.K, 30*dt)
		}
		if !p.withL {
			byG := must(lqr.CARE(p.a, nil, p.q, nil, p.options(leaveAlone, lqr.WithG(p.g()))...))
			tm.Near(t, "the closed loop through G", byG.ClosedLoop, s.ClosedLoop, 1e-7)
		}
	}
}

func TestOnlyBoundaryModesAreLeftAlone(t *testing.T) {
	for _, d := range domains {
		edge, rng := float64(d-lqr.Continuous), tm.NewRand(3)
		for _, excess := range []float64{1e-4, 0.5} {
			p := withHiddenBlock(rng, d, tm.Diagonal(edge, edge+excess), false, false, 0)
			wantMode(t, failure(p.solve(leaveAlone)), lqr.ErrNotStabilizable, complex(edge+excess, 0))
		}
		p := withHiddenBlock(rng, d, scalar(edge-1e-4), true, true, 0)
		if diff := cmp.Diff(must(p.solve()), must(p.solve(leaveAlone)), everyField); diff != "" {
			t.Error(diff)
		}
		s := must(solve(d, scalar(edge), scalar(0), scalar(1), scalar(2), leaveAlone, lqr.WithCrossWeight(scalar(1))))
		tm.Near(t, "K with nothing to reach", s.K, scalar(0.5), 1e-15)
	}
}

func TestUnreachableAndUnweightedModesTogether(t *testing.T) {
	a, b, q := tm.Diagonal(1, 1, 0.5), column(0, 1, 1), tm.Diagonal(1, 0, 1)
	wantMode(t, failure(lqr.DARE(a, b, q, scalar(1), leaveAlone)), lqr.ErrMarginal, 1, 1)
	want := must(lqr.DARE(scalar(0.5), scalar(1), scalar(1), scalar(1))).K.At(0, 0)
	tm.Near(t, "K", must(lqr.DARE(a, b, q, scalar(1), leaveAlone, lqr.WithMarginal())).K, column(0, 0, want).T(), 1e-14)
}

// Only the speed is measured, so the position's variance grows without bound.
func TestKalmanLeavesAnUnseenPositionAlone(t *testing.T) {
	a, c, w, v := square(1, 0.1, 0, 1), column(0, 1).T(), tm.Identity(2), scalar(1)
	wantError(t, failure(lqr.Kalman(lqr.Discrete, a, c, w, v)), lqr.ErrNotStabilizable, "WithUnreachableModes")
	got, p := must(lqr.Kalman(lqr.Discrete, a, c, w, v, leaveAlone)), zeros(2, 2)
	var m *mat.Dense
	for range 100 {
		m = tm.Mul(p, c.T(), tm.Inverse(tm.Add(v, tm.Mul(c, p, c.T()))))
		p = tm.Add(w, tm.Mul(a, tm.Sub(p, tm.Mul(m, c, p)), a.T()))
	}
	tm.Near(t, "M", got.M, m, 1e-14)
	tm.Near(t, "L", got.L, tm.Mul(a, m), 1e-14)
	if got.P != nil || got.Posterior != nil {
		t.Errorf("got a finite covariance: %+v", got)
	}
}
