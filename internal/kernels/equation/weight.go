package equation

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Weight is a factorization of R or R + BᵀXB: CᵀC with C upper triangular, or
// else LDL. The zero value has neither.
type Weight struct {
	C   dense.Matrix
	LDL dense.LDL
	// diagonal, if present, is the weight itself, and stands for both.
	diagonal dense.Matrix
}

// Present reports whether there is a factorization.
func (f *Weight) Present() bool { return f.C.Present() || f.LDL.U.Present() }

// Solve overwrites b with the weight's inverse times b.
func (f *Weight) Solve(w *dense.Workspace, b dense.Matrix) {
	switch {
	case f.diagonal.Present():
		f.divideRows(b)
	case f.C.Present():
		w.SolveTriangular(f.C, dense.UpperTransposed, b)
		w.SolveTriangular(f.C, dense.Upper, b)
	default:
		f.LDL.Solve(w, b)
	}
}

func (f *Weight) inverse(w *dense.Workspace, m int) dense.Matrix {
	inverse := w.Identity(m)
	f.Solve(w, inverse)
	return inverse
}

// Factor tries Cholesky on r, then LDL. If r is singular it reports false, with
// the reciprocal condition number.
func (f *Weight) Factor(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	// Scaled to a unit diagonal, r has no eigenvalue below a third of its determinant.
	const clearlyRegular = 1e-10
	c := w.Clone(r)
	if !w.Cholesky(c) {
		return f.FactorIndefinite(w, r)
	}
	*f = Weight{C: c}
	determinant := 1.0
	for k := range r.Rows {
		determinant *= c.At(k, k) * c.At(k, k) / r.At(k, k)
	}
	if determinant > clearlyRegular {
		return 0, true
	}
	return f.regular(w, r)
}

// FactorIndefinite is Factor without the attempt at Cholesky.
func (f *Weight) FactorIndefinite(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	ldl, ok := w.FactorLDL(w.Clone(r))
	*f = Weight{LDL: ldl}
	if !ok {
		return 0, false
	}
	return f.regular(w, r)
}

func (f *Weight) regular(w *dense.Workspace, r dense.Matrix) (rcond float64, ok bool) {
	defer w.Release(w.Mark())
	inverse := f.inverse(w, r.Rows)
	return w.RCond(r, inverse), !w.Singular(r, inverse)
}

// factorR is Factor for p's R, which uses the caller's factorization if there is one.
func (f *Weight) factorR(w *dense.Workspace, p *Problem) (rcond float64, ok bool) {
	if !p.Given.Present() {
		return f.Factor(w, p.R.Hi)
	}
	*f = p.Given
	if f.C.Present() {
		return regularFactor(w, f.C)
	}
	return 0, true
}

// TriangularFactor returns the upper triangular C with CᵀC = DᵀD and no
// negative diagonal entry. A D that is triangular already needs no QR step.
func TriangularFactor(w *dense.Workspace, d dense.Matrix) dense.Matrix {
	c := w.Zeros(max(d.Rows, d.Cols), d.Cols)
	c.RowRange(0, d.Rows).Copy(d)
	if !d.IsUpperTriangular() {
		w.Triangularize(c)
	}
	c = c.RowRange(0, d.Cols)
	c.MakeDiagonalPositive()
	return c
}

// regularFactor reports whether the triangular c is nonsingular, whatever the
// units of its columns.
func regularFactor(w *dense.Workspace, c dense.Matrix) (rcond float64, ok bool) {
	defer w.Release(w.Mark())
	units := w.Floats(c.Cols)
	for j := range units {
		units[j] = dense.UnitScale(c.ColRange(j, j+1).MaxAbs())
	}
	rcond = w.TriangularRCond(w.ScaledSides(nil, c, units))
	return rcond, rcond > 2*dense.Eps
}

// DiagonalSize returns |m(k, k)|, or if that is zero the size of row k in its
// units. It is zero for an absent m.
func DiagonalSize(m dense.Matrix, k int) float64 {
	if !m.Present() {
		return 0
	}
	if size := math.Abs(m.At(k, k)); size != 0 {
		return size
	}
	return dense.DiagonalSize(m, k)
}
