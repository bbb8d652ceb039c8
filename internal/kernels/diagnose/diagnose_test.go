package diagnose_test

import (
	"math/cmplx"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// planted returns a plant whose states 1 and 2 hold the modes re ± i·im and feel
// no other state, and a B that misses them.
func planted(rng tm.Rand, n int, re, im float64) (a, b *mat.Dense) {
	a, b = tm.Scale(0.3, rng.Normal(n, n)), rng.Normal(n, 2)
	for _, i := range []int{1, 2} {
		a.SetRow(i, make([]float64, n))
		b.SetRow(i, make([]float64, 2))
		a.Set(i, i, re)
		a.Set(i, 3-i, im*float64(3-2*i))
	}
	return a, b
}

func wantMode(t *testing.T, eigenvalue, want complex128, states []int) {
	t.Helper()
	slices.Sort(states)
	if diff := cmp.Diff([]int{1, 2}, states); diff != "" || cmplx.Abs(eigenvalue-want) > 1e-10 {
		t.Errorf("got the mode at %v, want %v; states: %s", eigenvalue, want, diff)
	}
}

func wantEvidence(t *testing.T, mode diagnose.Mode, want diagnose.Evidence) {
	t.Helper()
	if mode.Evidence != want {
		t.Fatalf("got the evidence %d for a mode at %v, want %d", mode.Evidence, mode.Eigenvalue, want)
	}
}

// The mode at 2 is fed by state 1 alone, through an entry that is tiny but exact.
func TestTinyEntryIsNoEvidence(t *testing.T) {
	var w dense.Workspace
	a, b := tm.Rows([]float64{2, 1e-14}, []float64{0, -1}), tm.Rows([]float64{0}, []float64{1})
	wantEvidence(t, diagnose.FindUnreachable(&w, testeq.Plain(false, a, b, nil, nil), lyapunov.Region{}), diagnose.Normwise)
}

func TestPlantedUnreachableModeIsFound(t *testing.T) {
	for _, region := range []lyapunov.Region{{}, {Discrete: true}} {
		for _, n := range []int{3, 8, 21} {
			var w dense.Workspace
			rng := tm.NewRand(uint64(n))
			a, b := planted(rng, n, 1, 2)
			p := testeq.Plain(region.Discrete, a, b, tm.Identity(n), tm.Identity(2))
			mode := diagnose.FindUnreachable(&w, p, region)
			wantEvidence(t, mode, diagnose.Firm)
			failure := mode.Verdict(&w, p)
			testeq.Want(t, failure, equation.Unreachable)
			wantMode(t, failure.Eigenvalue(), 1+2i, failure.States())
			p.B = tm.View(rng.Normal(n, 2))
			wantEvidence(t, diagnose.FindUnreachable(&w, p, region), diagnose.None)
		}
	}
}

func TestDampingRemovesAPlantedUnweightedMode(t *testing.T) {
	for region, pole := range map[lyapunov.Region]complex128{{}: 2i, {Discrete: true}: 0.6 + 0.8i} {
		var w dense.Workspace
		a, c := planted(tm.NewRand(5), 6, real(pole), imag(pole))
		given := testeq.Plain(region.Discrete, mat.DenseCopyOf(a.T()), tm.Identity(6), tm.Mul(c, c.T()), tm.Identity(6))
		p, _ := balance.New(&w, given, balance.AsGiven)
		mode := diagnose.FindUnweighted(&w, &p.Problem, region)
		wantEvidence(t, mode, diagnose.Firm)
		wantMode(t, mode.Eigenvalue, pole, mode.States(&w, p.A, p.E))
		damped := diagnose.Damp(&w, p, region)
		wantEvidence(t, diagnose.FindUnweighted(&w, &damped.Problem, region), diagnose.None)
	}
}

func TestOnlyAnEquationWithoutARealRootIsRefuted(t *testing.T) {
	one := tm.Diagonal(1)
	for q, want := range map[float64]equation.Reason{-2: equation.BoundarySpectrum, -0.5: equation.Succeeded} {
		var w dense.Workspace
		p, _ := balance.New(&w, testeq.Plain(false, tm.Diagonal(-1), one, tm.Diagonal(q), one), balance.Balanced)
		testeq.Want(t, diagnose.Refute(&w, p, lyapunov.Region{}), want)
	}
}
