package riccati

import "github.com/riccati/riccati/internal/kernels/dense"

// Evaluation is the equation's value at X. The caller sets the first group of
// fields, calls Evaluate or EvaluateWith, and reads the second.
type Evaluation struct {
	X                            dense.Wide
	Precision                    dense.Precision
	SkipResidual, SkipClosedLoop bool
	// Plus flips the sign of the quadratic term.
	Plus bool
	// Product is X·E, or X·A in discrete time. It is computed if it is absent.
	Product dense.Wide
	// Gain is computed too, but for a K, an H, or an F with its C that it holds.
	Gain

	Residual, ClosedLoop dense.Wide
	// Linear is AᵀXE or AᵀXA; Descriptor is EᵀXE, in discrete time.
	Linear, Quadratic, Descriptor dense.Wide

	feedback dense.LU // of I + GX
}

// Term is a quadratic term that is given directly: Leftᵀ·Right, which changes
// the closed loop by Input·Right. With W the Product, a present G stands for
// Left = W, Right = G·W and Input = I; an absent Left, for Left = Right = InputᵀW.
type Term struct{ G, Left, Right, Input dense.Matrix }

// Evaluate uses the quadratic term of p.
func (e *Evaluation) Evaluate(w *dense.Workspace, p *Problem, f *Failure) bool {
	e.begin(w, p)
	if p.B.Present() {
		known := e.K.Hi.Present() || e.Ft.Present()
		if !known || !e.Ht.Hi.Present() {
			e.Couple(w, p, e.X, e.Precision)
		}
		if !known && !e.Factor(w, p, e.X.Hi, true, f) || !e.K.Hi.Present() && !e.Solve(w, f) {
			return false
		}
		e.addQuadratic(w, e.Ht, e.K, p.B)
	}
	if p.G.Present() {
		right := w.WideProduct(dense.Wide{Hi: p.G}, e.MultiplyX(w, p), dense.AB, e.Precision)
		if p.Discrete && !e.closeLoop(w, p, &right, f) {
			return false
		}
		e.addQuadratic(w, e.Product, right, dense.Matrix{})
	}
	e.finish(w, p)
	return true
}

// EvaluateWith uses t in place of the quadratic term of p.
func (e *Evaluation) EvaluateWith(w *dense.Workspace, p *Problem, t Term) {
	e.begin(w, p)
	left, right := dense.Wide{Hi: t.Left}, dense.Wide{Hi: t.Right}
	switch {
	case t.G.Present():
		left = e.MultiplyX(w, p)
		right = w.WideProduct(dense.Wide{Hi: t.G}, left, dense.AB, e.Precision)
	case !t.Left.Present():
		e.Couple(w, &Problem{Discrete: p.Discrete, A: p.A, E: p.E, B: t.Input}, e.X, e.Precision)
		left, right = e.Ht, e.Ht
	}
	e.addQuadratic(w, left, right, t.Input)
	e.finish(w, p)
}

// MultiplyX returns the Product.
func (e *Evaluation) MultiplyX(w *dense.Workspace, p *Problem) dense.Wide {
	if !e.Product.Hi.Present() {
		e.Product = e.X
		if n := p.multiplier(); n.Present() {
			e.Product = w.WideProduct(e.X, dense.Wide{Hi: n}, dense.AB, e.Precision)
		}
	}
	return e.Product
}

func (e *Evaluation) sign() float64 {
	if e.Plus {
		return 1
	}
	return -1
}

func (e *Evaluation) begin(w *dense.Workspace, p *Problem) {
	if !e.SkipClosedLoop {
		e.ClosedLoop = w.WideClone(dense.Wide{Hi: p.A}, e.Precision)
	}
}

