package qz

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
	tm "github.com/riccati/riccati/internal/testmat"
)

func inside(lambda complex128) bool { return cmplx.Abs(lambda) < 0.9 }

// ordered computes the ordered form of (a, b), and checks its properties.
func ordered(t *testing.T, name string, a, b *mat.Dense) (eigenvalues []complex128, count int) {
	t.Helper()
	var w dense.Workspace
	n, _ := a.Dims()
	f := Form{tm.View(a), tm.View(b), w.Identity(n), w.Identity(n)}
	_, converged := f.Decompose(&w, schur.DefaultSweeps)
	count, swapped := f.Reorder(&w, inside)
	if !converged || !swapped {
		t.Fatalf("%s of order %d: converged = %v, ordered = %v", name, n, converged, swapped)
	}
	qt, zt, tol := tm.Dense(f.Qt), tm.Dense(f.Zt), 1e-15*float64(n+4)
	tm.QuasiTriangular(t, name, tm.Dense(f.S))
	tm.ZeroLower(f.T)
	tm.Near(t, name+": QᵀQ", tm.Mul(qt, qt.T()), tm.Identity(n), tol)
	tm.Near(t, name+": ZᵀZ", tm.Mul(zt, zt.T()), tm.Identity(n), tol)
	tm.Near(t, name+": QSZᵀ", tm.Mul(qt.T(), tm.Dense(f.S), zt), a, tol)
	tm.Near(t, name+": QTZᵀ", tm.Mul(qt.T(), tm.Dense(f.T), zt), b, tol)
	for k := range n {
		eigenvalues = append(eigenvalues, f.Eigenvalue(k))
		if schur.BlockSize(f.S, k) == 2 && !(imag(eigenvalues[k]) > 0) {
			t.Errorf("%s of order %d: block %d is not a complex pair", name, n, k)
		}
	}
	return eigenvalues, count
}

func TestOrderedFormProperties(t *testing.T) {
	orders := []int{1, 2, 3, 4, 5, 7, 12, 33, 105}
	if testing.Short() {
		orders = orders[:7]
	}
	for _, n := range orders {
		rng := tm.NewRand(uint64(n))
		for name, awkward := range rng.Awkward(n) {
			for _, other := range []*mat.Dense{rng.Normal(n, n), tm.Identity(n)} {
				for _, pencil := range [][2]*mat.Dense{{awkward, other}, {other, awkward}} {
					eigenvalues, count := ordered(t, name, pencil[0], pencil[1])
					for k, lambda := range eigenvalues {
						if inside(lambda) != (k < count) {
							t.Errorf("%s of order %d: eigenvalue %d is %v, with %d wanted", name, n, k, lambda, count)
						}
					}
				}
			}
		}
	}
}

func TestEigenvaluesMatchGonum(t *testing.T) {
	rng := tm.NewRand(5)
	a, b := rng.Normal(21, 21), rng.Definite(21)
	got, _ := ordered(t, "normal", a, b)
	tm.SameSpectrum(t, got, tm.Eigenvalues(tm.Mul(tm.Inverse(b), a)), 1e-12)
}

func TestInfiniteEigenvaluesSurviveReordering(t *testing.T) {
	a := tm.Rows([]float64{1, 2, 3, 4}, []float64{0, 5, 6, 7}, []float64{0, 0, 0.1, 0.5}, []float64{0, 0, -0.5, 0.1})
	b := tm.Rows([]float64{0, 1, 1, 1}, []float64{0, 0, 1, 1}, []float64{0, 0, 1, 0}, []float64{0, 0, 0, 1})
	got, _ := ordered(t, "infinite", a, b)
	tm.SameSpectrum(t, got[:2], []complex128{0.1 + 0.5i, 0.1 - 0.5i}, 1e-13)
	if !cmplx.IsInf(got[2]) || !cmplx.IsInf(got[3]) {
		t.Errorf("got %v, want two infinite eigenvalues last", got)
	}
}

func TestRejectedSwapLeavesTheFormIntact(t *testing.T) {
	a, b := tm.Rows([]float64{1, math.Inf(1)}, []float64{0, 0.5}), tm.Identity(2)
	f := Form{S: tm.View(a), T: tm.View(b)}
	if _, ok := f.Reorder(new(dense.Workspace), inside); ok || !mat.Equal(tm.Dense(f.S), a) || !mat.Equal(tm.Dense(f.T), b) {
		t.Errorf("ok = %v, S = %v", ok, tm.Dense(f.S))
	}
}

func BenchmarkOrdered(b *testing.B) {
	for _, n := range []int{8, 24, 64, 200, 400} {
		rng := tm.NewRand(1)
		s, t := tm.View(rng.Normal(n, n)), tm.View(rng.Normal(n, n))
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var w dense.Workspace
			for b.Loop() {
				w.Reset(0, 0)
				f := Form{S: w.Clone(s), T: w.Clone(t), Zt: w.Identity(n)}
				f.Decompose(&w, schur.DefaultSweeps)
				f.Reorder(&w, inside)
			}
		})
	}
}
