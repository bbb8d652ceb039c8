package subspace

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Pair is the matrix Left, or the pencil Left − λ·Right, of order 2n whose
// deflating subspaces [I; XE] give the solutions.
type Pair struct {
	Left, Right dense.Matrix
	// RCond belongs to what was inverted or compressed away to form it, and is
	// one where nothing was.
	RCond float64
}

// Compress builds the extended pencil, with the inputs' row first,
//
//	   continuous                        discrete
//	[ Lᵀ  Bᵀ  R ]    [ 0   0   0 ]    [ Lᵀ   0   R ]    [ 0  −Bᵀ  0 ]
//	[ A  −G   B ] − s[ E   0   0 ]    [ A    0   B ] − z[ E   G   0 ]
//	[ Q   Aᵀ  L ]    [ 0  −Eᵀ  0 ]    [ Q  −Eᵀ   L ]    [ 0  −Aᵀ  0 ]
//
// and drops the rows that an orthogonal transformation leaves to its last
// column. It fails if the triangle in those rows has an RCond of at most
// tolerance; zero or less stands for the unit roundoff.
func Compress(w *dense.Workspace, p *equation.Problem, tolerance float64) (Pair, equation.Failure) {
	n, m := p.A.Rows, p.B.Cols
	left, right := w.Zeros(m+2*n, 2*n), w.Zeros(m+2*n, 2*n)
	pair := Pair{left.RowRange(m, m+2*n), right.RowRange(m, m+2*n), 1}
	defer w.Release(w.Mark())
	l11, l12, l21, l22 := pair.Left.Split(n)
	r11, r12, _, r22 := pair.Right.Split(n)
	l11.Copy(p.A)
	l21.Copy(p.Q.Hi)
	r11.AddOrIdentity(1, p.E)
	// The costate's column is the same in both domains, but changes sides.
	sign, gBlock, aBlock, eBlock, bSide := 1.0, l12, l22, r22, left
	if p.Discrete {
		sign, gBlock, aBlock, eBlock, bSide = -1, r12, r22, l22, right
	}
	aBlock.Scaled(sign, w.Transposed(p.A))
	eBlock.AddOrIdentity(-1, w.Transposed(p.E))
	if p.G.Present() {
		gBlock.Scaled(-sign, p.G)
	}
	if m == 0 {
		return pair, equation.Failure{}
	}
	inputs := w.Zeros(m+2*n, m)
	inputs.RowRange(0, m).Copy(p.R.Hi)
	inputs.RowRange(m, m+n).Copy(p.B)
	bSide.View(0, n, m, n).Scaled(sign, w.Transposed(p.B))
	if p.Lt.Present() {
		inputs.RowRange(m+n, m+2*n).Transpose(p.Lt)
		left.View(0, 0, m, n).Copy(p.Lt)
	}
	w.Triangularize(inputs, left, right)
	if tolerance <= 0 {
		tolerance = dense.Eps
	}
	pair.RCond = w.TriangularRCond(inputs.RowRange(0, m))
	if pair.RCond <= tolerance {
		return pair, equation.SingularPencil.With(pair.RCond)
	}
	return pair, equation.Failure{}
}

// hamiltonian builds, from the standard form, one of
//
//	[ A  −G  ]    [ A⁻¹     A⁻¹G      ]    [ A + GA⁻ᵀQ  −GA⁻ᵀ ]
//	[ −Q −Aᵀ ]    [ QA⁻¹  Aᵀ + QA⁻¹G ]    [ −A⁻ᵀQ        A⁻ᵀ  ]
//
// in continuous time, in discrete time, and as the inverse of the second.
func hamiltonian(w *dense.Workspace, p *equation.Problem, inverseSymplectic bool) (Pair, equation.Failure) {
	n := p.A.Rows
	pair := Pair{Left: w.Matrix(2*n, 2*n), RCond: 1}
	defer w.Release(w.Mark())
	s, failure := p.Standardize(w, false)
	if failure.Failed() {
		return pair, failure
	}
	h11, h12, h21, h22 := pair.Left.Split(n)
	at := w.Transposed(s.A)
	if !p.Discrete {
		h11.Copy(s.A)
		h12.Scaled(-1, s.G)
		h21.Scaled(-1, s.Q)
		h22.Scaled(-1, at)
		return pair, equation.Failure{}
	}
	inverse := w.Clone(s.A)
	if !w.Invert(inverse) {
		return pair, equation.SingularA.Failure()
	}
	pair.RCond = w.RCond(s.A, inverse)
	if pair.RCond <= dense.Eps && w.Singular(s.A, inverse) {
		return pair, equation.SingularA.With(pair.RCond)
	}
	sign := 1.0
	if inverseSymplectic { // the same formulas, with the roles exchanged
		h11, h12, h21, h22 = h22, h21, h12, h11
		sign, inverse, at, s.G, s.Q = -1, w.Transposed(inverse), s.A, s.Q, s.G
	}
	h11.Copy(inverse)
	w.Gemm(h12, 0, dense.Matrix{}, sign, inverse, s.G, dense.AB)
	w.Gemm(h21, 0, dense.Matrix{}, sign, s.Q, inverse, dense.AB)
	w.Gemm(h22, 1, at, sign, s.Q, h12, dense.AB)
	return pair, equation.Failure{}
}
