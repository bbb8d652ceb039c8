package diagnose

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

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

// FindUnreachable looks for a mode outside the region that no input moves.
func FindUnreachable(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) Mode {
	amplitude := w.Matrix(2, p.A.Rows)
	defer w.Release(w.Mark())
	inputs := w.Transposed(p.B)
	for j := range inputs.Rows {
		row := inputs.RowRange(j, j+1)
		row.Scaled(dense.UnitScale(row.Norm()), row)
	}
	s := search{region: region, a: w.Transposed(p.A), e: w.Transposed(p.E), forInputs: true}
	if inputs.Present() || p.G.Present() {
		s.c = stacked(w, inputs, p.G)
	}
	mode := s.find(w)
	// The mode's amplitude is yᴴE·x, for its left eigenvector y.
	amplitude.Rows = mode.Vector.Rows
	amplitude.Copy(w.TimesOrSelf(mode.Vector, p.E))
	mode.Vector, mode.left = amplitude, true
	return mode
}

// FindUnweighted looks for a mode on the boundary that the cost does not see.
func FindUnweighted(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) Mode {
	s := search{region: region, a: p.A, e: p.E, c: stacked(w, p.Q.Hi, p.Lt)}
	return s.find(w)
}

// Verdict returns the failure that blames the mode of p.
func (m Mode) Verdict(w *dense.Workspace, p *equation.Problem) equation.Failure {
	reason := equation.Unweighted
	if m.left {
		reason = equation.Unreachable
	}
	return reason.At(m.Eigenvalue, m.States(w, p.A, p.E))
}

// FaintlyWeighted reports whether a mode that float64 sees no weight on has some
// in double-double, as it can with a factored Q.
func (m Mode) FaintlyWeighted(w *dense.Workspace, q dense.Wide) bool {
	const noise = 1e-27 // what the rounding of the mode's vector leaves of the weight on the others
	defer w.Release(w.Mark())
	v, last := dense.Wide{Hi: w.Clone(m.Vector)}, m.Vector.Rows-1
	v.Hi.Scaled(1/m.Vector.Norm(), m.Vector)
	weight := w.Exact(w.Exact(v, q, dense.AB), v, dense.ABt).Hi
	return max(weight.At(0, 0), weight.At(last, last)) > noise*q.Hi.Norm()
}
