package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// Standard is a problem with B, R, L and E folded in:
//
//	A ← E⁻¹(A − BR⁻¹Lᵀ)    G ← E⁻¹(G + BR⁻¹Bᵀ)E⁻ᵀ    Q ← Q − LR⁻¹Lᵀ
//
// Its solution is EᵀXE. The matrices are the holder's to overwrite.
type Standard struct {
	A, G, Q dense.Matrix
	// Factor, if present, is F with G = FᵀF, and G is not set. Its storage has
	// room for 4n/3 rows.
	Factor dense.Matrix
}

// Standardize returns the standard form, with G as a factor if that is
// preferred and R is definite.
func (p *Problem) Standardize(w *dense.Workspace, preferFactor bool) (Standard, Failure) {
	n := p.A.Rows
	s := Standard{A: w.Clone(p.A), G: w.Matrix(n, n), Q: w.Clone(p.Q.Hi)}
	var room dense.Matrix
	if preferFactor && !p.G.Present() {
		room = w.Matrix(4*n/3, n)
	}
	mark := w.Mark()
	switch {
	case p.B.Present():
		var weight Weight
		if room.Present() || !weight.adoptDiagonal(p) {
			if rcond, ok := weight.factorR(w, p); !ok {
				return s, SingularR.With(rcond)
			}
		}
		s.foldInputs(w, p, &weight, room)
	case p.G.Present():
		s.G.Copy(p.G)
	default:
		s.G.Zero()
	}
	if p.E.Present() {
		s.A.Copy(p.OverE(w, s.A))
		if !s.Factor.Present() {
			s.G.Copy(p.CongruenceByE(w, s.G, dense.ABt))
		}
	}
	w.Release(mark)
	return s, Failure{}
}

func (s *Standard) foldInputs(w *dense.Workspace, p *Problem, weight *Weight, room dense.Matrix) {
	gain := w.Transposed(p.B)
	if room.Present() && weight.C.Present() {
		s.Factor = room.RowRange(0, gain.Rows)
		s.Factor.Transpose(p.OverE(w, p.B))
		w.SolveTriangular(weight.C, dense.UpperTransposed, s.Factor)
	} else {
		weight.Solve(w, gain)
		w.Gemm(s.G, 1, p.G, 1, p.B, gain, dense.Symmetric)
	}
	if p.Lt.Present() {
		gain.Copy(p.Lt)
		weight.Solve(w, gain)
		w.MulAdd(s.A, -1, p.B, gain, dense.AB)
		w.MulAdd(s.Q, -1, p.Lt, gain, dense.AtB|dense.Symmetric)
	}
}

// Unfold sets x to the solution, given that of the standard form.
func (p *Problem) Unfold(w *dense.Workspace, x, folded dense.Matrix) {
	if p.E.Present() {
		folded.Symmetrize() // the average solves a nearby problem, and one triangle does not
		folded = p.CongruenceByE(w, folded, dense.AtB)
	}
	x.SymmetricPart(folded)
}

// OverE returns E⁻¹·m.
func (p *Problem) OverE(w *dense.Workspace, m dense.Matrix) dense.Matrix {
	if !m.Present() || !p.E.Present() {
		return m
	}
	return w.Product(p.EInverse, m, dense.AB)
}

// CongruenceByE returns E⁻¹·m·E⁻ᵀ for the form ABt, and E⁻ᵀ·m·E⁻¹ for AtB.
func (p *Problem) CongruenceByE(w *dense.Workspace, m dense.Matrix, form dense.Form) dense.Matrix {
	if !m.Present() || !p.E.Present() {
		return m
	}
	return w.Product(w.Product(p.EInverse, m, form&dense.AtB), p.EInverse, form&dense.ABt|dense.Symmetric)
}

// InvertE returns E⁻¹. It equilibrates the rows and columns first, so that the
// pivots do not depend on the units.
func InvertE(w *dense.Workspace, e dense.Matrix) (dense.Matrix, Failure) {
	n := e.Rows
	result := w.Matrix(n, n)
	defer w.Release(w.Mark())
	rows, cols := w.Floats(n), w.Floats(n)
	for i := range rows {
		rows[i] = dense.UnitScale(e.RowRange(i, i+1).MaxAbs())
	}
	even := w.ScaledSides(rows, e, nil)
	for j := range cols {
		cols[j] = dense.UnitScale(even.ColRange(j, j+1).MaxAbs())
	}
	even.ScaleSides(nil, even, cols)
	inverse := w.Clone(even)
	if !w.Invert(inverse) {
		return result, SingularE.Failure()
	}
	if w.Singular(even, inverse) {
		return result, SingularE.With(w.RCond(even, inverse))
	}
	result.ScaleSides(cols, inverse, rows)
	return result, Failure{}
}
