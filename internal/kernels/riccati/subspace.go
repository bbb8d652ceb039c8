package riccati

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Ordered is a Schur form whose first n Schur vectors span [I; XE].
type Ordered struct {
	lyapunov.Spectrum
	// Units turn the Schur vectors into those of the problem before balancing.
	Units []float64
	// Reciprocal says that the leading eigenvalues are the poles' reciprocals.
	Reciprocal bool
	// PairRCond is the RCond of the Pair, and RCond that of U₁₁.
	PairRCond, RCond float64
	sweeps           int
}

// order computes the ordered Schur form for the method Schur or Pencil.
func (b *balanced) order(w *dense.Workspace, c *Config, method Method, o *Ordered, f *Failure) bool {
	var pair Pair
	var ok bool
	if method == Schur {
		pair, ok = b.hamiltonian(w, c.InverseSymplectic, f)
		o.Reciprocal = b.Discrete && !c.InverseSymplectic
	} else {
		pair, ok = Compress(w, &b.Problem, c.PencilTolerance, f)
	}
	if !ok {
		return false
	}
	if !pair.Left.Finite() {
		return f.set(Unrepresentable, 0)
	}
	o.PairRCond = pair.RCond
	o.Spectrum, o.sweeps, ok = lyapunov.Decompose(w, pair.Left, pair.Right, lyapunov.RightVectors, c.limit(schur.DefaultSweeps))
	c.trace(Step{Method: method, Iteration: o.sweeps, Size: math.NaN(), Residual: math.NaN()})
	if !ok {
		return f.set(NoSchurForm, 0)
	}
	region := c.region(&b.Problem)
	region.Anti = region.Anti != o.Reciprocal
	count, ok := o.Reorder(w, region.Contains)
	if count != b.A.Rows {
		return f.setCount(WrongCount, count)
	}
	return ok || f.set(NoOrdering, 0)
}

// solveBySubspace sets x = U₂₁(E·U₁₁)⁻¹, and returns the number of sweeps.
func (b *balanced) solveBySubspace(w *dense.Workspace, c *Config, method Method, x dense.Matrix, f *Failure) (sweeps int, ok bool) {
	var o Ordered
	if !b.order(w, c, method, &o, f) {
		return o.sweeps, false
	}
	upper, lower, _, _ := o.Zt.Split(x.Rows)
	if method == Pencil && b.E.Present() {
		upper = w.Product(upper, b.E, dense.ABt)
	}
	var lu dense.LU
	if ok = lu.Factor(w, upper); ok {
		lu.Solve(w, lower)
	}
	if !ok || !lower.Finite() {
		return o.sweeps, f.set(SingularBasis, 0)
	}
	if method == Schur {
		b.unfold(w, x, lower)
	} else {
		x.Combine(0.5, lower, 0.5, w.Transposed(lower))
	}
	return o.sweeps, true
}

// OrderedSchur computes the ordered form of the balanced problem, for c's method
// Schur or Pencil. After SingularBasis the form is complete all the same.
func OrderedSchur(w *dense.Workspace, p *Problem, c *Config, o *Ordered, f *Failure) bool {
	var b balanced
	if !b.prepare(w, p, c.Unscaled, f) || !b.order(w, c, c.Method, o, f) {
		f.Method = c.Method
		return false
	}
	o.Units = w.Floats(o.Order())
	for i := range o.Units {
		o.Units[i] = 1
	}
	costate := b.stateInverse
	if c.Method == Pencil {
		costate = b.Equation
	}
	copy(o.Units, b.State)
	copy(o.Units[p.A.Rows:], costate)
	upper := o.Zt.View(0, 0, p.A.Rows, p.A.Rows)
	inverse := w.Clone(upper)
	if w.Invert(inverse) {
		o.RCond = w.RCond(upper, inverse)
	}
	// The basis is orthonormal, so a block that is small all over is singular too.
	return o.RCond*w.Norm1(upper) > dense.Eps || f.set(SingularBasis, o.RCond)
}
