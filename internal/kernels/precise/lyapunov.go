package precise

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Operator is the Lyapunov operator of a pencil (A, E), ready to be solved with.
type Operator struct {
	discrete bool
	// form is that of E⁻¹A.
	form     schurForm
	eInverse dense.Wide
}

// NewOperator decomposes (a, e), and reports false if that fails.
func NewOperator(w *dense.Workspace, discrete bool, a dense.Wide, e dense.Matrix) (Operator, bool) {
	n := a.Hi.Rows
	o := Operator{discrete: discrete, form: newSchurForm(w, n)}
	if e.Present() {
		var regular bool
		o.eInverse, regular = w.WideSolve(dense.Wide{Hi: e}, dense.Wide{Hi: w.Identity(n)})
		if !regular {
			return o, false
		}
		a, _ = w.WideSolve(dense.Wide{Hi: e}, a)
	}
	o.form.t.re.Assign(a)
	inRange := (a.Hi.MaxAbs() == 0 || dense.Moderate(a.Hi.Norm())) && (!e.Present() || dense.Moderate(e.Norm()))
	return o, inRange && o.form.decompose(w)
}

// Solve overwrites the double-double c with the solution X.
func (o *Operator) Solve(w *dense.Workspace, c dense.Wide) {
	defer w.Release(w.Mark())
	zh, y := &o.form.zh, newComplex(w, o.form.n, o.form.n)
	mark := w.Mark()
	re, im := w.Exact(c, zh.re, dense.ABt), w.Exact(c, zh.im, dense.ABt) // C·Z = re − i·im
	w.WideMulAdd(&y.re, 1, &zh.re, &re, dense.AB)
	w.WideMulAdd(&y.re, 1, &zh.im, &im, dense.AB)
	w.WideMulAdd(&y.im, 1, &zh.im, &re, dense.AB)
	w.WideMulAdd(&y.im, -1, &zh.re, &im, dense.AB)
	w.Release(mark)
	o.solveTriangular(w, &y)
	re, im = w.Exact(y.re, zh.re, dense.AB), w.Exact(y.re, zh.im, dense.AB) // Y·Zh = re + i·im
	w.WideMulAdd(&re, -1, &y.im, &zh.im, dense.AB)
	w.WideMulAdd(&im, 1, &y.im, &zh.re, dense.AB)
	x := w.Exact(zh.re, re, dense.AtB)
	w.WideMulAdd(&x, 1, &zh.im, &im, dense.AtB)
	if o.eInverse.Hi.Present() {
		x = w.Congruence(o.eInverse, x)
	}
	w.WideSymmetrize(x)
	c.Assign(x)
}

// solveTriangular turns y from C into the Y of TᴴY + YT + C = 0, or of TᴴYT − Y + C = 0.
func (o *Operator) solveTriangular(w *dense.Workspace, y *complexMatrix) {
	defer w.Release(w.Mark())
	t, n := &o.form.t, o.form.n
	carried := y // what Tᴴ multiplies: Y, or YT in discrete time
	if o.discrete {
		product := newComplex(w, n, n)
		carried = &product
	}
	for i := 0; i < n && !w.Stopped(); i++ {
		for j := range n {
			known, row := y.at(i, j), dd.Complex{}
			for k := range i {
				known = known.AddMul(t.at(k, i).Conj(), carried.at(k, j))
			}
			for k := range j {
				row = row.AddMul(y.at(i, k), t.at(k, j))
			}
			left, right := t.at(i, i).Conj(), t.at(j, j)
			if !o.discrete {
				y.set(i, j, known.Add(row).Div(left.Add(right)).Neg())
				continue
			}
			entry := known.AddMul(left, row).Div(one.AddMul(left.Neg(), right))
			y.set(i, j, entry)
			carried.set(i, j, row.AddMul(entry, right))
		}
	}
}

// depth returns Σ log(margin) over the poles, which is NaN unless each lies in
// the region by more than its rounding.
func (o *Operator) depth(region lyapunov.Region) (depth float64) {
	const clearOfNoise = 1e3
	for k := range o.form.n {
		distance := margin(region, o.form.t.at(k, k), one)
		if !(distance > clearOfNoise*dd.Eps*o.form.norm) {
			return math.NaN()
		}
		depth += math.Log(distance)
	}
	return depth
}

// IsStable reports whether the pencil (A, E) of p is, by more than rounding.
func IsStable(w *dense.Workspace, p *equation.Problem) bool {
	if p.A.Rows > MaxOrder {
		return false
	}
	defer w.Release(w.Mark())
	o, decomposed := NewOperator(w, p.Discrete, p.WideA(), p.E)
	return decomposed && !math.IsNaN(o.depth(lyapunov.Region{Discrete: p.Discrete}))
}

// Lyapunov solves a balanced problem without B and G, and returns X in its units.
func Lyapunov(w *dense.Workspace, p *balance.Problem) (dense.Matrix, equation.Failure) {
	const passes = 4
	n := p.A.Rows
	if n > MaxOrder {
		return dense.Matrix{}, equation.Unresolved()
	}
	x := w.WideZeros(n, n)
	o, ok := NewOperator(w, p.Discrete, p.WideA(), p.E)
	if !ok || !o.regular(w, p) {
		return x.Hi, equation.Unresolved()
	}
	var size float64
	for mark, pass := w.Mark(), 0; pass < passes; pass++ {
		e := equation.Evaluation{X: x, Precision: dense.Extended, SkipClosedLoop: true}
		e.Evaluate(w, &p.Problem) // only a quadratic term can fail
		o.Solve(w, e.Residual)
		w.WideAdd(&x, 1, &e.Residual)
		scale := p.Yardstick(w, x.Hi)
		if pass > 0 && !scale.Resolves(&e, p.E) {
			return x.Hi, equation.Unrepresentable.Failure()
		}
		size = max(scale.Relative(w, e.Residual.Hi), scale.Relative(w, o.noiseIn(w, &p.Problem, &e).Hi))
		w.Release(mark)
	}
	if !(size <= equation.Trusted) {
		return x.Hi, equation.Inaccurate.With(size)
	}
	return x.Hi, equation.Failure{}
}

// regular reports whether the operator solves a random right side, which lies
// outside the range of a singular one.
func (o *Operator) regular(w *dense.Workspace, p *balance.Problem) bool {
	const maxDefect = 1e-3
	defer w.Release(w.Mark())
	probe := p.Problem
	probe.Q = w.WideZeros(o.form.n, o.form.n)
	probe.Q.Hi.FillRandom(1)
	probe.Q.Hi.Symmetrize()
	e := equation.Evaluation{X: w.WideCopy(probe.Q), Precision: dense.Extended, SkipClosedLoop: true}
	o.Solve(w, e.X)
	e.Evaluate(w, &probe)
	return max(e.Residual.Hi.Norm(), e.Noise(w, &probe).Norm()) < maxDefect*probe.Q.Hi.Norm()
}

// noiseIn returns how far the rounding of the residual can move X.
func (o *Operator) noiseIn(w *dense.Workspace, p *equation.Problem, e *equation.Evaluation) dense.Wide {
	noise := w.WideCopy(dense.Wide{Hi: e.Noise(w, p)})
	o.Solve(w, noise)
	return noise
}