// closeLoop multiplies right by (I + GX)⁻¹.
func (e *Evaluation) closeLoop(w *dense.Workspace, p *Problem, right *dense.Wide, f *Failure) (ok bool) {
	loop := w.WideClone(dense.Wide{Hi: w.Identity(p.A.Rows)}, e.Precision)
	w.WideMulAdd(loop, 1, dense.Wide{Hi: p.G}, e.X, dense.AB)
	if e.feedback, ok = w.FactorLU(w.Clone(loop.Hi)); !ok {
		return f.set(SingularWeight, 0)
	}
	target := *right
	*right = w.WideClone(dense.Wide{Hi: target.Hi}, e.Precision)
	e.feedback.Solve(w, right.Hi)
	return e.Precision == dense.Plain || polish(w, loop, *right, target, func(b dense.Matrix) { e.feedback.Solve(w, b) }, f)
}

func (e *Evaluation) addQuadratic(w *dense.Workspace, left, right dense.Wide, input dense.Matrix) {
	switch {
	case e.SkipResidual:
	case e.Quadratic.Hi.Present():
		w.WideMulAdd(e.Quadratic, 1, left, right, dense.AtB|dense.Symmetric)
	default:
		e.Quadratic = w.WideProduct(left, right, dense.AtB|dense.Symmetric, e.Precision)
	}
	switch {
	case e.SkipClosedLoop:
	case input.Present():
		w.WideMulAdd(e.ClosedLoop, e.sign(), dense.Wide{Hi: input}, right, dense.AB)
	default:
		w.WideAdd(e.ClosedLoop, e.sign(), right)
	}
}

func (e *Evaluation) finish(w *dense.Workspace, p *Problem) {
	if e.SkipResidual {
		return
	}
	a, product := dense.Wide{Hi: p.A}, e.MultiplyX(w, p)
	e.Residual = w.WideClone(p.Q, e.Precision)
	if p.Discrete {
		e.Linear, e.Descriptor = w.WideProduct(a, product, dense.AtB|dense.Symmetric, e.Precision), e.X
		if descriptor := (dense.Wide{Hi: p.E}); p.E.Present() {
			e.Descriptor = w.WideProduct(descriptor, w.WideProduct(e.X, descriptor, dense.AB, e.Precision), dense.AtB|dense.Symmetric, e.Precision)
		}
		w.WideAdd(e.Residual, -1, e.Descriptor)
	} else {
		e.Linear = w.WideProduct(a, product, dense.AtB, e.Precision)
		mark := w.Mark()
		w.WideAdd(e.Residual, 1, w.WideTransposed(e.Linear))
		w.Release(mark)
	}
	w.WideAdd(e.Residual, 1, e.Linear)
	if e.Quadratic.Hi.Present() {
		w.WideAdd(e.Residual, e.sign(), e.Quadratic)
	}
}

// Norms are the Frobenius norms of the equation's terms.
type Norms struct{ Q, Linear, Quadratic, Descriptor float64 }

// Measure returns the norms of the terms, and the residual's norm over their
// sum. Each is first scaled on both sides by units, unless that is nil.
func (e *Evaluation) Measure(w *dense.Workspace, p *Problem, units []float64) (norms Norms, relative float64) {
	norms = Norms{
		normIn(w, p.Q.Hi, units), normIn(w, e.Linear.Hi, units),
		normIn(w, e.Quadratic.Hi, units), normIn(w, e.Descriptor.Hi, units),
	}
	second := norms.Linear // AᵀXE stands twice
	if p.Discrete {
		second = norms.Descriptor
	}
	return norms, dense.Ratio(normIn(w, e.Residual.Hi, units)/4, norms.Q/4+norms.Linear/4+second/4+norms.Quadratic/4)
}

// normIn returns the norm of diag(units)·m·diag(units).
func normIn(w *dense.Workspace, m dense.Matrix, units []float64) float64 {
	if units == nil || m.Empty() {
		return m.Norm()
	}
	defer w.Release(w.Mark())
	scaled := w.Matrix(m.Rows, m.Cols)
	scaled.ScaleSides(units, m, units)
	return scaled.Norm()
}
