package lqr_test

import (
	"errors"
	"io/fs"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/riccati/riccati/internal/problems"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// collection reads a folder of problems with known answers, once.
type collection func() ([]problems.Problem, error)

func collectionAt(folder string) collection {
	return sync.OnceValues(func() ([]problems.Problem, error) {
		all, err := problems.Load("../../shared/"+folder, "*", math.MaxInt64)
		return slices.DeleteFunc(all, func(p problems.Problem) bool { return p.A.RawMatrix().Rows > maxOrder(folder) }), err
	})
}

// maxOrder keeps the large problems to the full run, and the largest plants to the best kernels.
func maxOrder(folder string) int {
	switch {
	case testing.Short():
		return 30
	case folder == "plants" && os.Getenv("RICCATI_LARGE") == "skip":
		return 130
	}
	return math.MaxInt
}

var textbook, hard, realPlants = collectionAt("problems"), collectionAt("hard"), collectionAt("plants")

func (c collection) each(t *testing.T, test func(t *testing.T, p *problems.Problem)) {
	all, err := c()
	if errors.Is(err, fs.ErrNotExist) && os.Getenv("CI") != "true" {
		t.Skipf("a collection is missing: %v", err)
	}
	if err != nil || len(all) == 0 {
		t.Fatalf("read %d problems: %v", len(all), err)
	}
	for _, p := range all {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			test(t, &p)
		})
	}
}

func wantSixDigits(t *testing.T, p *problems.Problem, s *lqr.Solution) {
	t.Helper()
	if p.X.Dense == nil {
		if p.Expect != "either" {
			t.Errorf("got a solution by the %v method, but there is none", s.Method)
		}
	} else if x, _ := p.Errors(s); !(x <= 1e-6) {
		t.Errorf("X by the %v method is off by %.2g", s.Method, x)
	}
}

func TestProblemsGetWhatTheyExpect(t *testing.T) {
	for _, c := range []collection{textbook, hard, realPlants} {
		c.each(t, wantExpectation)
	}
}

func wantExpectation(t *testing.T, p *problems.Problem) {
	s, err := p.Solve()
	switch p.Expect {
	case "solve":
		wantError(t, err, nil)
		x, k := p.Errors(s)
		if !(s.ErrorEstimate <= 1e-14) && !strings.HasPrefix(p.Name, "hard-") {
			t.Errorf("the error estimate %.2g is needlessly large", s.ErrorEstimate)
		}
		if !(x <= p.TolX && k <= p.TolK && x <= 10*s.ErrorEstimate+1e-15) {
			t.Errorf("errors %.2g in X and %.2g in K, want %.2g and %.2g\n%v", x, k, p.TolX, p.TolK, s)
		}
	case "solvable":
		if !errors.Is(err, lqr.ErrInaccurate) {
			wantError(t, err, nil)
			wantSixDigits(t, p, s)
		}
	case "stabilize":
		wantError(t, err, nil)
		checkStable(t, p.Domain(), must(s.Poles()))
		if !(s.Residual < 1e-10) {
			t.Errorf("the residual is %.2g", s.Residual)
		}
	case "unreachable":
		if err == nil || !strings.Contains(err.Error(), "WithUnreachableModes") {
			t.Errorf("got the error %v, want one that names WithUnreachableModes", err)
		}
		tm.Near(t, "K", must(p.Solve(lqr.WithUnreachableModes())).K, p.K, p.TolK)
	case "marginal":
		wantError(t, err, lqr.ErrMarginal)
		s, err = p.Solve(lqr.WithMarginal())
		wantError(t, err, nil)
		wantSixDigits(t, p, s)
	case "unstabilizable":
		wantError(t, err, lqr.ErrNotStabilizable)
		var mode *lqr.ModeError
		if !errors.As(err, &mode) || cmplx.Abs(mode.Eigenvalue-complex(p.Mode, 0)) > 1e-10 {
			t.Errorf("got %v, want the mode at %g", err, p.Mode)
		}
	case "singular":
		wantError(t, err, lqr.ErrSingular)
	case "refuse":
		wantError(t, err, lqr.ErrNoSolution)
		_, err = p.Solve(lqr.WithMarginal())
		wantError(t, err, lqr.ErrNoSolution)
	case "either":
		if err == nil {
			wantSixDigits(t, p, s)
		}
	default:
		t.Fatalf("unknown expectation %q", p.Expect)
	}
}

func TestUnreachableModesChangeNoReachablePlant(t *testing.T) {
	realPlants.each(t, func(t *testing.T, p *problems.Problem) {
		if p.Expect == "solve" {
			tm.Near(t, "K", must(p.Solve(lqr.WithUnreachableModes())).K, must(p.Solve()).K, 0)
		}
	})
}

func TestForcedMethodsAreRightOrFail(t *testing.T) {
	textbook.each(t, func(t *testing.T, p *problems.Problem) {
		for _, method := range methods {
			s, err := p.Solve(lqr.WithMethod(method))
			mustSolve := method == lqr.MethodPencil && p.Expect == "solve" && strings.Contains(p.Name, "arex-")
			switch {
			case err != nil && mustSolve:
				t.Errorf("%v: %v", method, err)
			case err != nil:
				if p.Expect == "solve" && errors.Is(err, lqr.ErrNoSolution) {
					t.Errorf("%v denies that there is a solution: %v", method, err)
				}
			case p.Expect == "marginal" || s.Method != method:
				t.Errorf("%v returned\n%v", method, s)
			default:
				wantSixDigits(t, p, s)
				if x, _ := p.Errors(s); mustSolve && x > 1e-12 {
					t.Errorf("%v: X is off by %.2g", method, x)
				}
			}
		}
	})
}

func TestProblemsWithoutRefinement(t *testing.T) {
	textbook.each(t, wantVerified)
	realPlants.each(t, wantVerified)
}

func wantVerified(t *testing.T, p *problems.Problem) {
	s, err := p.Solve(lqr.WithoutRefinement())
	switch {
	case p.Expect == "either":
	case (err == nil) != (p.Expect == "solve" || p.Expect == "stabilize"):
		t.Errorf("got the error %v on a problem marked %s", err, p.Expect)
	case err == nil:
		checkStable(t, p.Domain(), must(s.Poles()))
		if !math.IsNaN(s.ErrorEstimate) || s.Refinements != 0 {
			t.Errorf("got\n%v", s)
		}
	}
}
