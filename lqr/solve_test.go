package lqr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// forms returns, by name, ways to pose p that all have its solution.
func forms(rng tm.Rand, p plant) map[string]func(...lqr.Option) (*lqr.Solution, error) {
	pose := func(p plant, b, q, r mat.Matrix, form ...lqr.Option) func(...lqr.Option) (*lqr.Solution, error) {
		return func(more ...lqr.Option) (*lqr.Solution, error) {
			return solve(p.d, p.a, b, q, r, p.options(slices.Concat(form, more)...)...)
		}
	}
	_, m := p.b.Dims()
	skew := rng.Normal(m, m)
	all := map[string]func(...lqr.Option) (*lqr.Solution, error){
		"plain":      p.solve,
		"transposed": pose(p.transposed(), p.b, p.q, p.r, lqr.WithTranspose()),
		"factored":   pose(p, p.b, nil, nil, lqr.WithFactoredQ(tallFactor(rng, p.q)), lqr.WithFactoredR(tallFactor(rng, p.r))),
		"Cholesky":   pose(p, p.b, p.q, cholesky(p.r)),
		"LDL":        pose(p, p.b, p.q, must(lqr.FactorizeLDL(p.r))),
		"spectral":   pose(p, nil, p.q, nil, lqr.WithSpectral(p.b.T(), tm.Add(tm.Scale(0.5, p.r), tm.Sub(skew, skew.T())))),
	}
	if !p.withL {
		all["G"] = pose(p, nil, p.q, nil, lqr.WithG(p.g()))
		if p.d == lqr.Continuous {
			all["G beside B"] = pose(p, p.b, p.q, tm.Scale(2, p.r), lqr.WithG(tm.Scale(0.5, p.g())))
		}
	}
	return all
}

func TestEveryFormMethodAndSteering(t *testing.T) {
	steerings := [][]lqr.Option{nil, {lqr.WithoutScaling()}, {lqr.WithoutRefinement()}}
	for _, size := range [][2]int{{1, 1}, {3, 4}, {5, 3}, {9, 5}} {
		eachPlant(size[0], size[1], func(rng tm.Rand, p plant) {
			for _, side := range [][]lqr.Option{nil, {lqr.WithAntiStabilizing()}} {
				want := must(p.solve(side...))
				for _, pole := range p.checkSolves(t, want, 1e-9) {
					if margin(p.d, pole) > 0 != (side == nil) {
						t.Errorf("the pole %v is on the wrong side", pole)
					}
				}
				for name, solveForm := range forms(rng, p) {
					for i, method := range slices.Repeat(methods, len(steerings)) {
						got, err := solveForm(slices.Concat(side, steerings[i/len(methods)], []lqr.Option{lqr.WithMethod(method)})...)
						label := fmt.Sprintf("%v, %v, %s, %v, steering %d, anti %v", size, p.d, name, method, i/len(methods), side != nil)
						if err != nil || got.Method != method || (got.K == nil) != (name == "G") {
							t.Fatalf("%s: %v\n%v", label, err, got)
						}
						tm.Near(t, label, got.X, want.X, 1e-8)
					}
				}
			}
		})
	}
}

// From order 40 on, doubling keeps G as a factor; sampling adds the map that spreads the poles.
func TestLargerPlantsByEveryMethod(t *testing.T) {
	check := func(p plant) {
		want := must(p.solve())
		checkStable(t, p.d, p.checkSolves(t, want, 1e-9))
		for _, method := range methods {
			tm.Near(t, method.String(), must(p.solve(lqr.WithMethod(method))).X, want.X, 1e-15)
		}
		tm.Near(t, "unrefined", must(p.solve(lqr.WithMethod(lqr.MethodDoubling), lqr.WithoutRefinement())).X, want.X, 1e-9)
	}
	eachPlant(41, 13, func(_ tm.Rand, p plant) { check(p) })
	for _, d := range domains {
		p := plants.Springs(d, 53)
		check(plant{d: d, a: p.A, e: tm.Identity(p.N), b: p.B, q: p.Q, r: p.R, l: zeros(p.N, p.M)})
	}
}

