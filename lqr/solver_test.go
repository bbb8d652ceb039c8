package lqr_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// allocated returns the objects and bytes that one call of f allocates.
func allocated(t *testing.T, f func() error) (objects, bytes uint64) {
	t.Helper()
	if instrumented {
		t.Skip("this build allocates on its own")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var before, after runtime.MemStats
	runtime.GC() // so that no cycle, with its own allocations, falls in between
	runtime.ReadMemStats(&before)
	err := f()
	runtime.ReadMemStats(&after)
	wantError(t, err, nil)
	return after.Mallocs - before.Mallocs, after.TotalAlloc - before.TotalAlloc
}

func wantNoAllocation(t *testing.T, name string, f func() error) {
	t.Helper()
	if objects, _ := allocated(t, f); objects != 0 {
		t.Errorf("%s allocates %d times", name, objects)
	}
}

func (p plant) solveInto(s *lqr.Solver, dst *lqr.Solution, opts ...lqr.Option) error {
	return (&plants.Plant{Domain: p.d, A: p.a, B: p.b, Q: p.q, R: p.r}).Solve(s, dst, opts...)
}

// One default solve must leave room for every other method, and for a fallback.
func TestSolverAllocatesOnlyOnItsFirstCall(t *testing.T) {
	sizes := [][2]int{{1, 1}, {4, 1}, {3, 30}, {13, 5}, {65, 70}, {131, 40}}
	if testing.Short() {
		sizes = sizes[:4]
	}
	for _, size := range sizes {
		for _, d := range domains {
			p := randomPlant(tm.NewRand(3), d, size[0], size[1], true, true)
			var solver lqr.Solver
			var s lqr.Solution
			wantError(t, p.solveInto(&solver, &s, p.options()...), nil)
			check := func(name string, more ...lqr.Option) {
				opts := p.options(append(more, lqr.WithWorkers(1))...)
				wantNoAllocation(t, fmt.Sprint(size, d, name), func() error { return p.solveInto(&solver, &s, opts...) })
			}
			for _, method := range methods {
				check(method.String(), lqr.WithMethod(method))
			}
			check("warm", lqr.WithInitialGuess(s.X), lqr.WithContext(t.Context()), lqr.WithTrace(func(lqr.Step) {}))
			p.q, p.l = zeros(size[0], size[0]), zeros(size[0], size[1])
			p.a.Scale(3, p.a)
			check("fallback")
		}
	}
}

func TestBuildingBlocksAllocateOnlyOnTheirFirstCall(t *testing.T) {
	eachPlant(6, 2, func(rng tm.Rand, p plant) {
		var solver lqr.Solver
		var gain, indefinite lqr.GainResult
		var residual lqr.ResidualResult
		var x mat.SymDense
		var s lqr.Solution
		low, factor, ldl := tm.Diagonal(1, 1, 0, 0, 0, 0), tallFactor(rng, p.r), must(lqr.FactorizeLDL(square(0, 9, 9, 0)))
		chol, unweighted := cholesky(p.r), tm.Diagonal(1, 0)
		drift := tm.Diagonal(0.5, float64(p.d-lqr.Continuous))
		marginal := plant{d: p.d, a: drift, b: p.r, q: unweighted, r: p.r}
		for name, call := range map[string]func() error{
			"Gain": func() error {
				return solver.Gain(&gain, p.d, p.a, p.b, nil, low, lqr.WithFactoredR(factor), lqr.WithE(p.e))
			},
			"LDL": func() error { return solver.Gain(&indefinite, p.d, p.a, p.b, ldl, low) },
			"Residual": func() error {
				return solver.Residual(&residual, p.d, p.a, p.b, p.q, chol, low, lqr.WithExtendedPrecision())
			},
			"WithGain": func() error { return solver.Residual(&residual, p.d, p.a, p.b, p.q, p.r, low, lqr.WithGain(&gain)) },
			"Term": func() error {
				return solver.Residual(&residual, p.d, p.a, nil, p.q, nil, low, lqr.WithQuadratic(lqr.TermF(p.b, p.b)))
			},
			"Lyapunov": func() error { return solver.Lyapunov(&x, p.d, p.a, p.q, lqr.WithE(p.e), lqr.WithTranspose()) },
			"marginal": func() error { return marginal.solveInto(&solver, &s, lqr.WithMarginal()) },
		} {
			wantError(t, call(), nil)
			wantNoAllocation(t, name, call)
		}
	})
}

func TestFunctionsAllocateLittleMoreThanTheirResults(t *testing.T) {
	p := plants.Dense(lqr.Discrete, 12)
	if instrumented {
		t.Skip("this build allocates on its own")
	}
	const results = 7 // the Solution, and three matrices with their entries
	if got := testing.AllocsPerRun(20, func() { must(lqr.DARE(p.A, p.B, p.Q, p.R)) }); got > results {
		t.Errorf("DARE allocates %g times, want %d", got, results)
	}
}

func TestPeakMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a large problem")
	}
	for _, p := range plants.All(200) {
		_, bytes := allocated(t, func() error { return p.Solve(new(lqr.Solver), new(lqr.Solution)) })
		if squares := float64(bytes) / float64(8*p.N*p.N); squares > 40 {
			t.Errorf("%v takes %.1f·n² float64s, want at most 40·n²", p, squares)
		}
	}
}

func TestSolverKeepsItsDestinationOnError(t *testing.T) {
	p := randomPlant(tm.NewRand(4), lqr.Discrete, 4, 2, true, false)
	var solver lqr.Solver
	var s lqr.Solution
	wantError(t, p.solveInto(&solver, &s, p.options()...), nil)
	want, poles := must(p.solve()), must(s.Poles())

	wantError(t, solver.DARE(&s, tm.Scale(2, tm.Identity(4)), p.b, p.q, p.r), lqr.ErrNotStabilizable)
	wantError(t, solver.CARE(&s, p.a, p.b, p.q, zeros(2, 2)), lqr.ErrSingular)
	wantError(t, solver.DARE(&s, p.a, p.b, nil, p.r), lqr.ErrShape)
	wantError(t, solver.DARE(nil, p.a, p.b, p.q, p.r), lqr.ErrShape, "dst")
	wantError(t, solver.DARE(new(lqr.Solution), p.q, p.b, p.q, p.r), nil) // overwrites the scratch
	if !mat.Equal(s.X, want.X) || !mat.Equal(s.K, want.K) || s.String() != want.String() || !cmp.Equal(must(s.Poles()), poles) {
		t.Errorf("the destination changed to\n%v", &s)
	}

	wantError(t, solver.DARE(&s, scalar(0.5), nil, scalar(3), nil), nil)
	if s.K != nil || s.X.At(0, 0) != 4 || !cmp.Equal(must(s.Poles()), []complex128{0.5}) {
		t.Errorf("the destination was not resized:\n%v", &s)
	}
}
