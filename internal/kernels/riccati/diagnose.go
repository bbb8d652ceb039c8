package riccati

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// diagnose follows a failure. It finds the solution after all, or the limiting
// one if that is allowed, or else the truest reason that it can.
func (s *solver) diagnose() bool {
	first := *s.f
	switch first.Reason {
	case SingularA, SingularR, SingularPencil, BadGuess: // these say it all
		return false
	}
	if s.w.Stopped() || s.unreachable() {
		return false
	}
	mark := s.w.Mark()
	lambda, vector, hidden := s.findUnweighted()
	switch {
	case !hidden:
		s.w.Release(mark)
		return s.rescue()
	case s.faintlyWeighted(vector) && s.restart():
		return s.adopt(first)
	case !s.c.Marginal:
		return s.f.setMode(Unweighted, lambda, mainStates(s.w, vector))
	}
	s.w.Release(mark)
	plant := s.A
	s.damp()
	return (s.attempt() || s.rescue()) && s.undamp(plant)
}

// faintlyWeighted reports whether a mode that float64 sees no weight on has some
// in double-double, as it can with a factored Q.
func (s *solver) faintlyWeighted(mode dense.Matrix) bool {
	w := s.w
	defer w.Release(w.Mark())
	v := dense.Wide{Hi: w.Clone(mode)}
	v.Hi.Scaled(1/mode.Norm(), mode)
	weight := w.Exact(w.Exact(v, s.Q, dense.AB), v, dense.ABt).Hi
	return max(weight.At(0, 0), weight.At(mode.Rows-1, mode.Rows-1)) > 1e-27*s.Q.Hi.Norm()
}

// adopt takes the solution that restart found, unless a method was chosen: the
// problem is then sound, and that method's first failure stands.
func (s *solver) adopt(first Failure) bool {
	if s.c.Method == Auto || s.c.Method == Newton && !s.c.Guess.Present() {
		return true
	}
	if *s.f = first; first.Reason == Marginal {
		s.f.set(Inaccurate, math.NaN())
	}
	return false
}

// rescue is the part of diagnose that is left once no mode is hidden.
func (s *solver) rescue() bool {
	first := *s.f
	limit := first.Reason == Marginal && s.Error <= 1e-12
	if !limit {
		if s.restart() {
			return s.adopt(first)
		}
		limit = s.f.Reason == Marginal
	}
	// With definite weights and no hidden mode there is a stabilizing solution.
	solvable := s.definite()
	switch {
	case limit && s.c.Marginal:
		return s.acceptLimit()
	case limit && !solvable:
		return s.nameMarginalPole()
	case !solvable && s.refute():
		return false
	}
	// Once every method has failed, the last one's own trouble says little.
	exhausted := s.c.Method == Auto && s.c.MaxIterations == 0 && first.Reason != SingularWeight && first.Reason != Unrepresentable
	if *s.f = first; exhausted || first.Reason == Marginal {
		s.f.set(Inaccurate, math.NaN())
	}
	return false
}

// stacked returns the rows of top above those of bottom, each scaled to a norm
// of about one. Either may be absent.
func stacked(w *dense.Workspace, top, bottom dense.Matrix) dense.Matrix {
	m := w.Matrix(top.Rows+bottom.Rows, max(top.Cols, bottom.Cols))
	if top.Present() {
		m.RowRange(0, top.Rows).Scaled(dense.UnitScale(top.Norm()), top)
	}
	if bottom.Present() {
		m.RowRange(top.Rows, m.Rows).Scaled(dense.UnitScale(bottom.Norm()), bottom)
	}
	return m
}

// unreachable looks for a mode outside the region that no input moves.
func (s *solver) unreachable() bool {
	w := s.w
	mark := w.Mark()
	inputs := w.Transposed(s.B)
	for j := range inputs.Rows {
		row := inputs.RowRange(j, j+1)
		row.Scaled(dense.UnitScale(row.Norm()), row)
	}
	search := hiddenMode{s.region, w.Transposed(s.A), w.Transposed(s.E), dense.Matrix{}, true}
	if inputs.Present() || s.G.Present() {
		search.c = stacked(w, inputs, s.G)
	}
	lambda, equations, found := search.find(w)
	if !found {
		w.Release(mark)
		return false
	}
	// The mode's amplitude is yᴴE·x, for its left eigenvector y.
	return !s.f.setMode(Unreachable, lambda, mainStates(w, timesE(w, equations, s.E)))
}

// findUnweighted looks for a mode on the boundary that the cost does not see.
func (s *solver) findUnweighted() (lambda complex128, vector dense.Matrix, found bool) {
	search := hiddenMode{s.region, s.A, s.E, stacked(s.w, s.Q.Hi, s.Lt), false}
	return search.find(s.w)
}

// definite reports whether this is the classical problem: R ≻ 0, Q ⪰ 0, G ⪰ 0, no L.
func (s *solver) definite() bool {
	const slack = 1e-11
	w := s.w
	defer w.Release(w.Mark())
	var weight Weight
	if s.B.Present() {
		if _, ok := weight.factor(w, s.R.Hi); !ok || !weight.C.Present() {
			return false
		}
	}
	return (!s.Discrete || !s.region.Anti) && s.Lt.MaxAbs() == 0 && Semidefinite(w, s.Q.Hi, slack) &&
		(!s.G.Present() || Semidefinite(w, s.G, slack))
}

// refute looks in the pencil for proof that there is no solution.
func (s *solver) refute() bool {
	w, n := s.w, s.A.Rows
	defer w.Release(w.Mark())
	pair, ok := Compress(w, &s.Problem, s.c.PencilTolerance, s.f)
	if !ok {
		return true
	}
	sNorm, tNorm := pair.Left.Norm(), pair.Right.Norm()
	spectrum, ok := lyapunov.SpectrumOf(w, pair.Left, pair.Right, lyapunov.RightVectors)
	if !ok {
		return false
	}
	for k := range 2 * n {
		if math.Abs(spectrum.S.At(k, k)) <= 1e-14*sNorm && math.Abs(spectrum.T.At(k, k)) <= 1e-14*tNorm {
			return !s.f.set(SingularPencil, 0)
		}
	}
	for k := range 2 * n {
		lambda := spectrum.Eigenvalue(k)
		if math.Abs(s.region.Margin(lambda)) <= min(1e5*spectrum.Noise(k), 1e-6*max(cmplx.Abs(lambda), s.rate)) && !cmplx.IsInf(lambda) {
			return !s.f.setMode(BoundarySpectrum, s.region.Project(lambda), nil)
		}
	}
	if count, ok := spectrum.Reorder(w, s.region.Contains); !ok || count != n {
		return false
	}
	upper := w.Clone(spectrum.Zt.View(0, 0, n, n))
	return (!w.Invert(upper) || !(upper.Norm() < 0.1/dense.Eps)) && !s.f.set(NoGraph, 0)
}
