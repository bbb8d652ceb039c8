package equation

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Method is a way to find X.
type Method uint8

// The methods, with the values of package lqr's.
const (
	Auto Method = iota
	Schur
	Pencil
	Doubling
	Newton
)

// Step is one step of a method.
type Step struct {
	Method         Method
	Iteration      int
	Refinement     bool
	Size, Residual float64
}

// Tracer is told of each step.
type Tracer interface{ Trace(Step) }

// Goal is what every method is told. Its zero value asks for the stabilizing
// solution, within the method's own cap, in silence.
type Goal struct {
	Anti          bool
	MaxIterations int
	Tracer        Tracer
}

// Region returns where the closed loop's poles belong.
func (g Goal) Region(p *Problem) lyapunov.Region {
	return lyapunov.Region{Discrete: p.Discrete, Anti: g.Anti}
}

// Limit returns the cap on an iteration whose own cap is usual.
func (g Goal) Limit(usual int) int {
	if g.MaxIterations > 0 {
		return g.MaxIterations
	}
	return usual
}

// Trusted is the largest error estimate that is returned. The true error may be
// ten times the estimate, and must stay below 1e-6.
const Trusted = 1e-7

// Effort is what a method took to find its candidate.
type Effort struct {
	Iterations int
	// Spread, if not zero, is that of the lyapunov.Map that suited the closed loop.
	Spread float64
}

// Result is a solution and what is known of it. A stage that takes one writes to
// its matrices, and returns it with new figures.
type Result struct {
	// K is absent where B is.
	X, K, ClosedLoop dense.Matrix
	// XLo, if present, takes the digits of a refined X that float64 has no room for.
	XLo             dense.Matrix
	Residual, Error float64
	Method          Method
	Effort
	Refinements int
	// Unreachable counts the modes that were left alone. Unbounded says that their
	// cost is infinite, so that X serves only to compute gains.
	Unreachable int
	Unbounded   bool
}

// NewResult returns room for the solution of p.
func NewResult(w *dense.Workspace, p *Problem) Result {
	n := p.A.Rows
	r := Result{X: w.Matrix(n, n), ClosedLoop: w.Matrix(n, n)}
	if p.B.Present() {
		r.K = w.Matrix(p.B.Cols, n)
	}
	return r
}

// Like returns r with room of its own.
func (r Result) Like(w *dense.Workspace) Result {
	r.X, r.XLo, r.K, r.ClosedLoop = w.Clone(r.X), w.Clone(r.XLo), w.Clone(r.K), w.Clone(r.ClosedLoop)
	return r
}

// Assign copies another result of the same shape, matrices and all.
func (r *Result) Assign(other *Result) {
	r.SetX(other.WideX())
	r.K.Copy(other.K)
	r.ClosedLoop.Copy(other.ClosedLoop)
	r.Residual, r.Error, r.Refinements = other.Residual, other.Error, other.Refinements
}

// WideX returns X with its low part.
func (r *Result) WideX() dense.Wide { return dense.Wide{Hi: r.X, Lo: r.XLo} }

// SetX copies x, and its low part if r has room for one.
func (r *Result) SetX(x dense.Wide) {
	if r.XLo.Present() {
		r.WideX().Assign(x)
	} else {
		r.X.Copy(x.Hi)
	}
}

// Take copies K, the closed loop and the residual from an evaluation at r.X. It
// returns the relative residual in the evaluation's own units.
func (r *Result) Take(w *dense.Workspace, p *Problem, e *Evaluation) (relative float64) {
	r.ClosedLoop.Copy(e.ClosedLoop.Hi)
	if p.B.Present() {
		r.K.Copy(e.K.Hi)
	}
	relative, r.Residual = e.Relative(w, p)
	return relative
}

// Trust fails unless the error estimate is small enough to return.
func (r *Result) Trust() Failure {
	if r.Error <= Trusted {
		return Failure{}
	}
	return Inaccurate.With(r.Error)
}
