package lqr

import (
	"log/slog"
	"math"

	"gonum.org/v1/gonum/mat"
)

// LogValue gives [log/slog] the sizes, the figures, K and X. Of a matrix with more
// than 256 entries it gives only the size and the norm.
func (s Solution) LogValue() slog.Value {
	states, inputs := s.sizes()
	attrs := []slog.Attr{
		slog.Int("states", states), slog.Int("inputs", inputs), slog.String("Method", s.Method.String()),
		slog.Int("Iterations", s.Iterations), slog.Int("Refinements", s.Refinements),
		slog.Float64("Residual", s.Residual),
	}
	if !math.IsNaN(s.ErrorEstimate) { // which JSON has no number for
		attrs = append(attrs, slog.Float64("ErrorEstimate", s.ErrorEstimate))
	}
	if s.Unreachable > 0 {
		attrs = append(attrs, slog.Int("Unreachable", s.Unreachable))
	}
	return slog.GroupValue(append(attrs, matrixAttr("K", s.K), matrixAttr("X", s.X))...)
}

// LogValue gives [log/slog] the matrices, as [Solution.LogValue] does.
func (e Estimator) LogValue() slog.Value {
	return slog.GroupValue(
		matrixAttr("L", e.L), matrixAttr("M", e.M), matrixAttr("P", e.P), matrixAttr("Posterior", e.Posterior),
	)
}

// matrixAttr returns m's rows, or the empty attribute that handlers drop.
func matrixAttr(name string, m mat.Matrix) slog.Attr {
	const mostEntries = 256
	if isNil(m) {
		return slog.Attr{}
	}
	rows, cols := m.Dims()
	if rows*cols > mostEntries {
		return slog.Group(name, slog.Int("rows", rows), slog.Int("cols", cols), slog.Float64("norm", mat.Norm(m, 2)))
	}
	entries := make([][]float64, rows)
	for i := range entries {
		entries[i] = mat.Row(nil, i, m)
	}
	return slog.Any(name, entries)
}
