package lqr_test

import (
	"errors"
	"math/cmplx"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func wantMode(t *testing.T, err, kind error, eigenvalue complex128, states ...int) {
	t.Helper()
	wantError(t, err, kind)
	wantError(t, err, lqr.ErrNoSolution)
	var mode *lqr.ModeError
	if !errors.As(err, &mode) || cmplx.Abs(mode.Eigenvalue-eigenvalue) > 1e-7 {
		t.Fatalf("got %v, want the mode at %v", err, eigenvalue)
	}
	if diff := cmp.Diff(states, mode.States, cmpopts.SortSlices(func(i, j int) bool { return i < j })); states != nil && diff != "" {
		t.Errorf("%v: %s", err, diff)
	}
}

func TestUnreachableModes(t *testing.T) {
	a, b, q, r := square(1, 2, 0, -2, 1, 0, 1, 1, -1), column(0, 0, 1), tm.Identity(3), scalar(1)
	for _, d := range domains {
		for _, method := range append(methods, lqr.MethodAuto) {
			wantMode(t, failure(solve(d, a, b, q, r, lqr.WithMethod(method), lqr.WithMarginal())), lqr.ErrNotStabilizable, 1+2i, 0, 1)
		}
		wantMode(t, failure(solve(d, a, nil, q, nil, lqr.WithG(tm.Mul(b, b.T())))), lqr.ErrNotStabilizable, 1+2i, 0, 1)
		wantMode(t, failure(solve(d, scalar(2), nil, r, nil)), lqr.ErrNotStabilizable, 2, 0)
	}
	// Each state alone is reachable, but one input cannot move two equal modes apart.
	wantMode(t, failure(lqr.CARE(tm.Identity(2), column(1, 1), tm.Identity(2), r)), lqr.ErrNotStabilizable, 1, 0, 1)
	// An input that moves the position leaves the speed, the end of a Jordan chain, alone.
	wantMode(t, failure(lqr.CARE(square(0, 1, 0, 0), column(1, 0), tm.Identity(2), r)), lqr.ErrNotStabilizable, 0, 1)
}

// A chain of unweighted integrators hangs on a weighted scalar plant. The limit
// is that plant's X, padded with zeros, in any basis.
func TestUnweightedChains(t *testing.T) {
	for _, d := range domains {
		boundary := float64(d - lqr.Continuous)
		weighted := must(solve(d, scalar(2), scalar(1), scalar(1), scalar(1))).X.At(0, 0)
		for n := 2; n <= 5; n++ {
			a, b, q, basis := tm.Scale(boundary, tm.Identity(n)), zeros(n, 1), zeros(n, n), tm.Identity(n)
			for i := 1; i < n; i++ {
				a.Set(i-1, i, 1)
				basis.Set(i, i-1, 1)
			}
			a.Set(n-1, n-1, 2)
			b.Set(n-1, 0, 1)
			q.Set(n-1, n-1, 1)
			wantMode(t, failure(solve(d, a, b, q, scalar(1))), lqr.ErrMarginal, complex(boundary, 0), 0)
			a, b, q = tm.Mul(tm.Inverse(basis), a, basis), tm.Mul(tm.Inverse(basis), b), tm.Mul(basis.T(), q, basis)
			wantError(t, failure(solve(d, a, b, q, scalar(1))), lqr.ErrMarginal, "WithMarginal")
			s := must(solve(d, a, b, q, scalar(1), lqr.WithMarginal()))
			tm.Near(t, "X", s.X, tm.Scale(weighted, q), 1e-12)
			tm.Near(t, "closed loop", s.ClosedLoop, tm.Sub(a, tm.Mul(b, s.K)), 1e-14)
		}
	}
}

func TestMarginalWithoutAHiddenMode(t *testing.T) {
	one := scalar(1) // −2x − x² − 1 = 0 has the double root −1
	wantMode(t, failure(lqr.CARE(scalar(-1), one, scalar(-1), one)), lqr.ErrMarginal, 0, 0)
	tm.Near(t, "X", must(lqr.CARE(scalar(-1), one, scalar(-1), one, lqr.WithMarginal())).X, scalar(-1), 1e-9)
	tm.Near(t, "X of no cost", must(lqr.CARE(scalar(0), one, scalar(0), one, lqr.WithMarginal())).X, scalar(0), 0)

	err := failure(lqr.CARE(scalar(-1), one, scalar(-1.001), one, lqr.WithMarginal()))
	if wantError(t, err, lqr.ErrNoSolution, "boundary"); errors.Is(err, lqr.ErrMarginal) {
		t.Errorf("an equation with no real root is called marginal: %v", err)
	}
}

func TestSlimMarginsAreSolved(t *testing.T) {
	for _, weight := range []float64{1e-10, 1e-18, 1e-24} {
		s := must(lqr.CARE(tm.Diagonal(-1, 0), tm.Identity(2), tm.Diagonal(3, weight), tm.Identity(2)))
		tm.Near(t, "X²", tm.Mul(s.X.SliceSym(1, 2), s.X.SliceSym(1, 2)), scalar(weight), 1e-6)
	}
}

func TestUntrustworthyResultsAreRefused(t *testing.T) {
	one := scalar(1)
	wantError(t, failure(lqr.CARE(one, scalar(1e-200), one, one)), lqr.ErrInaccurate)
	wantError(t, failure(lqr.Lyapunov(lqr.Continuous, scalar(-1e200), scalar(1e-200))), lqr.ErrInaccurate, "range")
	// Thirty unstable modes and one input: X exists, but spans far more than sixteen digits.
	const n = 30
	a, b := zeros(n, n), mat.NewDense(n, 1, nil)
	for i := range n {
		a.Set(i, i, float64(i+1))
		b.Set(i, 0, 1)
	}
	wantError(t, failure(lqr.CARE(a, b, tm.Identity(n), one)), lqr.ErrInaccurate)
}

func TestGainThatIsNotUniqueIsSingular(t *testing.T) {
	// Two free inputs serve one weighted state.
	a, b := square(10.5, 8.625, -4, 8.75), square(-5.75, 0, 3, -8.125)
	for _, method := range []lqr.Method{lqr.MethodAuto, lqr.MethodPencil} {
		wantError(t, failure(lqr.DARE(a, b, tm.Diagonal(1.875, 0), zeros(2, 2), lqr.WithMethod(method))), lqr.ErrSingular)
	}
}
