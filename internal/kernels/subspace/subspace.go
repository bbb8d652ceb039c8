// Package subspace finds a candidate X from an ordered Schur form: that of the
// Hamiltonian or symplectic matrix, or that of the extended pencil.
package subspace

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Form says which Schur form to compute.
type Form struct {
	// Method is Schur or Pencil.
	Method            equation.Method
	InverseSymplectic bool
	PencilTolerance   float64
}

// Ordered is a Schur form whose first n Schur vectors span [I; XE].
type Ordered struct {
	lyapunov.Spectrum
	// Units turn the Schur vectors into those of the problem before balancing.
	Units []float64
	// Reciprocal says that the leading eigenvalues are the poles' reciprocals.
	Reciprocal bool
	// PairRCond is the RCond of the Pair, and RCond that of U₁₁.
	PairRCond, RCond float64

	sweeps int
}

func (f Form) pair(w *dense.Workspace, p *equation.Problem) (Pair, equation.Failure) {
	if f.Method == equation.Schur {
		return hamiltonian(w, p, f.InverseSymplectic)
	}
	return Compress(w, p, f.PencilTolerance)
}

func (f Form) order(w *dense.Workspace, p *equation.Problem, goal equation.Goal) (Ordered, equation.Failure) {
	o := Ordered{Reciprocal: f.Method == equation.Schur && p.Discrete && !f.InverseSymplectic}
	pair, failure := f.pair(w, p)
	if failure.Failed() {
		return o, failure
	}
	if !pair.Left.Finite() {
		return o, equation.Unrepresentable.Failure()
	}
	o.PairRCond = pair.RCond
	var converged bool
	limit := goal.Limit(schur.DefaultSweeps)
	o.Spectrum, o.sweeps, converged = lyapunov.Decompose(w, pair.Left, pair.Right, lyapunov.RightVectors, limit)
	if goal.Tracer != nil {
		goal.Tracer.Trace(equation.Step{Method: f.Method, Iteration: o.sweeps, Size: math.NaN(), Residual: math.NaN()})
	}
	if !converged {
		return o, equation.NoSchurForm.Failure()
	}
	region := goal.Region(p)
	region.Anti = region.Anti != o.Reciprocal
	count, ordered := o.Reorder(w, region.Contains)
	switch {
	case count != p.A.Rows:
		miscount := equation.WrongCount.Counting(count)
		miscount.Value = float64(p.A.Rows)
		return o, miscount
	case !ordered:
		return o, equation.NoOrdering.Failure()
	}
	return o, equation.Failure{}
}

// Solve sets x = U₂₁(E·U₁₁)⁻¹, and returns the number of sweeps.
func (f Form) Solve(
	w *dense.Workspace, p *equation.Problem, goal equation.Goal, x dense.Matrix,
) (int, equation.Failure) {
	defer w.Release(w.Mark())
	o, failure := f.order(w, p, goal)
	if failure.Failed() {
		return o.sweeps, failure
	}
	upper, lower, _, _ := o.Zt.Split(x.Rows)
	if f.Method == equation.Pencil && p.E.Present() {
		upper = w.Product(upper, p.E, dense.ABt)
	}
	var lu dense.LU
	if !lu.Factor(w, upper) {
		return o.sweeps, equation.SingularBasis.Failure()
	}
	lu.Solve(w, lower)
	if !lower.Finite() {
		return o.sweeps, equation.SingularBasis.Failure()
	}
	if f.Method == equation.Schur {
		p.Unfold(w, x, lower)
	} else {
		x.Combine(0.5, lower, 0.5, w.Transposed(lower))
	}
	return o.sweeps, equation.Failure{}
}

// Decompose balances p and returns its ordered form. After SingularBasis the
// form is complete all the same.
func (f Form) Decompose(
	w *dense.Workspace, p *equation.Problem, units balance.Units, goal equation.Goal,
) (o Ordered, failure equation.Failure) {
	b, failure := balance.New(w, p, units)
	if !failure.Failed() {
		o, failure = f.order(w, &b.Problem, goal)
	}
	if failure.Failed() {
		failure.Method = f.Method
		return o, failure
	}
	n := p.A.Rows
	o.Units = w.Floats(2 * n)
	for i := range o.Units {
		o.Units[i] = 1
	}
	costate := b.StateInverse
	if f.Method == equation.Pencil {
		costate = b.Equation
	}
	copy(o.Units, b.State)
	copy(o.Units[n:], costate)
	upper := o.Zt.View(0, 0, n, n)
	inverse := w.Clone(upper)
	if w.Invert(inverse) {
		o.RCond = w.RCond(upper, inverse)
	}
	// The basis is orthonormal, so a block that is small all over is singular too.
	if !(o.RCond*w.Norm1(upper) > dense.Eps) {
		return o, equation.SingularBasis.With(o.RCond)
	}
	return o, equation.Failure{}
}