func TestClosedForms(t *testing.T) {
	one, root2, root5 := scalar(1), math.Sqrt2, math.Sqrt(5)
	for name, c := range map[string]struct {
		got  *lqr.Solution
		want float64
	}{
		"CARE":               {must(lqr.CARE(one, one, one, one)), 1 + root2},
		"anti CARE":          {must(lqr.CARE(one, one, one, one, lqr.WithAntiStabilizing())), -1 / (1 + root2)},
		"DARE":               {must(lqr.DARE(one, one, one, one)), (1 + root5) / 2},
		"anti DARE":          {must(lqr.DARE(one, one, one, one, lqr.WithAntiStabilizing())), -2 / (1 + root5)},
		"inverse symplectic": {must(lqr.DARE(one, one, one, one, lqr.WithMethod(lqr.MethodSchur), lqr.WithInverseSymplectic())), (1 + root5) / 2},
		"minimum energy":     {must(lqr.DARE(scalar(2), one, scalar(0), one)), 3},
		"singular R":         {must(lqr.DARE(scalar(2), one, one, scalar(0))), 1},
		"Lyapunov":           {must(lqr.CARE(scalar(-2), nil, one, nil)), 0.25},
		"Stein":              {must(lqr.DARE(scalar(0.5), nil, scalar(3), nil)), 4},
		"indefinite X":       {must(lqr.DARE(scalar(0), one, scalar(-0.5), nil, lqr.WithFactoredR(one))), -0.5},
		"L cancels Q":        {must(lqr.CARE(scalar(-1), one, one, scalar(9), lqr.WithCrossWeight(scalar(3)))), 0},
	} {
		if got := c.got.X.At(0, 0); math.Abs(got-c.want) > 4e-16*math.Abs(c.want)+1e-30 {
			t.Errorf("%s: got %.17g, want %.17g", name, got, c.want)
		}
	}
}

func TestFactoredWeightsAreNotRounded(t *testing.T) {
	// CᵀC rounds to a singular matrix, which would leave a mode without weight.
	c := square(1, 1, 0, 1e-9)
	p := plant{d: lqr.Continuous, a: zeros(2, 2), e: tm.Identity(2), b: tm.Identity(2), q: c, r: tm.Identity(2), l: zeros(2, 2)}.exact()
	p.Q = p.Q.T().Times(p.Q)
	s := must(lqr.CARE(zeros(2, 2), tm.Identity(2), nil, tm.Identity(2), lqr.WithFactoredQ(c)))
	x, _ := p.Newton(tm.Exact(s.X))
	tm.Near(t, "X", s.X, x.Round(), 3e-16)
}

func TestNearlySingularAndIndefiniteR(t *testing.T) {
	s := must(lqr.DARE(scalar(2), mat.NewDense(1, 2, []float64{1, 1}), scalar(1), nil, lqr.WithFactoredR(tm.Diagonal(1e-9, 1e-9))))
	tm.Near(t, "K of a nearly singular R + BᵀXB", s.K, column(1, 1), 1e-12)

	eachPlant(4, 2, func(_ tm.Rand, p plant) {
		p.r = square(1, 0, 0, -1e4)
		s := must(solve(p.d, p.a, p.b, p.q, must(lqr.FactorizeLDL(p.r)), p.options()...))
		checkStable(t, p.d, p.checkSolves(t, s, 1e-11))
	})
}

func TestWarmStart(t *testing.T) {
	eachPlant(6, 2, func(_ tm.Rand, p plant) {
		cold := must(p.solve())
		for scale, most := range map[float64]int{1: 2, 1.001: 4, 1e6: 16} {
			warm := must(p.solve(lqr.WithInitialGuess(tm.Scale(scale, cold.X))))
			tm.Near(t, "X", warm.X, cold.X, 1e-15)
			if scale < 2 && warm.Method != lqr.MethodNewton || warm.Iterations > most {
				t.Errorf("from %g times X:\n%v", scale, warm)
			}
		}
		bad := lqr.WithInitialGuess(must(p.solve(lqr.WithAntiStabilizing())).X)
		tm.Near(t, "X after a bad guess", must(p.solve(bad)).X, cold.X, 1e-15)
		wantError(t, failure(p.solve(bad, lqr.WithMethod(lqr.MethodNewton))), lqr.ErrNoConvergence, "WithInitialGuess")
	})
}

func TestLineSearchShortensAFarStart(t *testing.T) {
	one := scalar(1) // full steps would only halve X, thirty times over
	if s := must(lqr.CARE(one, one, one, one, lqr.WithInitialGuess(scalar(1e9)))); s.Method != lqr.MethodNewton || s.Iterations > 18 {
		t.Errorf("got\n%v", s)
	}
}

