package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// Evaluation is the equation's value at X. The caller sets the first group of
// fields, calls Evaluate or EvaluateWith, and reads the second.
type Evaluation struct {
	X                            dense.Wide
	Precision                    dense.Precision
	SkipResidual, SkipClosedLoop bool
	// WideGain solves for K in double-double, and leaves R̂ unfactored.
	WideGain bool
	// Plus flips the sign of the quadratic term.
	Plus bool
	// Product is X·E, or X·A in discrete time, if the caller has it.
	Product dense.Wide
	// Gain is computed, except for a K, an H, or an F with its C that it holds.
	Gain
	// Units, if not nil, scale both sides of each term for the second result of Relative.
	Units []float64

	Residual, ClosedLoop dense.Wide
	Norms, scaledNorms   Norms

	feedback dense.LU // of I + GX
}

// Norms are the Frobenius norms of the equation's terms. Linear is that of AᵀXE
// or AᵀXA; Descriptor is that of EᵀXE, in discrete time.
type Norms struct{ Q, Linear, Quadratic, Descriptor float64 }

// Term is a quadratic term that is given directly: Leftᵀ·Right, which changes
// the closed loop by Input·Right. With W the Product, a present G stands for
// Left = W, Right = G·W and Input = I; an absent Left, for Left = Right = InputᵀW.
type Term struct{ G, Left, Right, Input dense.Matrix }

// quadratic is a Term in the evaluation's precision. An absent input is I.
type quadratic struct {
	left, right dense.Wide
	input       dense.Wide
}

// Evaluate uses the quadratic term of p.
func (e *Evaluation) Evaluate(w *dense.Workspace, p *Problem) Failure {
	var terms [2]quadratic
	count := 0
	if p.B.Present() {
		if failure := e.completeGain(w, p); failure.Failed() {
			return failure
		}
		terms[0].left, terms[0].right, terms[0].input = e.Ht, e.K, p.WideB()
		count++
	}
	if p.G.Present() {
		e.MultiplyX(w, p)
		t := &terms[count]
		t.left = e.Product
		w.WideProduct(&t.right, &dense.Wide{Hi: p.G}, &t.left, dense.AB, e.Precision)
		if p.Discrete {
			if failure := e.closeLoop(w, p, &t.right); failure.Failed() {
				return failure
			}
		}
		count++
	}
	e.sum(w, p, terms[:count])
	return Failure{}
}

// completeGain computes those of H and K that the evaluation lacks.
func (e *Evaluation) completeGain(w *dense.Workspace, p *Problem) Failure {
	factored := e.K.Hi.Present() || e.Ft.Present()
	if !factored || !e.Ht.Hi.Present() {
		e.Couple(w, p, &e.X, e.Precision)
	}
	if e.WideGain {
		return e.solveWide(w, p)
	}
	if !factored && !p.Discrete && e.Weight.adoptDiagonal(p) {
		e.Hat = p.R
		return e.solveDiagonal(w)
	}
	if !factored {
		if failure := e.Factor(w, p, e.X.Hi, true); failure.Failed() {
			return failure
		}
	}
	if e.K.Hi.Present() {
		return Failure{}
	}
	return e.Solve(w)
}

// EvaluateWith uses t in place of the quadratic term of p.
func (e *Evaluation) EvaluateWith(w *dense.Workspace, p *Problem, t Term) {
	left, right := dense.Wide{Hi: t.Left}, dense.Wide{Hi: t.Right}
	switch {
	case t.G.Present():
		e.MultiplyX(w, p)
		left = e.Product
		w.WideProduct(&right, &dense.Wide{Hi: t.G}, &left, dense.AB, e.Precision)
	case !t.Left.Present():
		e.Couple(w, &Problem{Discrete: p.Discrete, A: p.A, E: p.E, B: t.Input}, &e.X, e.Precision)
		left, right = e.Ht, e.Ht
	}
	e.sum(w, p, []quadratic{{left, right, dense.Wide{Hi: t.Input}}})
}

// MultiplyX sets the Product, if it is absent.
func (e *Evaluation) MultiplyX(w *dense.Workspace, p *Problem) {
	switch n := p.multiplier(); {
	case e.Product.Hi.Present():
	case n.Hi.Present():
		w.WideProduct(&e.Product, &e.X, &n, dense.AB, e.Precision)
	default:
		e.Product = e.X
	}
}

