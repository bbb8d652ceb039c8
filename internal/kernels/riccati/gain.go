package riccati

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

// Gain is the feedback at some X: K = R̂⁻¹Hᵀ, where R̂ is R or R + BᵀXB.
type Gain struct {
	Ht, K dense.Wide
	// Hat is R̂. It is absent in plain precision where only its factor is needed.
	Hat    dense.Wide
	Weight Weight
	// Ft is C⁻ᵀHᵀ, where R̂ has the Cholesky factor C.
	Ft dense.Matrix

	XFactor XFactor
	// XEigenvalues ascend, and go with XSpectral.
	XEigenvalues []float64

	btx dense.Wide
	// unpolished is the relative error left in a solve that stopped short of double-double.
	unpolished float64
}

// Couple computes H.
func (g *Gain) Couple(w *dense.Workspace, p *Problem, x *dense.Wide, precision dense.Precision) {
	if n := p.multiplier(); n.Present() {
		w.WideProduct(&g.btx, &dense.Wide{Hi: p.B}, x, dense.AtB, precision)
		w.WideProduct(&g.Ht, &g.btx, &dense.Wide{Hi: n}, dense.AB, precision)
	} else {
		w.WideProduct(&g.Ht, &dense.Wide{Hi: p.B}, x, dense.AtB, precision)
	}
	if p.Lt.Present() {
		w.WideAdd(&g.Ht, 1, &dense.Wide{Hi: p.Lt})
	}
}

// Factor factors R̂ and computes F, after Couple. With a factor of R it never
// forms R + BᵀXB, unless X is indefinite and formIfIndefinite is set.
func (g *Gain) Factor(w *dense.Workspace, p *Problem, x dense.Matrix, formIfIndefinite bool, f *Failure) bool {
	if !p.Discrete {
		return g.Adopt(w, p, f) && g.divide(w)
	}
	updated := p.Given.C.Present() && g.update(w, p, x, f)
	if p.Given.C.Present() && !updated && (!formIfIndefinite || f.Reason == SingularWeight) {
		return false
	}
	if precision := dense.Precision(g.Ht.Lo.Present()); !updated || precision == dense.Extended {
		w.WideClone(&g.Hat, &p.R, precision)
		w.WideMulAdd(&g.Hat, 1, &g.btx, &dense.Wide{Hi: p.B}, dense.Symmetric)
	}
	if updated {
		return true
	}
	if !g.Hat.Hi.Finite() {
		return f.set(Unrepresentable, 0)
	}
	if rcond, ok := g.Weight.factor(w, g.Hat.Hi); !ok {
		return f.set(SingularWeight, rcond)
	}
	return g.divide(w)
}

// Adopt takes p's R for R̂.
func (g *Gain) Adopt(w *dense.Workspace, p *Problem, f *Failure) bool {
	g.Hat = p.R
	rcond, ok := g.Weight.factorR(w, p)
	return ok || f.set(SingularR, rcond)
}

func (g *Gain) divide(w *dense.Workspace) bool {
	if g.Weight.C.Present() {
		g.Ft = w.Clone(g.Ht.Hi)
		w.SolveTriangular(g.Weight.C, dense.UpperTransposed, g.Ft)
	}
	return true
}

// update finds C with CᵀC = DᵀD + BᵀXB, from D and a factor X = SᵀS:
//
//	[ D   0 ]      [ C  Y ]
//	[ SB  S ] = Q·[ 0  * ]      Y = C⁻ᵀBᵀX
//
// Taking F from Y, not from H, keeps C's condition number from being squared.
func (g *Gain) update(w *dense.Workspace, p *Problem, x dense.Matrix, f *Failure) bool {
	n, m := p.B.Rows, p.B.Cols
	top := w.Zeros(m, m+n)
	c, y := top.ColRange(0, m), top.ColRange(m, m+n)
	c.Copy(p.Given.C)
	g.XEigenvalues = w.Floats(n)
	mark := w.Mark()
	rows := w.Matrix(n, m+n)
	s := rows.ColRange(m, m+n)
	ok := g.squareRoot(w, s, x, f)
	if ok {
		w.Mul(rows.ColRange(0, m), s, p.B, dense.AB)
		w.UpdateTriangular(top, rows)
		top.MakeDiagonalPositive()
	}
	if w.Release(mark); !ok {
		return false
	}
	if rcond, ok := regularFactor(w, c); !ok {
		return f.set(SingularWeight, rcond)
	}
	g.Weight = Weight{C: c}
	if g.Ft = w.Zeros(m, n); p.Lt.Present() {
		g.Ft.Copy(p.Lt)
		w.SolveTriangular(c, dense.UpperTransposed, g.Ft)
	}
	w.MulAdd(g.Ft, 1, y, p.A, dense.AB)
	return true
}

