package lqr_test

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func TestSolverRefusesACallFromItsOwnTrace(t *testing.T) {
	p := randomPlant(tm.NewRand(1), lqr.Discrete, 5, 2, false, false)
	var solver lqr.Solver
	var s lqr.Solution
	var inner error
	trace := lqr.WithTrace(func(lqr.Step) {
		inner = p.solveInto(&solver, new(lqr.Solution))
		must(p.solve()) // the functions have scratch of their own
	})
	wantError(t, p.solveInto(&solver, &s, trace), nil)
	wantError(t, inner, lqr.ErrOption, "Solver of its own")
	p.checkSolves(t, &s, 1e-13)
}

func TestSolverSurvivesAPanicInItsTrace(t *testing.T) {
	p := randomPlant(tm.NewRand(1), lqr.Discrete, 3, 1, false, false)
	var solver lqr.Solver
	func() {
		defer func() { _ = recover() }()
		wantError(t, p.solveInto(&solver, new(lqr.Solution), lqr.WithTrace(func(lqr.Step) { panic("trace") })), lqr.ErrOption)
	}()
	wantError(t, p.solveInto(&solver, new(lqr.Solution)), nil)
}

// emptyEveryMatrix makes each matrix in the value that v points to empty: by Reset, or as a zero value.
func emptyEveryMatrix(v reflect.Value, reset bool) {
	switch v.Kind() {
	case reflect.Pointer:
		if matrix, ok := v.Interface().(mat.Reseter); ok && reset && !v.IsNil() {
			matrix.Reset()
		} else if v.CanSet() {
			v.Set(reflect.New(v.Type().Elem()))
		} else {
			emptyEveryMatrix(v.Elem(), reset)
		}
	case reflect.Slice:
		for i := range v.Len() {
			emptyEveryMatrix(v.Index(i), reset)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).IsExported() {
				emptyEveryMatrix(v.Field(i), reset)
			}
		}
	}
}

// wantRefilled checks that method gives the same result after its destination was emptied.
func wantRefilled[Result any](t *testing.T, method func(*Result) error) {
	t.Helper()
	var want Result
	wantError(t, method(&want), nil)
	for _, reset := range []bool{true, false} {
		var got Result
		wantError(t, method(&got), nil)
		emptyEveryMatrix(reflect.ValueOf(&got), reset)
		wantError(t, method(&got), nil)
		if diff := cmp.Diff(&want, &got, everyField); diff != "" {
			t.Errorf("%T: %s", got, diff)
		}
	}
}

var everyField = cmp.Options{cmp.Exporter(func(reflect.Type) bool { return true }), cmpopts.EquateNaNs()}

func TestEmptyDestinationsSizeThemselves(t *testing.T) {
	p := randomPlant(tm.NewRand(2), lqr.Discrete, 3, 2, true, false)
	var s lqr.Solver
	wantRefilled(t, func(dst *lqr.Solution) error { return p.solveInto(&s, dst, p.options()...) })
	wantRefilled(t, func(dst *mat.SymDense) error { return s.Lyapunov(dst, p.d, p.a, p.q) })
	wantRefilled(t, func(dst *lqr.ResidualResult) error { return s.Residual(dst, p.d, p.a, p.b, p.q, p.r, p.q) })
	all := lqr.WithOutputs(lqr.OutputK | lqr.OutputH | lqr.OutputF | lqr.OutputProduct)
	for _, r := range []*mat.Dense{p.r, tm.Scale(-99, p.r)} {
		wantRefilled(t, func(dst *lqr.GainResult) error { return s.Gain(dst, p.d, p.a, p.b, r, p.q, all) })
	}
}

func TestGainAllocatesNothingWhenDefinitenessAlternates(t *testing.T) {
	p := randomPlant(tm.NewRand(2), lqr.Continuous, 3, 2, false, false)
	weights, opts := []*mat.Dense{p.r, tm.Diagonal(1, -1)}, []lqr.Option{lqr.WithOutputs(lqr.OutputF)}
	var solver lqr.Solver
	var g lqr.GainResult
	wantError(t, solver.Gain(&g, p.d, p.a, p.b, p.r, p.q, opts...), nil)
	for turn := 1; turn < 5; turn++ {
		wantNoAllocation(t, "Gain", func() error { return solver.Gain(&g, p.d, p.a, p.b, weights[turn%2], p.q, opts...) })
		if definite := turn%2 == 0; (g.C != nil) != definite || (g.F != nil) != definite || (g.LDL == nil) != definite {
			t.Errorf("turn %d: got %+v", turn, g)
		}
	}
}

func TestPrescaledFactorIsHonouredOrRefused(t *testing.T) {
	gain := func(factor, b, x *mat.Dense) (*lqr.GainResult, error) {
		return lqr.Gain(lqr.Continuous, x, b, nil, x, lqr.WithFactoredR(factor), lqr.WithPrescaled())
	}
	tm.Near(t, "K", must(gain(scalar(-2), scalar(1), scalar(5))).K, scalar(-2.5), 0)
	factor, b, x := square(-2, 1, 0, 3), square(1, 2, 3, 4), square(2, 1, 1, 5)
	want := tm.Mul(tm.Inverse(tm.Mul(factor.T(), factor)), b.T(), x)
	tm.Near(t, "K", must(gain(factor, tm.Mul(b, tm.Inverse(factor)), x)).K, want, 1e-15)
	wantError(t, failure(gain(square(2, 0, 1, 3), b, x)), lqr.ErrOption, "upper triangular")
}

func TestGainOfAnotherXIsRefused(t *testing.T) {
	p := randomPlant(tm.NewRand(3), lqr.Discrete, 4, 2, false, false)
	reuse, other := lqr.WithGain(must(lqr.Gain(p.d, p.a, p.b, p.r, p.q))), mat.DenseCopyOf(p.q)
	must(lqr.Residual(p.d, p.a, p.b, p.q, p.r, other, reuse))
	other.Set(3, 3, math.Nextafter(other.At(3, 3), 0))
	wantError(t, failure(lqr.Residual(p.d, p.a, p.b, p.q, p.r, other, reuse)), lqr.ErrOption, "another x")
}

func TestLargeScratchIsNotPooled(t *testing.T) {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC() // once, which a pool's contents survive
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	a, before := mat.NewDiagDense(600, slices.Repeat([]float64{1}, 600)), live()
	must(lqr.Gain(lqr.Continuous, a, nil, nil, a))
	if kept := live() - before; kept > 20<<20 {
		t.Errorf("the call left %d MiB behind", kept>>20)
	}
}