// closeLoop multiplies right by (I + GX)⁻¹.
func (e *Evaluation) closeLoop(w *dense.Workspace, p *Problem, right *dense.Wide) Failure {
	factors := w.Matrix(p.A.Rows, p.A.Rows)
	e.feedback.Exchanges = w.Ints(p.A.Rows)
	defer w.Release(w.Mark())
	var loop, target dense.Wide
	w.WideClone(&loop, &dense.Wide{Hi: w.Identity(p.A.Rows)}, e.Precision)
	w.WideMulAdd(&loop, 1, &dense.Wide{Hi: p.G}, &e.X, dense.AB)
	if e.WideGain {
		solution, regular := solveRegular(w, loop, *right)
		right.Assign(solution)
		if !regular {
			return SingularWeight.Failure()
		}
		return Failure{}
	}
	factors.Copy(loop.Hi)
	if !e.feedback.Factor(w, factors) {
		return SingularWeight.Failure()
	}
	w.WideClone(&target, right, e.Precision)
	e.feedback.Solve(w, right.Hi)
	right.Lo.Zero()
	if e.Precision == dense.Plain {
		return Failure{}
	}
	return e.polish(w, &loop, right, &target, func(b dense.Matrix) { e.feedback.Solve(w, b) })
}

func (e *Evaluation) sum(w *dense.Workspace, p *Problem, terms []quadratic) {
	sign := -1.0
	if e.Plus {
		sign = 1
	}
	if !e.SkipClosedLoop {
		w.WideClone(&e.ClosedLoop, &dense.Wide{Hi: p.A, Lo: p.ALo}, e.Precision)
		for i := range terms {
			if t := &terms[i]; t.input.Hi.Present() {
				w.WideMulAdd(&e.ClosedLoop, sign, &t.input, &t.right, dense.AB)
			} else {
				w.WideAdd(&e.ClosedLoop, sign, &t.right)
			}
		}
	}
	if e.SkipResidual {
		return
	}
	w.WideClone(&e.Residual, &p.Q, e.Precision)
	e.Norms.Q, e.scaledNorms.Q = e.measure(w, p.Q.Hi)
	mark := w.Mark()
	if len(terms) > 0 {
		var term dense.Wide
		w.WideProduct(&term, &terms[0].left, &terms[0].right, dense.AtB|dense.Symmetric, e.Precision)
		if len(terms) > 1 {
			w.WideMulAdd(&term, 1, &terms[1].left, &terms[1].right, dense.AtB|dense.Symmetric)
		}
		e.Norms.Quadratic, e.scaledNorms.Quadratic = e.add(w, sign, &term)
		w.Release(mark)
	}
	if p.Discrete {
		e.addDescriptor(w, p.E)
		w.Release(mark)
	}
	e.addLinear(w, p)
	w.Release(mark)
}

func (e *Evaluation) addDescriptor(w *dense.Workspace, descriptor dense.Matrix) {
	term := &e.X
	if descriptor.Present() {
		var half, whole dense.Wide
		w.WideProduct(&half, &e.X, &dense.Wide{Hi: descriptor}, dense.AB, e.Precision)
		w.WideProduct(&whole, &dense.Wide{Hi: descriptor}, &half, dense.AtB|dense.Symmetric, e.Precision)
		term = &whole
	}
	e.Norms.Descriptor, e.scaledNorms.Descriptor = e.add(w, -1, term)
}

// addLinear comes last, because it spends the Product.
func (e *Evaluation) addLinear(w *dense.Workspace, p *Problem) {
	var term dense.Wide
	form := dense.AtB
	e.MultiplyX(w, p)
	if p.Discrete {
		form |= dense.Symmetric
	}
	w.WideProduct(&term, &dense.Wide{Hi: p.A, Lo: p.ALo}, &e.Product, form, e.Precision)
	e.Norms.Linear, e.scaledNorms.Linear = e.add(w, 1, &term)
	if !p.Discrete {
		w.WideAddTransposed(&e.Residual, &term)
	}
	e.Product = dense.Wide{}
}

func (e *Evaluation) add(w *dense.Workspace, sign float64, term *dense.Wide) (norm, scaledNorm float64) {
	w.WideAdd(&e.Residual, sign, term)
	return e.measure(w, term.Hi)
}

func (e *Evaluation) measure(w *dense.Workspace, term dense.Matrix) (norm, scaledNorm float64) {
	norm = term.Norm()
	if e.Units == nil {
		return norm, norm
	}
	return norm, w.NormIn(term, e.Units)
}

// Relative returns the residual's norm over the sum of the terms' norms, as they
// are and as scaled by the units.
func (e *Evaluation) Relative(w *dense.Workspace, p *Problem) (relative, scaledRelative float64) {
	norm, scaledNorm := e.measure(w, e.Residual.Hi)
	return e.Norms.relative(norm, p.Discrete), e.scaledNorms.relative(scaledNorm, p.Discrete)
}

func (n *Norms) relative(residual float64, discrete bool) float64 {
	second := n.Linear // AᵀXE stands twice
	if discrete {
		second = n.Descriptor
	}
	if sum := n.Q + n.Linear + second + n.Quadratic; dense.IsFinite(sum) {
		return dense.Ratio(residual, sum)
	}
	return residual / 4 / (n.Q/4 + n.Linear/4 + second/4 + n.Quadratic/4)
}
