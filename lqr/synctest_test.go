//go:build go1.25

package lqr_test

import (
	"runtime/pprof"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/lqr"
)

// A goroutine that outlives its bubble kills the process.
func TestWorkersEndWithTheirCall(t *testing.T) {
	p := plants.Dense(lqr.Discrete, 200)
	if testing.Short() {
		t.Skip("needs a large problem")
	}
	var solver lqr.Solver
	for range 3 {
		synctest.Test(t, func(t *testing.T) {
			wantError(t, p.Solve(&solver, new(lqr.Solution), lqr.WithWorkers(4)), nil)
			must(lqr.DARE(p.A, p.B, p.Q, p.R, lqr.WithWorkers(4)))
			var stacks strings.Builder
			wantError(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1), nil)
			if strings.Contains(stacks.String(), "dense.poll") {
				t.Errorf("a helper is still polling:\n%s", &stacks)
			}
		})
	}
}
