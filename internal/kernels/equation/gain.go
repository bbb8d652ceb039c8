package equation

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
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
	// Unpolished is the relative error left in a solve that stopped short of double-double.
	Unpolished float64

	btx dense.Wide
}

// Couple computes H.
func (g *Gain) Couple(w *dense.Workspace, p *Problem, x *dense.Wide, precision dense.Precision) {
	if n := p.multiplier(); n.Hi.Present() {
		w.WideProduct(&g.btx, &dense.Wide{Hi: p.B, Lo: p.BLo}, x, dense.AtB, precision)
		w.WideProduct(&g.Ht, &g.btx, &n, dense.AB, precision)
	} else {
		w.WideProduct(&g.Ht, &dense.Wide{Hi: p.B, Lo: p.BLo}, x, dense.AtB, precision)
	}
	if p.Lt.Present() {
		w.WideAdd(&g.Ht, 1, &dense.Wide{Hi: p.Lt, Lo: p.LtLo})
	}
}

func (g *Gain) precision() dense.Precision { return dense.Precision(g.Ht.Lo.Present()) }

// Factor factors R̂ and computes F, after Couple. With a factor of R it never
// forms R + BᵀXB, unless X is indefinite and formIfIndefinite is set.
func (g *Gain) Factor(w *dense.Workspace, p *Problem, x dense.Matrix, formIfIndefinite bool) Failure {
	if !p.Discrete {
		failure := g.Adopt(w, p)
		if !failure.Failed() {
			g.divide(w)
		}
		return failure
	}
	if p.Given.C.Present() {
		failure := g.update(w, p, x)
		if !failure.Failed() && g.precision() == dense.Extended {
			g.formWeight(w, p)
		}
		mayForm := formIfIndefinite && failure.Reason != SingularWeight
		if !failure.Failed() || !mayForm {
			return failure
		}
	}
	g.formWeight(w, p)
	if !g.Hat.Hi.Finite() || g.weightUnderflows(p) {
		return Unrepresentable.Failure()
	}
	if rcond, ok := g.Weight.Factor(w, g.Hat.Hi); !ok {
		return SingularWeight.With(rcond)
	}
	g.divide(w)
	return Failure{}
}

// formWeight sets R̂ = R + BᵀXB.
func (g *Gain) formWeight(w *dense.Workspace, p *Problem) {
	w.WideClone(&g.Hat, &p.R, g.precision())
	w.WideMulAdd(&g.Hat, 1, &g.btx, &dense.Wide{Hi: p.B, Lo: p.BLo}, dense.Symmetric)
}

// weightUnderflows reports whether an input has no weight except a share of BᵀXB that is
// too small for float64. Its entries off R̂'s diagonal may be in range, and hide that.
func (g *Gain) weightUnderflows(p *Problem) bool {
	for k := range p.B.Cols {
		if math.Abs(g.Hat.Hi.At(k, k)) >= dense.LeastPrecise {
			continue
		}
		reach, carried := p.B.ColRange(k, k+1).MaxAbs(), g.btx.Hi.RowRange(k, k+1).MaxAbs()
		if reach > 0 && carried > 0 && reach*carried < dense.LeastPrecise {
			return true
		}
	}
	return false
}

// solveWide computes R̂ and K wholly in double-double, after Couple.
func (g *Gain) solveWide(w *dense.Workspace, p *Problem) Failure {
	g.Hat = p.R
	if p.Discrete {
		g.formWeight(w, p)
		if g.weightUnderflows(p) {
			return Unrepresentable.Failure()
		}
	}
	var regular bool
	g.K, regular = solveRegular(w, g.Hat, g.Ht)
	if !regular {
		return SingularWeight.Failure()
	}
	return Failure{}
}

// solveRegular is WideSolve, and reports false also where only rounding keeps a regular.
// The solution would then be any one of many.
func solveRegular(w *dense.Workspace, a, b dense.Wide) (dense.Wide, bool) {
	x, regular := w.WideSolve(a, b)
	if !regular {
		return x, false
	}
	defer w.Release(w.Mark())
	inverse, regular := w.WideSolve(a, dense.Wide{Hi: w.Identity(a.Hi.Rows)})
	effect := w.Product(w.Abs(inverse.Hi), w.Abs(a.Hi), dense.AB)
	effect.Scaled(wideNoise, effect)
	return x, regular && w.Contracts(effect)
}