func TestPolesAreSortedInPairs(t *testing.T) {
	a := zeros(5, 5)
	a.Slice(0, 2, 0, 2).(*mat.Dense).Copy(square(-1, 2, -2, -1))
	a.Slice(3, 5, 3, 5).(*mat.Dense).Copy(square(-1, 2, -2, -1))
	a.Set(2, 2, -3)
	got := must(must(lqr.CARE(a, nil, tm.Identity(5), nil)).Poles())
	near := cmp.Comparer(func(x, y complex128) bool { return math.Hypot(real(x-y), imag(x-y)) < 1e-14 })
	if diff := cmp.Diff([]complex128{-3, -1 - 2i, -1 + 2i, -1 - 2i, -1 + 2i}, got, near); diff != "" {
		t.Error(diff)
	}
	wantError(t, failure(new(lqr.Solution).Poles()), lqr.ErrShape)
}

func TestTraceAndCap(t *testing.T) {
	p := randomPlant(tm.NewRand(1), lqr.Discrete, 10, 2, false, false)
	var got, want []lqr.Step
	s := must(p.solve(lqr.WithTrace(func(step lqr.Step) { got = append(got, step) })))
	for i := range s.Iterations {
		want = append(want, lqr.Step{Method: lqr.MethodDoubling, Iteration: i + 1})
	}
	for i := range s.Refinements {
		want = append(want, lqr.Step{Method: lqr.MethodNewton, Iteration: i + 1, Refinement: true})
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(lqr.Step{}, "Size", "Residual")); diff != "" || !(got[len(got)-1].Size < 1e-10) {
		t.Errorf("%v\n%s", got, diff)
	}
	for _, method := range append(methods, lqr.MethodAuto) {
		wantError(t, failure(p.solve(lqr.WithMethod(method), lqr.WithMaxIterations(1))), lqr.ErrNoConvergence, "WithMaxIterations")
	}
	wantError(t, failure(p.solve(lqr.WithMethod(lqr.MethodDoubling), lqr.WithMaxIterations(s.Iterations))), nil)
}

// countdown is a context that is cancelled at its n-th look.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyPoint(t *testing.T) {
	eachPlant(5, 2, func(_ tm.Rand, p plant) {
		for _, method := range append(methods, lqr.MethodAuto) {
			want := must(p.solve(lqr.WithMethod(method)))
			for looks := 0; ; looks++ {
				ctx := &countdown{t.Context(), looks}
				s, err := p.solve(lqr.WithMethod(method), lqr.WithContext(ctx))
				if ctx.looks >= 0 {
					tm.Near(t, "X", must(s, err).X, want.X, 0)
					break
				}
				if !errors.Is(err, context.Canceled) {
					t.Fatalf("%v, cancelled at look %d: got %v", method, looks, err)
				}
			}
		}
	})
}

func TestResultsDoNotDependOnWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a problem large enough for goroutines")
	}
	p := plants.Dense(lqr.Continuous, 211)
	want := must(lqr.CARE(p.A, p.B, p.Q, p.R, lqr.WithWorkers(1), lqr.WithoutRefinement()))
	for _, workers := range []int{2, 7} {
		got := must(lqr.CARE(p.A, p.B, p.Q, p.R, lqr.WithWorkers(workers), lqr.WithoutRefinement()))
		if !mat.Equal(got.X, want.X) || !mat.Equal(got.K, want.K) {
			t.Errorf("%d workers give other bits than one", workers)
		}
	}
}

func TestConcurrentSolvesShareTheirInputs(t *testing.T) {
	eachPlant(7, 2, func(_ tm.Rand, p plant) {
		r, opts := must(lqr.FactorizeLDL(p.r)), p.options()
		before, want := mat.DenseCopyOf(p.a), must(p.solve())
		var running sync.WaitGroup
		for i := range 16 {
			running.Add(1)
			go func() {
				defer running.Done()
				got := must(solve(p.d, p.a, p.b, p.q, r, append(slices.Clip(opts), lqr.WithMethod(methods[i%len(methods)]))...))
				tm.Near(t, "X", got.X, want.X, 1e-15)
				checkStable(t, p.d, must(want.Poles()))
			}()
		}
		running.Wait()
		tm.Near(t, "a afterwards", p.a, before, 0)
	})
}