// squareRoot sets s to a factor with sᵀs = x.
func (g *Gain) squareRoot(w *dense.Workspace, s, x dense.Matrix, f *Failure) bool {
	if s.Copy(x); w.Cholesky(s) {
		g.XFactor = XCholesky
		return true
	}
	// The Schur form of a symmetric matrix is diagonal up to rounding.
	spectrum, ok := lyapunov.SpectrumOf(w, x, dense.Matrix{}, lyapunov.RightVectors)
	if !ok {
		return f.set(NoSchurForm, 0)
	}
	roots := w.Floats(x.Rows)
	for k := range roots {
		g.XEigenvalues[k] = spectrum.S.At(k, k)
		roots[k] = math.Sqrt(max(g.XEigenvalues[k], 0))
	}
	slices.Sort(g.XEigenvalues)
	if least := g.XEigenvalues[0]; -least > float64(500+x.Rows)*dense.Eps*g.XEigenvalues[x.Rows-1] {
		return f.set(IndefiniteX, least)
	}
	s.ScaleSides(roots, spectrum.Zt, nil)
	g.XFactor = XSpectral
	return true
}

// vanishes reports whether a row of R̂ is nothing but the noise of a double-double
// X. Tests that ignore units take that for a small weight.
func (g *Gain) vanishes(b dense.Matrix, xNorm float64) bool {
	for k := range b.Cols {
		if reach := b.ColRange(k, k+1).Norm(); diagonalSize(g.Hat.Hi, k) < 1e-28*reach*(reach*xNorm) {
			return true
		}
	}
	return false
}

// RCond returns the reciprocal 1-norm condition number of R̂, or of its factor
// where p has one for R.
func (g *Gain) RCond(w *dense.Workspace, p *Problem) float64 {
	if p.Given.C.Present() {
		return triangularRCond(w, g.Weight.C)
	}
	defer w.Release(w.Mark())
	return w.RCond(g.Hat.Hi, g.Weight.inverse(w, g.Hat.Hi.Rows))
}

// Solve computes K, after Factor, in the precision of H.
func (g *Gain) Solve(w *dense.Workspace, f *Failure) bool {
	precision := dense.Precision(g.Ht.Lo.Present())
	if g.Ft.Present() {
		w.WideClone(&g.K, &dense.Wide{Hi: g.Ft}, precision)
		w.SolveTriangular(g.Weight.C, dense.Upper, g.K.Hi)
	} else {
		w.WideClone(&g.K, &dense.Wide{Hi: g.Ht.Hi}, precision)
		g.Weight.Solve(w, g.K.Hi)
	}
	return precision == dense.Plain || g.polish(w, &g.Hat, &g.K, &g.Ht, func(b dense.Matrix) { g.Weight.Solve(w, b) }, f)
}

// polish refines a float64 solution of a·x = b to double-double. Each pass gains
// as many digits as the first solve had, so a correction of 1e-14 leaves 1e-28.
func (g *Gain) polish(w *dense.Workspace, a, x, b *dense.Wide, solve func(dense.Matrix), f *Failure) bool {
	const passes = 24
	previous, known := math.Inf(1), &dense.Wide{Hi: x.Hi}
	for range passes {
		mark := w.Mark()
		var defect dense.Wide
		w.WideClone(&defect, b, dense.Extended)
		w.WideMulAdd(&defect, -1, a, known, dense.AB)
		solve(defect.Hi)
		w.WideAdd(x, 1, &dense.Wide{Hi: defect.Hi})
		size := dense.Ratio(defect.Hi.Norm(), x.Hi.Norm())
		w.Release(mark)
		if size <= 1e-14 && size*size <= 1e-28*min(previous, 1) {
			return true
		}
		if !(size < previous) {
			break
		}
		previous, known = size, x
	}
	if !x.Hi.Finite() {
		return f.set(Unrepresentable, 0)
	}
	g.unpolished = previous
	return previous <= 1e-10 || f.set(SingularWeight, 0)
}