// Compute finds H and K at x.
func (g *Gain) Compute(w *dense.Workspace, p *Problem, x *dense.Wide, precision dense.Precision) Failure {
	g.Couple(w, p, x, precision)
	if failure := g.Factor(w, p, x.Hi, true); failure.Failed() {
		return failure
	}
	return g.Solve(w)
}

// Adopt takes p's R for R̂.
func (g *Gain) Adopt(w *dense.Workspace, p *Problem) Failure {
	g.Hat = p.R
	if rcond, ok := g.Weight.factorR(w, p); !ok {
		return SingularR.With(rcond)
	}
	return Failure{}
}

func (g *Gain) divide(w *dense.Workspace) {
	if g.Weight.C.Present() {
		g.Ft = w.Clone(g.Ht.Hi)
		w.SolveTriangular(g.Weight.C, dense.UpperTransposed, g.Ft)
	}
}

// WeightVanishes reports whether a row of R̂ is nothing but the noise of a
// double-double X. Tests that ignore units take that for a small weight.
func (g *Gain) WeightVanishes(b dense.Matrix, xNorm float64) bool {
	for k := range b.Cols {
		reach := b.ColRange(k, k+1).Norm()
		if DiagonalSize(g.Hat.Hi, k) < wideNoise*reach*(reach*xNorm) {
			return true
		}
	}
	return false
}

// RCond returns the reciprocal 1-norm condition number of R̂, or of its factor
// where p has one for R.
func (g *Gain) RCond(w *dense.Workspace, p *Problem) float64 {
	if p.Given.C.Present() {
		return w.TriangularRCond(g.Weight.C)
	}
	defer w.Release(w.Mark())
	return w.RCond(g.Hat.Hi, g.Weight.inverse(w, g.Hat.Hi.Rows))
}

// Solve computes K, after Factor, in the precision of H.
func (g *Gain) Solve(w *dense.Workspace) Failure {
	if g.Ft.Present() {
		w.WideClone(&g.K, &dense.Wide{Hi: g.Ft}, g.precision())
		w.SolveTriangular(g.Weight.C, dense.Upper, g.K.Hi)
	} else {
		w.WideClone(&g.K, &dense.Wide{Hi: g.Ht.Hi}, g.precision())
		g.Weight.Solve(w, g.K.Hi)
	}
	if g.precision() == dense.Plain {
		return Failure{}
	}
	return g.polish(w, &g.Hat, &g.K, &g.Ht, func(b dense.Matrix) { g.Weight.Solve(w, b) })
}

const (
	// plainNoise and wideNoise are the relative errors that a short float64 or
	// double-double computation leaves.
	plainNoise, wideNoise = 1e-14, 1e-28
	// mostUnpolished is the largest error in K that is still of use.
	mostUnpolished = 1e-10
	maxPolishes    = 24
)

// polish refines a float64 solution of a·x = b to double-double. Each pass gains
// as many digits as the first solve had.
func (g *Gain) polish(w *dense.Workspace, a, x, b *dense.Wide, solve func(dense.Matrix)) Failure {
	previous, known := math.Inf(1), &dense.Wide{Hi: x.Hi}
	for range maxPolishes {
		mark := w.Mark()
		var defect dense.Wide
		w.WideClone(&defect, b, dense.Extended)
		w.WideMulAdd(&defect, -1, a, known, dense.AB)
		solve(defect.Hi)
		w.WideAdd(x, 1, &dense.Wide{Hi: defect.Hi})
		size := dense.Ratio(defect.Hi.Norm(), x.Hi.Norm())
		w.Release(mark)
		if size <= plainNoise && size*size <= wideNoise*min(previous, 1) {
			return Failure{}
		}
		if !(size < previous) {
			break
		}
		previous, known = size, x
	}
	if !x.Hi.Finite() {
		return Unrepresentable.Failure()
	}
	g.Unpolished = previous
	if previous > mostUnpolished {
		return SingularWeight.Failure()
	}
	return Failure{}
}
