package schur

import (
	"fmt"
	"math"
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestOrderedFormProperties(t *testing.T) {
	orders := []int{1, 2, 3, 4, 5, 7, 12, 33, 70, 131, 210}
	if testing.Short() {
		orders = []int{1, 2, 3, 7, 33, 105}
	}
	for _, n := range orders {
		for name, a := range tm.NewRand(uint64(n)).Awkward(n) {
			var w dense.Workspace
			f := Form{tm.View(a), w.Identity(n)}
			_, converged := f.Decompose(&w, DefaultSweeps)
			boundary := -1e-4 * tm.Norm(a) // clear of the multiple eigenvalues at zero
			wanted := func(lambda complex128) bool { return real(lambda) < boundary }
			count, ordered := f.Reorder(&w, wanted)
			if !converged || !ordered {
				t.Fatalf("%s of order %d: converged = %v, ordered = %v", name, n, converged, ordered)
			}
			s, zt, tol := tm.Dense(f.T), tm.Dense(f.Zt), 1e-15*float64(n+4)
			tm.QuasiTriangular(t, name, s)
			tm.Near(t, name+": ZᵀZ", tm.Mul(zt, zt.T()), tm.Identity(n), tol)
			tm.Near(t, name+": ZTZᵀ", tm.Mul(zt.T(), s, zt), a, tol)
			for k := range n {
				if lambda := f.Eigenvalue(k); wanted(lambda) != (k < count) {
					t.Errorf("%s of order %d: eigenvalue %d is %v, with %d wanted", name, n, k, lambda, count)
				}
				if BlockSize(f.T, k) == 2 && (s.At(k, k) != s.At(k+1, k+1) || s.At(k, k+1) > 0 == (s.At(k+1, k) > 0)) {
					t.Errorf("%s of order %d: block %d is not standard", name, n, k)
				}
			}
		}
	}
}

func TestEigenvaluesAloneMatchGonum(t *testing.T) {
	for _, n := range []int{1, 2, 9, 140} {
		a := tm.NewRand(7).Normal(n, n)
		f := Form{T: tm.View(a)}
		if _, ok := f.Decompose(new(dense.Workspace), DefaultSweeps); !ok {
			t.Fatal("no convergence")
		}
		got := make([]complex128, n)
		for k := range got {
			got[k] = f.Eigenvalue(k)
		}
		tm.SameSpectrum(t, got, tm.Eigenvalues(a), 1e-11)
	}
}

func TestDecomposeStopsAtItsCapAndAtNaN(t *testing.T) {
	a := tm.NewRand(8).Awkward(6)["cyclic"]
	if sweeps, ok := (Form{T: tm.View(a)}).Decompose(new(dense.Workspace), 1); ok || sweeps != 6 {
		t.Errorf("got %d sweeps and ok = %v, want 6 and false", sweeps, ok)
	}
	a.Set(2, 2, math.NaN())
	if _, ok := (Form{T: tm.View(a)}).Decompose(new(dense.Workspace), DefaultSweeps); ok {
		t.Error("NaN converged")
	}
}

func BenchmarkOrdered(b *testing.B) {
	for _, n := range []int{8, 24, 64, 200, 400, 1000} {
		a := tm.View(tm.NewRand(1).Normal(n, n))
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var w dense.Workspace
			for b.Loop() {
				w.Reset(0, 0)
				f := Form{w.Clone(a), w.Identity(n)}
				f.Decompose(&w, DefaultSweeps)
				f.Reorder(&w, func(lambda complex128) bool { return real(lambda) < 0 })
			}
		})
	}
}
