package lqr_test

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/problems"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// sweptGain returns the largest gain from v to the square root of the cost that a
// sweep finds, on a grid and at each pole's own frequency.
func (p plant) sweptGain(k, w *mat.Dense) (peak float64) {
	const gridPoints, mostPoles = 40, 60
	n, count := w.Dims()
	poles := p.poles(k)
	slices.SortFunc(poles, func(x, y complex128) int { return cmp.Compare(margin(p.d, x), margin(p.d, y)) })
	var points []complex128
	for i := range gridPoints + 1 {
		fraction := float64(i) / gridPoints
		if p.d == lqr.Discrete {
			points = append(points, cmplx.Rect(1, math.Pi*fraction*fraction))
		} else {
			points = append(points, complex(0, fraction*math.Pow(10, 8*fraction-4)))
		}
	}
	for _, pole := range poles[:min(n, mostPoles)] {
		if p.d == lqr.Discrete {
			points = append(points, cmplx.Rect(1, cmplx.Phase(pole)))
		} else if imag(pole) >= 0 {
			points = append(points, complex(0, imag(pole)))
		}
	}
	loop, none := tm.Sub(p.a, tm.Mul(p.b, k)), zeros(n, count)
	cross := tm.Mul(p.l, k)
	weight := tm.Sub(tm.Add(p.q, tm.Mul(k.T(), p.r, k)), tm.Add(cross, cross.T()))
	for _, s := range points {
		var lu mat.LU
		var states mat.Dense
		lu.Factorize(realForm(tm.Sub(tm.Scale(real(s), p.e), loop), tm.Scale(imag(s), p.e)))
		_ = lu.SolveTo(&states, false, realForm(w, none)) // a warning of ill-conditioning leaves the solution
		cost := tm.Mul(states.T(), realForm(weight, zeros(n, n)), &states)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(2*count, cost.RawMatrix().Data), false)
		peak = max(peak, math.Sqrt(slices.Max(eigen.Values(nil))))
	}
	return peak
}

// realForm returns the real matrix that acts as re + i·im does.
func realForm(re, im *mat.Dense) *mat.Dense {
	return blocks(re, tm.Scale(-1, im), im, re)
}

// checkLevel holds HInfinity to the least level: infeasible below it, and bounded above it.
func (p plant) checkLevel(t *testing.T, w *mat.Dense, least float64) {
	t.Helper()
	design := func(gamma float64) (*lqr.Solution, error) {
		return lqr.HInfinity(p.d, p.a, p.b, p.q, p.r, w, gamma, p.options()...)
	}
	wantError(t, failure(design(least)), nil)
	wantError(t, failure(design(0.99*least)), lqr.ErrInfeasible)
	s := must(design(1.1 * least))
	checkStable(t, p.d, p.poles(s.K))
	// No gain is below the least level, but the sweep may miss the very peak.
	if peak := p.sweptGain(s.K, w); !(0.8*least < peak && peak < 1.1*least) {
		t.Errorf("the closed loop's gain is %g at 1.1 times the level %g", peak, least)
	}
}

func TestLeastGammaOfKnownPlants(t *testing.T) {
	o, a, b, w := scalar(1), square(0, 1, 2, -0.1), column(0, 1), column(1, 0)
	for want, got := range map[float64]float64{
		1.7153574:       must(lqr.LeastGamma(lqr.Continuous, a, b, tm.Identity(2), o, w)),
		math.Sqrt(1.25): must(lqr.LeastGamma(lqr.Discrete, scalar(0.5), o, o, o, o)),
		math.Sqrt(0.5):  must(lqr.LeastGamma(lqr.Continuous, scalar(-1), o, o, o, o)), // 1/√(1 + a²)
		1:               must(lqr.LeastGamma(lqr.Continuous, o, o, o, o, o)),
	} {
		tm.Near(t, "the level", scalar(got), scalar(want), 1e-6)
	}
	// At these levels the equation has a stabilizing solution, and it is no answer.
	wantError(t, failure(lqr.HInfinity(lqr.Continuous, a, b, tm.Identity(2), o, w, 1.001)), lqr.ErrInfeasible, "LeastGamma")
	wantError(t, failure(lqr.HInfinity(lqr.Discrete, scalar(0.5), o, o, o, o, 0.1)), lqr.ErrNoSolution, "0.1")
}

