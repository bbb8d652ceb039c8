package dense_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestGemmMatchesGonum(t *testing.T) {
	rng := tm.NewRand(1)
	var w dense.Workspace
	for _, size := range [][3]int{{1, 1, 1}, {3, 5, 2}, {13, 7, 33}, {41, 1, 9}, {2, 301, 45}, {67, 149, 263}} {
		a, b, c := rng.Normal(size[0], size[2]), rng.Normal(size[2], size[1]), rng.Normal(size[0], size[1])
		want := tm.Add(tm.Scale(0.5, c), tm.Scale(-2, tm.Mul(a, b)))
		for form, factors := range map[dense.Form][2]mat.Matrix{
			dense.AB: {a, b}, dense.AtB: {a.T(), b}, dense.ABt: {a, b.T()}, dense.AtB | dense.ABt: {a.T(), b.T()},
		} {
			d := tm.View(c)
			w.Gemm(d, 0.5, d, -2, tm.View(mat.DenseCopyOf(factors[0])), tm.View(mat.DenseCopyOf(factors[1])), form)
			tm.Near(t, fmt.Sprint("form ", form), tm.Dense(d), want, 1e-14)
		}
	}
}

func TestSymmetricProductIsTheSameForAnyWorkers(t *testing.T) {
	rng := tm.NewRand(2)
	for _, n := range []int{5, 49, 301} {
		a, c := rng.Normal(n+3, n), rng.Symmetric(n)
		var results [2][]float64
		for i, workers := range []int{1, 3} {
			w, d := dense.Workspace{Workers: workers}, tm.View(c)
			w.MulAdd(d, 1, tm.View(a), tm.View(a), dense.AtB|dense.Symmetric)
			tm.Near(t, "C + AᵀA", tm.Dense(d), tm.Add(c, tm.Mul(a.T(), a)), 1e-14)
			if got := tm.Dense(d); n > 40 && !mat.Equal(got, got.T()) {
				t.Errorf("n = %d: the mirrored product is not exactly symmetric", n)
			}
			results[i] = tm.Dense(d).RawMatrix().Data
		}
		if !cmp.Equal(results[0], results[1]) {
			t.Errorf("n = %d: the bits depend on the workers", n)
		}
	}
}

func TestWideProductsAreAssociativeToThirtyDigits(t *testing.T) {
	rng := tm.NewRand(3)
	var w dense.Workspace
	for _, n := range []int{1, 7, 50, 150} {
		a, x := dense.Wide{Hi: tm.View(rng.Normal(n+120, n))}, dense.Wide{Hi: tm.View(rng.Symmetric(n + 120))}
		d := w.Exact(a, w.Exact(x, a, dense.AB), dense.AtB|dense.Symmetric)
		size := d.Hi.Norm()
		half := w.Exact(a, x, dense.AtB)
		w.WideMulAdd(&d, -1, &half, &a, dense.AB)
		if err := d.Hi.Norm() / size; !(err < 1e-27) {
			t.Errorf("n = %d: Aᵀ(XA) and (AᵀX)A differ by %g", n, err)
		}
	}
}

func TestNormNeitherOverflowsNorUnderflows(t *testing.T) {
	for _, scale := range []float64{0, 0x1p-1070, 0x1p-600, 1, 0x1p1000} {
		if got := dense.RowVector([]float64{3 * scale, -4 * scale}).Norm(); got != 5*scale {
			t.Errorf("got %g, want %g", got, 5*scale)
		}
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		if m := dense.RowVector([]float64{1, bad, 2}); m.Finite() || dense.IsFinite(m.Norm()) {
			t.Errorf("%g went unnoticed", bad)
		}
	}
}

// BenchmarkProduct compares with gonum's Dgemm. Run it with -cpu 1.
func BenchmarkProduct(b *testing.B) {
	for _, n := range []int{4, 6, 8, 12, 32, 100, 200, 500} {
		x := tm.NewRand(4).Normal(n, n)
		var w dense.Workspace
		left, right, d := w.Clone(tm.View(x)), w.Clone(tm.View(x)), w.Matrix(n, n)
		data, out := x.RawMatrix().Data, make([]float64, n*n)
		run := func(name string, multiply func()) {
			b.Run(fmt.Sprintf("n=%d/by=%s", n, name), func(b *testing.B) {
				for b.Loop() {
					multiply()
				}
				b.ReportMetric(2*math.Pow(float64(n), 3)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
		run("gonum", func() {
			gonum.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, data, n, data, n, 0, out, n)
		})
		run("riccati", func() { w.Mul(d, left, right, dense.AB) })
	}
}
