package dense_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	tm "github.com/riccati/riccati/internal/testmat"
)

func eachOrder(test func(w *dense.Workspace, rng tm.Rand, n int)) {
	for _, n := range []int{1, 2, 3, 4, 5, 8, 9, 16, 17, 33, 70, 131} {
		test(new(dense.Workspace), tm.NewRand(uint64(n)), n)
	}
}

// checkSolve checks the backward error of a solver of a·x = b.
func checkSolve(t *testing.T, name string, a *mat.Dense, ok bool, solve func(b dense.Matrix)) {
	t.Helper()
	b := tm.NewRand(9).Normal(a.RawMatrix().Rows, 3)
	x := tm.View(b)
	solve(x)
	if err := tm.Norm(tm.Sub(tm.Mul(a, tm.Dense(x)), b)) / (tm.Norm(a) * x.Norm()); !ok || !(err < 1e-14) {
		t.Errorf("%s of order %d: ok = %v, backward error %g", name, x.Rows, ok, err)
	}
}

// invert returns a⁻¹, and reports false if a counts as singular.
func invert(w *dense.Workspace, a *mat.Dense) (dense.Matrix, bool) {
	inverse := w.Clone(tm.View(a))
	return inverse, w.Invert(inverse) && !w.Singular(tm.View(a), inverse)
}

func TestFactorizationsSolve(t *testing.T) {
	eachOrder(func(w *dense.Workspace, rng tm.Rand, n int) {
		a := rng.Normal(n, n)
		var lu dense.LU
		checkSolve(t, "LU", a, lu.Factor(w, tm.View(a)), func(b dense.Matrix) { lu.Solve(w, b) })
		inverse, ok := invert(w, a)
		checkSolve(t, "inverse", a, ok, func(b dense.Matrix) { b.Copy(w.Product(inverse, b, dense.AB)) })

		s := rng.Symmetric(n)
		for k := 1; k < n; k += 1 + n%2 { // zero diagonal entries force 2×2 pivots
			s.Set(k, k, 0)
		}
		ldl, ok := w.FactorLDL(tm.View(s))
		checkSolve(t, "LDL", s, ok, func(b dense.Matrix) { ldl.Solve(w, b) })

		p := rng.Definite(n)
		u := tm.View(p)
		checkSolve(t, "Cholesky", p, w.Cholesky(u), func(b dense.Matrix) {
			w.SolveTriangular(u, dense.UpperTransposed, b)
			w.SolveTriangular(u, dense.Upper, b)
		})
		tm.Near(t, "UᵀU", tm.Mul(tm.Dense(u).T(), tm.Dense(u)), p, 1e-14)
	})
}

func TestFactorizationsReportFailure(t *testing.T) {
	eachOrder(func(w *dense.Workspace, rng tm.Rand, n int) {
		a := rng.Definite(n)
		a.SetRow(n/2, make([]float64, n))
		a.SetCol(n/2, make([]float64, n))
		lu := new(dense.LU).Factor(w, tm.View(a))
		_, ldl := w.FactorLDL(tm.View(a))
		if lu || ldl || w.Cholesky(tm.View(a)) || w.Invert(w.Clone(tm.View(a))) {
			t.Errorf("a zero row of order %d went unnoticed", n)
		}
	})
}

func TestSingularityDoesNotDependOnUnits(t *testing.T) {
	eachOrder(func(w *dense.Workspace, rng tm.Rand, n int) {
		if n == 1 {
			return
		}
		units := make([]float64, n)
		for i := range units {
			units[i] = math.Pow(10, 24*rng.Float64()-12)
		}
		d := tm.Diagonal(units...)
		if _, ok := invert(w, tm.Mul(d, rng.Definite(n), d)); !ok {
			t.Errorf("order %d: a graded matrix was called singular", n)
		}
		if _, ok := invert(w, tm.Mul(d, rng.Normal(n, n-1), rng.Normal(n-1, n))); ok {
			t.Errorf("order %d: a matrix of lower rank was called regular", n)
		}
	})
}

func TestTriangularize(t *testing.T) {
	eachOrder(func(w *dense.Workspace, rng tm.Rand, n int) {
		for _, rows := range []int{n, 2*n + 1, (n + 1) / 2} {
			for _, scale := range []float64{1, 0x1p-1000, 0x1p900} {
				a := rng.Normal(rows, n)
				r, qt := tm.View(tm.Scale(scale, a)), w.Identity(rows)
				w.Triangularize(r, qt)
				tm.ZeroLower(r)
				q := tm.Dense(qt).T()
				tm.Near(t, "QR", tm.Mul(q, tm.Scale(1/scale, tm.Dense(r))), a, 1e-14)
				tm.Near(t, "QᵀQ", tm.Mul(q.T(), q), tm.Identity(rows), 1e-14)
			}
		}
	})
}

func TestUpdateTriangularKeepsTheGramMatrix(t *testing.T) {
	eachOrder(func(w *dense.Workspace, rng tm.Rand, n int) {
		top, rows := tm.View(rng.Normal(n, n+2)), tm.View(rng.Normal(5, n+2))
		tm.ZeroLower(top)
		gram := func() *mat.Dense {
			return tm.Add(tm.Mul(tm.Dense(top).T(), tm.Dense(top)), tm.Mul(tm.Dense(rows).T(), tm.Dense(rows)))
		}
		want := gram()
		w.UpdateTriangular(top, rows)
		top.MakeDiagonalPositive()
		tm.Near(t, "Gram matrix", gram(), want, 1e-14)
		if rows.ColRange(0, n).Norm() != 0 {
			t.Errorf("order %d: the rows were not cleared", n)
		}
	})
}

func TestWideSolveOnAHilbertMatrix(t *testing.T) {
	const n = 12 // its condition number is 1.7e16
	var w dense.Workspace
	a, b := mat.NewDense(n, n, nil), tm.NewRand(1).Normal(n, 3)
	a.Apply(func(i, j int, _ float64) float64 { return 1 / float64(i+j+1) }, a)
	x, ok := w.WideSolve(dense.Wide{Hi: tm.View(a)}, dense.Wide{Hi: tm.View(b)})
	tm.Near(t, "X", tm.Dense(x.Hi), tm.Exact(a).Solve(tm.Exact(b)).Round(), 1e-14)
	if definite := w.WideDefinite(dense.Wide{Hi: tm.View(a)}); !ok || definite != tm.Exact(a).Definite() {
		t.Errorf("regular %t, definite %t", ok, definite)
	}
}
