// Package testmat gives tests seeded matrices, and formulas on plain gonum to
// check the kernels against.
package testmat

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Rand is a seeded source of matrices.
type Rand struct{ *rand.Rand }

// NewRand returns the source for a seed.
func NewRand(seed uint64) Rand { return Rand{rand.New(rand.NewPCG(seed, 0x5eed))} }

// Normal returns a matrix of standard normal entries.
func (r Rand) Normal(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(_, _ int, _ float64) float64 { return r.NormFloat64() }, m)
	return m
}

// Symmetric returns a symmetric matrix, which is most likely indefinite.
func (r Rand) Symmetric(n int) *mat.Dense {
	m := r.Normal(n, n)
	return Add(m, m.T())
}

// Definite returns a well-conditioned positive definite matrix.
func (r Rand) Definite(n int) *mat.Dense {
	m := r.Normal(n, n)
	return Add(Scale(1/float64(n), Mul(m.T(), m)), Identity(n))
}

// Orthogonal returns an orthogonal matrix.
func (r Rand) Orthogonal(n int) *mat.Dense {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(r.Normal(n, n))
	qr.QTo(&q)
	return &q
}

// Rows returns the matrix with the given rows.
func Rows(rows ...[]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// Diagonal returns the diagonal matrix with the given entries.
func Diagonal(entries ...float64) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(len(entries), entries))
}

// Identity returns the identity of order n.
func Identity(n int) *mat.Dense { return Diagonal(slices.Repeat([]float64{1}, n)...) }

// Mul returns the product of its factors.
func Mul(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

// Add returns the sum of its terms.
func Add(first mat.Matrix, rest ...mat.Matrix) *mat.Dense {
	m := mat.DenseCopyOf(first)
	for _, term := range rest {
		m.Add(m, term)
	}
	return m
}

// Scale returns α·a.
func Scale(alpha float64, a mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(alpha, a)
	return &m
}

// Sub returns a − b.
func Sub(a, b mat.Matrix) *mat.Dense { return Add(a, Scale(-1, b)) }

// Inverse returns a⁻¹, however ill-conditioned.
func Inverse(a mat.Matrix) *mat.Dense {
	var m mat.Dense
	_ = m.Inverse(a)
	return &m
}

// Norm returns the Frobenius norm.
func Norm(a mat.Matrix) float64 { return mat.Norm(mat.DenseCopyOf(a), 2) }

// Error returns ‖got − want‖/‖want‖, or ‖got‖ where want is zero.
func Error(got, want mat.Matrix) float64 {
	if norm := Norm(want); norm > 0 {
		return Norm(Sub(got, want)) / norm
	}
	return Norm(got)
}

// Reporter is what tests and property checks have in common.
type Reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Near fails the test unless Error(got, want) ≤ tol.
func Near(t Reporter, name string, got, want mat.Matrix, tol float64) {
	t.Helper()
	if err := Error(got, want); !(err <= tol) {
		rows, cols := want.Dims()
		t.Errorf("%s (%d×%d): error %.3g, want at most %.3g", name, rows, cols, err, tol)
	}
}

// View copies a into storage whose padding is NaN. A nil a is absent.
func View(a *mat.Dense) dense.Matrix {
	if a == nil {
		return dense.Matrix{}
	}
	rows, cols := a.Dims()
	stride := cols + 3
	m := dense.FromSlice(slices.Repeat([]float64{math.NaN()}, rows*stride), rows, cols, stride)
	for i := range rows {
		copy(m.Row(i), a.RawRowView(i))
	}
	return m
}

// Dense copies a view into a gonum matrix.
func Dense(m dense.Matrix) *mat.Dense {
	a := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		a.SetRow(i, m.Row(i))
	}
	return a
}

// ZeroLower clears m below its diagonal.
func ZeroLower(m dense.Matrix) {
	for i := 1; i < m.Rows; i++ {
		clear(m.Row(i)[:min(i, m.Cols)])
	}
}
