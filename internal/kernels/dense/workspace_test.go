package dense_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/riccati/riccati/internal/kernels/dense"
)

func TestLargeResetReservesOnlyAPart(t *testing.T) {
	var w dense.Workspace
	w.Reset(1<<26, 0)
	if w.Capacity() > 1<<23 {
		t.Errorf("reserved %d entries at once", w.Capacity())
	}
}

func TestGrownStackKeepsItsSlicesAndIsReused(t *testing.T) {
	var w dense.Workspace
	var taken [20][]float64
	fill := func() {
		w.Reset(100, 0)
		for i := range taken {
			mark := w.Mark()
			w.Floats(70 * i)
			w.Release(mark)
			taken[i] = w.Floats(50)
			taken[i][0], taken[i][49] = float64(i), float64(i)
		}
	}
	if count := testing.AllocsPerRun(3, fill); count != 0 {
		t.Errorf("the same work allocates %g times more", count)
	}
	for i, slice := range taken {
		if slice[0] != float64(i) || slice[49] != float64(i) {
			t.Errorf("slice %d was overwritten", i)
		}
	}
}

func TestWorkersEnd(t *testing.T) {
	before := runtime.NumGoroutine()
	w := dense.Workspace{Workers: 3}
	a := w.Identity(300)
	for range 3 {
		w.Product(a, a, dense.AB)
	}
	w.JoinHelpers()
	for waits := 0; runtime.NumGoroutine() > before; waits++ {
		if waits == 10000 {
			t.Fatalf("%d goroutines outlive the products", runtime.NumGoroutine()-before)
		}
		time.Sleep(time.Millisecond)
	}
}
