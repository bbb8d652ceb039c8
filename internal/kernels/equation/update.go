package equation

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// XFactor says how X was factored to update the factor of R.
type XFactor int

// The factorizations of X.
const (
	XNotFactored XFactor = iota
	XCholesky
	XSpectral
)

// update finds C with CᵀC = DᵀD + BᵀXB, from D and a factor X = SᵀS:
//
//	[ D   0 ]      [ C  Y ]
//	[ SB  S ] = Q·[ 0  * ]      Y = C⁻ᵀBᵀX
//
// Taking F from Y, not from H, keeps C's condition number from being squared.
func (g *Gain) update(w *dense.Workspace, p *Problem, x dense.Matrix) Failure {
	n, m := p.B.Rows, p.B.Cols
	top := w.Zeros(m, m+n)
	c, y := top.ColRange(0, m), top.ColRange(m, m+n)
	c.Copy(p.Given.C)
	g.XEigenvalues = w.Floats(n)
	if failure := g.absorb(w, top, p.B, x); failure.Failed() {
		return failure
	}
	if rcond, ok := regularFactor(w, c); !ok {
		return SingularWeight.With(rcond)
	}
	g.Weight = Weight{C: c}
	g.Ft = w.Zeros(m, n)
	if p.Lt.Present() {
		g.Ft.Copy(p.Lt)
		w.SolveTriangular(c, dense.UpperTransposed, g.Ft)
	}
	w.MulAdd(g.Ft, 1, y, p.A, dense.AB)
	return Failure{}
}

// absorb turns top from [D 0] into [C Y].
func (g *Gain) absorb(w *dense.Workspace, top, b, x dense.Matrix) Failure {
	defer w.Release(w.Mark())
	n, m := b.Rows, b.Cols
	rows := w.Matrix(n, m+n)
	s := rows.ColRange(m, m+n)
	if failure := g.squareRoot(w, s, x); failure.Failed() {
		return failure
	}
	w.Mul(rows.ColRange(0, m), s, b, dense.AB)
	w.UpdateTriangular(top, rows)
	top.MakeDiagonalPositive()
	return Failure{}
}

// squareRoot sets s to a factor with sᵀs = x.
func (g *Gain) squareRoot(w *dense.Workspace, s, x dense.Matrix) Failure {
	const roundings = 500 // beyond the order, that a computed semidefinite X may have suffered
	s.Copy(x)
	if w.Cholesky(s) {
		g.XFactor = XCholesky
		return Failure{}
	}
	// The Schur form of a symmetric matrix is diagonal up to rounding.
	spectrum, ok := lyapunov.SpectrumOf(w, x, dense.Matrix{}, lyapunov.RightVectors)
	if !ok {
		return NoSchurForm.Failure()
	}
	roots := w.Floats(x.Rows)
	for k := range roots {
		g.XEigenvalues[k] = spectrum.S.At(k, k)
		roots[k] = math.Sqrt(max(g.XEigenvalues[k], 0))
	}
	slices.Sort(g.XEigenvalues)
	least, largest := g.XEigenvalues[0], g.XEigenvalues[x.Rows-1]
	if -least > float64(roundings+x.Rows)*dense.Eps*largest {
		return IndefiniteX.With(least)
	}
	s.ScaleSides(roots, spectrum.Zt, nil)
	g.XFactor = XSpectral
	return Failure{}
}
