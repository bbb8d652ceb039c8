package lqr_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

func blocks(m11, m12, m21, m22 mat.Matrix) *mat.Dense {
	var top, bottom, all mat.Dense
	top.Augment(m11, m12)
	bottom.Augment(m21, m22)
	all.Stack(&top, &bottom)
	return &all
}

// checkPencil checks that A·[I; XE] = B·[I; XE]·E⁻¹Ac, for p's solution.
func (p plant) checkPencil(t *testing.T, pencil *lqr.PencilResult) {
	t.Helper()
	s := must(p.solve())
	var basis mat.Dense
	basis.Stack(tm.Identity(s.X.SymmetricDim()), tm.Mul(s.X, p.e))
	tm.Near(t, "deflating subspace", tm.Mul(pencil.A, &basis), tm.Mul(pencil.B, &basis, tm.Inverse(p.e), s.ClosedLoop), 1e-11)
	if !(0 < pencil.RCond && pencil.RCond <= 1) {
		t.Errorf("RCond is %g", pencil.RCond)
	}
}

func TestPencilOfEveryForm(t *testing.T) {
	eachPosing(func(c posed) {
		for _, form := range c.formsOfR() {
			c.checkPencil(t, must(lqr.Pencil(c.d, c.given, c.b, c.q, form.r, c.with(form.opts...)...)))
		}
		c.checkPencil(t, must(lqr.Pencil(c.d, c.given, nil, nil, nil,
			c.with(lqr.WithSpectral(c.b.T(), tm.Scale(0.5, c.r)), lqr.WithFactoredQ(tallFactor(c.rng, c.q)))...)))
		if c.withL {
			return
		}
		got, zero, minusEt := must(lqr.Pencil(c.d, c.given, nil, c.q, nil, c.with(lqr.WithG(c.g()))...)), tm.Scale(0, c.a), tm.Scale(-1, c.e.T())
		a, b := blocks(c.a, tm.Scale(-1, c.g()), c.q, c.a.T()), blocks(c.e, zero, zero, minusEt)
		if c.d == lqr.Discrete {
			a, b = blocks(c.a, zero, c.q, minusEt), blocks(c.e, c.g(), zero, tm.Scale(-1, c.a.T()))
		}
		tm.Near(t, "A", got.A, a, 1e-15)
		tm.Near(t, "B", got.B, b, 1e-15)
	})
}

// checkOrdered checks the form's shape, and that it gives the solution want.
func (p plant) checkOrdered(t *testing.T, form *lqr.SchurResult, want *lqr.Solution) {
	t.Helper()
	n := want.X.SymmetricDim()
	tm.QuasiTriangular(t, "S", form.S)
	tm.Near(t, "UᵀU", tm.Mul(form.U.T(), form.U), tm.Identity(2*n), 1e-14)
	v := tm.Mul(tm.Diagonal(form.Scaling...), form.U)
	tm.Near(t, "X", tm.Mul(v.Slice(n, 2*n, 0, n), tm.Inverse(tm.Mul(p.e, v.Slice(0, n, 0, n)))), want.X, 1e-8)
	tm.SameSpectrum(t, form.Eigenvalues[:n], p.poles(want.K), 1e-7)
	tm.Near(t, "RCond", scalar(form.RCond), scalar(rcond(form.U.Slice(0, n, 0, n).T())), 1e-6)
	if (form.T != nil) != p.withE {
		t.Errorf("T is %v", form.T)
	}
}

func TestOrderedSchurGivesTheSolution(t *testing.T) {
	eachPlant(4, 2, func(_ tm.Rand, p plant) {
		p.q, p.r, p.l = tm.Scale(1e9, p.q), tm.Scale(1e9, p.r), tm.Scale(1e9, p.l) // so that there is a scaling
		for _, side := range [][]lqr.Option{nil, {lqr.WithAntiStabilizing()}} {
			p.checkOrdered(t, must(lqr.OrderedSchur(p.d, p.a, p.b, p.q, p.r, p.options(side...)...)), must(p.solve(side...)))
		}
	})
}

func TestOrderedSchurDecomposesTheStatedMatrices(t *testing.T) {
	p := randomPlant(tm.NewRand(5), lqr.Discrete, 4, 2, false, false)
	g, inverse := p.g(), tm.Inverse(p.a)
	symplectic := blocks(inverse, tm.Mul(inverse, g), tm.Mul(p.q, inverse), tm.Add(p.a.T(), tm.Mul(p.q, inverse, g)))
	for _, c := range []struct {
		d     lqr.Domain
		opts  []lqr.Option
		h     *mat.Dense
		rcond float64
	}{
		{lqr.Continuous, nil, blocks(p.a, tm.Scale(-1, g), tm.Scale(-1, p.q), tm.Scale(-1, p.a.T())), 1},
		{lqr.Discrete, nil, symplectic, rcond(p.a)},
		{lqr.Discrete, []lqr.Option{lqr.WithInverseSymplectic()}, tm.Inverse(symplectic), rcond(p.a)},
	} {
		p.d = c.d
		form := must(lqr.OrderedSchur(c.d, p.a, nil, p.q, nil, append(c.opts, lqr.WithG(g), lqr.WithoutScaling())...))
		tm.Near(t, "USUᵀ", tm.Mul(form.U, form.S, form.U.T()), c.h, 1e-11)
		tm.Near(t, "FormRCond", scalar(form.FormRCond), scalar(c.rcond), 1e-12)
		p.checkOrdered(t, form, must(p.solve()))
	}
}
