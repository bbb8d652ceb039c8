package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Weight is a factorization of R or R + BᵀXB: CᵀC with C upper triangular, or
// else LDL. The zero value has neither.
type Weight struct {
	C   dense.Matrix
	LDL dense.LDL
}

// Present reports whether there is a factorization.
func (f *Weight) Present() bool { return f.C.Present() || f.LDL.U.Present() }

// Solve overwrites b with the weight's inverse times b.
func (f *Weight) Solve(w *dense.Workspace, b dense.Matrix) {
	if !f.C.Present() {
		f.LDL.Solve(w, b)
		return
	}
	w.SolveTriangular(f.C, dense.UpperTransposed, b)
	w.SolveTriangular(f.C, dense.Upper, b)
}

func (f *Weight) inverse(w *dense.Workspace, m int) dense.Matrix {
	inverse := w.Identity(m)
	f.Solve(w, inverse)
	return inverse
}

// factor tries Cholesky on r, then LDL. It reports false if r is singular.
func (f *Weight) factor(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	c := w.Clone(r)
	if !w.Cholesky(c) {
		return f.FactorIndefinite(w, r)
	}
	*f = Weight{C: c}
	// Scaled to a unit diagonal, r has no eigenvalue below a third of its determinant.
	determinant := 1.0
	for k := range r.Rows {
		determinant *= c.At(k, k) * c.At(k, k) / r.At(k, k)
	}
	if determinant > 1e-10 {
		return 0, true
	}
	return f.regular(w, r)
}

// FactorIndefinite computes the LDL factorization of r. If r is singular it
// reports false, with the reciprocal condition number.
func (f *Weight) FactorIndefinite(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	ldl, ok := w.FactorLDL(w.Clone(r))
	if *f = (Weight{LDL: ldl}); !ok {
		return 0, false
	}
	return f.regular(w, r)
}

func (f *Weight) regular(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	defer w.Release(w.Mark())
	inverse := f.inverse(w, r.Rows)
	return w.RCond(r, inverse), !w.Singular(r, inverse)
}

// TriangularFactor returns the upper triangular C with CᵀC = DᵀD and no
// negative diagonal entry. A D that is triangular already needs no QR step.
func TriangularFactor(w *dense.Workspace, d dense.Matrix) dense.Matrix {
	c := w.Zeros(max(d.Rows, d.Cols), d.Cols)
	c.RowRange(0, d.Rows).Copy(d)
	for i := 1; i < d.Rows; i++ {
		if d.View(i, 0, 1, min(i, d.Cols)).MaxAbs() != 0 {
			w.Triangularize(c)
			break
		}
	}
	c = c.RowRange(0, d.Cols)
	c.MakeDiagonalPositive()
	return c
}

// triangularRCond returns the reciprocal 1-norm condition number of c.
func triangularRCond(w *dense.Workspace, c dense.Matrix) float64 {
	defer w.Release(w.Mark())
	return w.RCond(c, w.InverseUpper(c))
}

// regularFactor reports whether the triangular c is nonsingular, whatever the
// units of its columns.
func regularFactor(w *dense.Workspace, c dense.Matrix) (rcond float64, ok bool) {
	defer w.Release(w.Mark())
	units, scaled := w.Floats(c.Cols), w.Matrix(c.Rows, c.Cols)
	for j := range units {
		units[j] = dense.UnitScale(c.ColRange(j, j+1).MaxAbs())
	}
	scaled.ScaleSides(nil, c, units)
	rcond = triangularRCond(w, scaled)
	return rcond, rcond > 2*dense.Eps
}

// factorR finds a factorization of p's R.
func (f *Weight) factorR(w *dense.Workspace, p *Problem) (rcond float64, ok bool) {
	if !p.Given.Present() {
		return f.factor(w, p.R.Hi)
	}
	if *f = p.Given; f.C.Present() {
		return regularFactor(w, f.C)
	}
	return 0, true
}

// Semidefinite reports whether the symmetric a is positive semidefinite once
// each diagonal entry has grown by slack times its size, and by a thousandth of
// slack times the largest entry.
func Semidefinite(w *dense.Workspace, a dense.Matrix, slack float64) bool {
	defer w.Release(w.Mark())
	c := w.Matrix(a.Rows, a.Cols)
	c.Scaled(dense.UnitScale(a.MaxAbs()), a)
	for k := range c.Rows {
		c.Set(k, k, c.At(k, k)+slack*(math.Abs(c.At(k, k))+1e-3))
	}
	return w.Cholesky(c)
}
