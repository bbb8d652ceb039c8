package equation

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Certificate proves stability, and bounds the error in X, from the residual alone.
// It serves problems with Q ≻ 0, R ≻ 0, and no L or G.
//
// Let the residual at X lie between −ηQ and ηQ, for an η < 1. Then X solves the equation
// exactly for a weight Q′ ≻ 0 between (1 − η)Q and (1 + η)Q. If X ≻ 0 too, it is a
// Lyapunov function of its closed loop, and so the stabilizing solution for Q′. That
// solution grows with the weights, and in proportion when all of them do. So X lies
// between 1 − η and 1 + η times the true solution.
//
// The zero value certifies nothing.
type Certificate struct {
	// units take a residual to where Q is at least the identity, so that its norm bounds η.
	units []float64
	// Blur is the η of the rounding errors in a float64 residual.
	Blur float64
}

// mostShare is the largest η that counts as below one.
const mostShare = 0.25

// Certificate returns the one for the evaluation's X and those near it.
func (e *Evaluation) Certificate(w *dense.Workspace, p *Problem, goal Goal) Certificate {
	if goal.Anti || p.G.Present() || p.Lt.Present() || e.Unpolished > 0 || !dense.Moderate(e.X.Hi.Norm()) {
		return Certificate{}
	}
	c := Certificate{units: w.Floats(p.A.Rows)}
	defer w.Release(w.Mark())
	if !c.measureWeight(w, p.Q.Hi) || !w.Cholesky(w.Clone(p.R.Hi)) {
		return Certificate{}
	}
	// The terms are bounded as in Noise, and the vectors carry a factor ε.
	d := roundingOfDefinite(w, e.X.Hi)
	dynamics, effort := w.Clone(through(w, d, p.A)), 0.0
	if p.B.Present() {
		dynamics.Add(1, through(w, through(w, d, p.B), e.K.Hi))
		effort = c.length(w, through(w, roundingOfDefinite(w, p.R.Hi), e.K.Hi))
	}
	u, v := c.length(w, dynamics), c.length(w, through(w, d, p.E))
	terms := 2 * u * v
	if p.Discrete {
		terms = u*u + v*v
	}
	c.Blur = dense.Eps * (terms + effort*effort + c.Share(w, p.Q.Hi))
	// A factorization of X is blurred n times as much.
	if !(c.Blur*float64(p.A.Rows) < mostShare) {
		return Certificate{}
	}
	return c
}

// roundingOfDefinite is roundingOf for a positive definite m, whose diagonal bounds the rest.
func roundingOfDefinite(w *dense.Workspace, m dense.Matrix) dense.Matrix {
	d := w.Matrix(1, m.Cols)
	for i := range d.Cols {
		d.Set(0, i, dense.Eps*math.Sqrt(m.At(i, i)))
	}
	return d
}

// measureWeight sets the units, and reports false unless q is clearly positive definite.
func (c *Certificate) measureWeight(w *dense.Workspace, q dense.Matrix) bool {
	// These are the shares of its diagonal that q exceeds if it is nearly diagonal, and if not.
	const nearlyDiagonal, coupled = 0.5, 1e-3
	for i := range c.units {
		if !(q.At(i, i) > 0 && dense.Moderate(q.At(i, i))) {
			return false
		}
		c.units[i] = 1 / math.Sqrt(q.At(i, i))
	}
	floor, even := nearlyDiagonal, w.ScaledSides(c.units, q, c.units)
	even.AddDiagonal(-1)
	if !(even.Norm() <= 1-floor) {
		floor = coupled
		even.AddDiagonal(1 - floor)
		if !w.Cholesky(even) {
			return false
		}
	}
	dense.RowVector(c.units).Scaled(1/math.Sqrt(floor), dense.RowVector(c.units))
	return true
}

// length returns the norm of a row in the certificate's units, over ε.
func (c *Certificate) length(w *dense.Workspace, row dense.Matrix) float64 {
	return w.ScaledSides(nil, row, c.units).Norm() / dense.Eps
}

// Present reports whether c is not the zero value.
func (c *Certificate) Present() bool { return c.units != nil }

// Share returns an η for a residual, or for one of its terms.
func (c *Certificate) Share(w *dense.Workspace, residual dense.Matrix) float64 {
	return w.NormIn(residual, c.units)
}

// Stabilizes reports whether x, whose residual has the given share, is proven to. If so
// it returns, on the stack, the upper triangular U with UᵀU = x.
func (c *Certificate) Stabilizes(w *dense.Workspace, x dense.Matrix, share float64) (root dense.Matrix, proven bool) {
	if !(share < mostShare) {
		return dense.Matrix{}, false
	}
	root = w.Clone(x)
	return root, w.Cholesky(root)
}
