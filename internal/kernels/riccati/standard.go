package riccati

import "github.com/riccati/riccati/internal/kernels/dense"

// standard is a problem with B, R, L and E folded in:
//
//	A ← E⁻¹(A − BR⁻¹Lᵀ)    G ← E⁻¹(G + BR⁻¹Bᵀ)E⁻ᵀ    Q ← Q − LR⁻¹Lᵀ
//
// Its solution is EᵀXE. The matrices are the holder's to overwrite.
type standard struct {
	a, g, q dense.Matrix
	// factor, if present, is F with G = FᵀF, and g is not set. Its storage has
	// room for 4n/3 rows.
	factor dense.Matrix
}

// standardize sets s, with G as a factor if that is preferred and R is definite.
func (b *balanced) standardize(w *dense.Workspace, s *standard, preferFactor bool, f *Failure) bool {
	n := b.A.Rows
	s.a, s.g, s.q = w.Clone(b.A), w.Matrix(n, n), w.Clone(b.Q.Hi)
	var room dense.Matrix
	if preferFactor && !b.G.Present() {
		room = w.Matrix(4*n/3, n)
	}
	mark := w.Mark()
	switch {
	case b.B.Present():
		var weight Weight
		if rcond, ok := weight.factorR(w, &b.Problem); !ok {
			return f.set(SingularR, rcond)
		}
		gain := w.Transposed(b.B)
		if room.Present() && weight.C.Present() {
			s.factor = room.RowRange(0, gain.Rows)
			s.factor.Transpose(b.overE(w, b.B))
			w.SolveTriangular(weight.C, dense.UpperTransposed, s.factor)
		} else {
			weight.Solve(w, gain)
			w.Gemm(s.g, 1, b.G, 1, b.B, gain, dense.Symmetric)
		}
		if b.Lt.Present() {
			gain.Copy(b.Lt)
			weight.Solve(w, gain)
			w.MulAdd(s.a, -1, b.B, gain, dense.AB)
			w.MulAdd(s.q, -1, b.Lt, gain, dense.AtB|dense.Symmetric)
		}
	case b.G.Present():
		s.g.Copy(b.G)
	default:
		s.g.Zero()
	}
	if b.E.Present() {
		s.a.Copy(b.overE(w, s.a))
		if !s.factor.Present() {
			s.g.Copy(b.congruenceByE(w, s.g, dense.ABt))
		}
	}
	w.Release(mark)
	return true
}

// unfold sets x to the solution, given that of the standard form.
func (b *balanced) unfold(w *dense.Workspace, x, folded dense.Matrix) {
	if b.E.Present() {
		w.Symmetrize(folded) // the average solves a nearby problem, and one triangle does not
		folded = b.congruenceByE(w, folded, dense.AtB)
	}
	x.Combine(0.5, folded, 0.5, w.Transposed(folded))
}

// WithoutE replaces p's A and B by E⁻¹A and E⁻¹B.
func WithoutE(w *dense.Workspace, p *Problem, f *Failure) bool {
	b := balanced{Problem: *p}
	if p.E.Present() && !b.invertE(w, f) {
		return false
	}
	p.A, p.B, p.E = b.overE(w, p.A), b.overE(w, p.B), dense.Matrix{}
	return true
}
