package lyapunov

import "github.com/riccati/riccati/internal/kernels/dense"

// Powers is a stable pencil's equation in the form X = MᵀXM + ρ·SᵀCS, with M, M², M⁴, …
// kept until they vanish. It solves for any C, and the adjoint equation too.
type Powers struct {
	Proof
	form fixedForm
	// stack has the powers one above the other.
	stack dense.Matrix
}

// NewPowers squares until the tail is below the given relative error. It reports
// false where Square would, or its Proof would not be Accurate.
func NewPowers(w *dense.Workspace, region Region, a, e dense.Matrix, tail float64) (Powers, bool) {
	form, ok := fixedFormOf(w, region, 0, a, e)
	if !ok {
		return Powers{}, false
	}
	p, n := Powers{form: form}, a.Rows
	var kept [maxSquarings]dense.Matrix
	var watch powerWatch
	for count, m := 0, form.m; count < maxSquarings && watch.observe(w, m); count++ {
		kept[count] = m
		if p.Proof = watch.proof(form.gain); watch.stable && p.Tail <= tail {
			p.stack = w.Matrix((count+1)*n, n)
			for k, power := range kept[:count+1] {
				p.stack.RowRange(k*n, (k+1)*n).Copy(power)
			}
			return p, p.Accurate()
		}
		m = w.Product(m, m, dense.AB)
	}
	return p, false
}

// Keep returns p with its matrices copied by keep, so that it outlives the Workspace.
func (p Powers) Keep(keep func(dense.Matrix) dense.Matrix) Powers {
	p.form.m, p.form.inverse, p.stack = dense.Matrix{}, keep(p.form.inverse), keep(p.stack)
	return p
}

// Solve overwrites c with the solution X.
func (p *Powers) Solve(w *dense.Workspace, c dense.Matrix) {
	p.form.transform(w, c)
	for k := 0; k < p.stack.Rows; k += c.Rows {
		addCongruence(w, c, p.stack.RowRange(k, k+c.Rows))
	}
}

// SolveAdjoint is Solve for the transposed pencil.
func (p *Powers) SolveAdjoint(w *dense.Workspace, c dense.Matrix) {
	defer w.Release(w.Mark())
	transposed := w.Matrix(c.Rows, c.Rows)
	for k := 0; k < p.stack.Rows; k += c.Rows {
		transposed.Transpose(p.stack.RowRange(k, k+c.Rows))
		addCongruence(w, c, transposed)
	}
	form := fixedForm{inverse: w.Transposed(p.form.inverse), weight: p.form.weight}
	form.transform(w, c)
}
