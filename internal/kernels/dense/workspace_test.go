package dense_test

import (
	"context"
	"runtime"
	"testing"
	"time"

	"github.com/riccati/riccati/internal/kernels/dense"
)

func TestLargeResetReservesOnlyWhileTheContextLives(t *testing.T) {
	const floats = 1 << 24
	ctx, cancel := context.WithCancel(t.Context())
	grows := func() bool {
		w := dense.Workspace{Context: ctx}
		w.Reset(floats, 0)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		w.Floats(floats)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc-before.TotalAlloc >= 8*floats
	}
	if grows() {
		t.Error("nothing was reserved under a live context")
	}
	if cancel(); !grows() {
		t.Error("memory was reserved under a cancelled context")
	}
}

func TestWorkersEnd(t *testing.T) {
	before := runtime.NumGoroutine()
	w := dense.Workspace{Workers: 3}
	a := w.Identity(300)
	for range 3 {
		w.Product(a, a, dense.AB)
	}
	for waits := 0; runtime.NumGoroutine() > before; waits++ {
		if waits == 10000 {
			t.Fatalf("%d goroutines outlive the products", runtime.NumGoroutine()-before)
		}
		time.Sleep(time.Millisecond)
	}
}