func TestHInfinityBoundsTheClosedLoop(t *testing.T) {
	eachPlant(5, 2, func(rng tm.Rand, p plant) {
		w := rng.Normal(5, 3)
		p.checkLevel(t, w, must(lqr.LeastGamma(p.d, p.a, p.b, p.q, p.r, w, p.options()...)))
	})
}

func TestLeastGammaOfRealPlants(t *testing.T) {
	realPlants.each(t, func(t *testing.T, file *problems.Problem) {
		if file.Gamma == 0 {
			return
		}
		n, m := file.B.Dims()
		p := plant{d: file.Domain(), a: file.A.Dense, e: tm.Identity(n), b: file.B.Dense, q: file.Q.Dense, r: file.R.Dense, l: zeros(n, m)}
		level, err := lqr.LeastGamma(p.d, p.a, p.b, p.q, p.r, file.W.Dense)
		wantError(t, err, nil)
		tm.Near(t, "the level", scalar(level), scalar(file.Gamma), 1e-5)
		p.checkLevel(t, file.W.Dense, level)
	})
}

func TestHInfinityAtItsEdges(t *testing.T) {
	o, i := scalar(1), tm.Identity(2)
	for _, d := range domains {
		p := randomPlant(tm.NewRand(6), d, 3, 1, false, false)
		tm.Near(t, "the level of no disturbance", scalar(must(lqr.LeastGamma(d, p.a, p.b, p.q, p.r, zeros(3, 2)))), scalar(0), 0)
		p.checkSolves(t, must(lqr.HInfinity(d, p.a, p.b, p.q, p.r, zeros(3, 2), 0)), 1e-12)

		// The disturbance moves only a stable state that costs nothing.
		a, b, q, w := tm.Diagonal(2, -0.5), column(1, 0), tm.Diagonal(1, 0), column(0, 1)
		level := must(lqr.LeastGamma(d, a, b, q, o, w))
		if level > 1e-8 {
			t.Errorf("the level is %g, want zero", level)
		}
		wantError(t, failure(lqr.HInfinity(d, a, b, q, o, w, level)), nil)

		wantError(t, failure(lqr.LeastGamma(d, a, w, i, o, w)), lqr.ErrNotStabilizable)
		wantError(t, failure(lqr.HInfinity(d, a, w, i, o, w, 10)), lqr.ErrNotStabilizable)
		wantError(t, failure(lqr.LeastGamma(d, o, o, o, scalar(-1), o)), lqr.ErrIndefinite)
		for _, gamma := range []float64{0, -1, math.NaN(), math.Inf(1)} {
			wantError(t, failure(lqr.HInfinity(d, o, o, o, o, o, gamma)), lqr.ErrOption, "gamma")
		}
		stopped, cancel := context.WithCancel(t.Context())
		cancel()
		wantError(t, failure(lqr.LeastGamma(d, o, o, o, o, o, lqr.WithContext(stopped))), context.Canceled)
	}
}

func TestHInfinityLeavesUnreachableModesAlone(t *testing.T) {
	o, leave := scalar(1), lqr.WithUnreachableModes()
	s := must(lqr.HInfinity(lqr.Continuous, tm.Diagonal(-1, 0), column(1, 0), tm.Diagonal(1, 0), o, column(1, 0), 1, leave))
	tm.Near(t, "K", s.K.T(), column(0.5, 0), 1e-14) // −2x + 1 = 0
	wantError(t, failure(lqr.HInfinity(lqr.Continuous, tm.Diagonal(-1, 0), column(1, 0), tm.Identity(2), o, column(0, 1), 9, leave)), lqr.ErrInfeasible)
}
