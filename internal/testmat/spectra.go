package testmat

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Awkward returns, by name, matrices of order n that try an eigenvalue solver.
func (r Rand) Awkward(n int) map[string]*mat.Dense {
	entries := func(f func(i, j int) float64) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		m.Apply(func(i, j int, _ float64) float64 { return f(i, j) }, m)
		return m
	}
	where := func(condition bool) float64 {
		if condition {
			return 1
		}
		return 0
	}
	q := r.Orthogonal(n)
	rotated := func(m *mat.Dense) *mat.Dense { return Mul(q, m, q.T()) }
	shift := entries(func(i, j int) float64 { return where(i == j+1) })
	signs := entries(func(i, j int) float64 { return where(i == j) * float64(1-2*(i%2)) })
	graded := func(decades float64) *mat.Dense {
		return entries(func(i, j int) float64 {
			return r.NormFloat64() * math.Pow(10, decades*float64(i+j)/float64(n))
		})
	}
	return map[string]*mat.Dense{
		"normal":    r.Normal(n, n),
		"huge":      Scale(1e200, r.Normal(n, n)),
		"tiny":      Scale(1e-200, r.Normal(n, n)),
		"zero":      mat.NewDense(n, n, nil),
		"identity":  Identity(n),
		"singular":  Mul(r.Normal(n, (n+1)/2), r.Normal((n+1)/2, n)),
		"nilpotent": shift,
		"defective": rotated(Add(Scale(2, signs), Mul(shift, shift))),
		"repeated":  rotated(signs),
		"cyclic":    entries(func(i, j int) float64 { return where(i == (j+1)%n) }),
		"graded":    graded(-12),
		"ascending": graded(9),
	}
}

// QuasiTriangular fails the test unless m is upper triangular except for 2×2 blocks.
func QuasiTriangular(t Reporter, name string, m mat.Matrix) {
	t.Helper()
	n, _ := m.Dims()
	for i := range n {
		for j := range i {
			if m.At(i, j) != 0 && (i > j+1 || j > 0 && m.At(j, j-1) != 0) {
				t.Fatalf("%s of order %d: entry (%d, %d) is not zero", name, n, i, j)
			}
		}
	}
}

// Eigenvalues returns the eigenvalues of a, from gonum.
func Eigenvalues(a mat.Matrix) []complex128 {
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}

// SameSpectrum fails the test unless each of want is within tol of one of got.
func SameSpectrum(t Reporter, got, want []complex128, tol float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d eigenvalues, want %d", len(got), len(want))
	}
	for _, w := range want {
		nearest := math.Inf(1)
		for _, g := range got {
			nearest = min(nearest, math.Hypot(real(g-w), imag(g-w)))
		}
		if !(nearest <= tol) {
			t.Errorf("the eigenvalue %v is missed by %g", w, nearest)
		}
	}
}
