package newton

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/balance"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// influence is how a relative change Δ in one matrix of the data moves the
// residual: by weight·(UᵀΔᵀV + VᵀΔU)/2. It keeps UᵀU and VᵀV, at unit scale.
type influence struct {
	weight float64
	uu, vv dense.Matrix
}

func influenceOf(w *dense.Workspace, weight float64, u, v dense.Matrix) influence {
	gram := func(m dense.Matrix) dense.Matrix {
		scale := dense.UnitScale(m.Norm())
		m = w.Clone(m)
		m.Scaled(scale, m)
		weight /= scale
		return w.Product(m, m, dense.AtB|dense.Symmetric)
	}
	uu, vv := gram(u), gram(v)
	return influence{weight, uu, vv}
}

// Condition estimates ‖J‖₂/‖X‖, where J is the derivative of X by relative
// changes in each matrix of the data, all in Frobenius norms. J = Ω⁻¹·P, for
// the Lyapunov operator Ω of the closed loop, and power steps on J·Jᵀ find its norm.
func Condition(w *dense.Workspace, p *equation.Problem, x dense.Matrix) (float64, equation.Failure) {
	const powerSteps = 8
	e := equation.Evaluation{X: dense.Wide{Hi: x}, SkipResidual: true}
	if failure := e.Evaluate(w, p); failure.Failed() {
		return 0, failure
	}
	loop := e.ClosedLoop.Hi
	if !loop.Finite() {
		return 0, equation.Unrepresentable.Failure()
	}
	forward, failure := operatorOf(w, p.Discrete, loop, p.E)
	if failure.Failed() {
		return 0, failure
	}
	adjoint, failure := operatorOf(w, p.Discrete, w.Transposed(loop), w.Transposed(p.E))
	if failure.Failed() {
		return 0, failure
	}
	influences, largest := influencesAt(w, p, &e)
	if largest == 0 {
		return 0, equation.Failure{}
	}
	n := x.Rows
	y, z, half := w.Matrix(n, n), w.Matrix(n, n), w.Matrix(n, n)
	z.FillRandom(0.5)
	z.AddDiagonal(1)
	z.Symmetrize()
	normalize := func(m dense.Matrix) float64 {
		norm := m.Norm()
		m.Scaled(dense.Ratio(1, norm), m)
		return norm
	}
	normalize(z)
	var norm float64
	for range powerSteps {
		adjoint.solveUnbalanced(w, z)
		norm = math.Sqrt(normalize(z))
		y.Zero()
		for _, in := range influences {
			w.Mul(half, z, in.uu, dense.AB)
			w.MulAdd(y, (in.weight/largest)*(in.weight/largest), in.vv, half, dense.AB)
		}
		y.Symmetrize()
		forward.solveUnbalanced(w, y)
		norm *= math.Sqrt(normalize(y))
		y, z = z, y
	}
	condition := norm * (largest / x.Norm())
	if math.IsNaN(condition) {
		return 0, equation.Unrepresentable.Failure()
	}
	return condition, equation.Failure{}
}

func influencesAt(w *dense.Workspace, p *equation.Problem, e *equation.Evaluation) (all []influence, largest float64) {
	x, k, identity := e.X.Hi, e.K.Hi, w.Identity(p.A.Rows)
	carried, other := w.TimesOrSelf(x, p.E), w.Product(x, e.ClosedLoop.Hi, dense.AB)
	if p.Discrete {
		carried, other = other, carried
	}
	for _, block := range []struct {
		count      float64 // how often the matrix stands in the equation
		data, u, v dense.Matrix
	}{
		{1, p.Q.Hi, identity, identity}, {1, p.R.Hi, k, k}, {1, p.G, carried, carried},
		{2, p.A, identity, carried}, {2, p.E, identity, other}, {2, p.B, k, carried}, {2, p.Lt, k, identity},
	} {
		if block.data.Norm() > 0 && block.u.Norm() > 0 && block.v.Norm() > 0 {
			in := influenceOf(w, block.count*block.data.Norm(), block.u, block.v)
			all, largest = append(all, in), max(largest, in.weight)
		}
	}
	return all, largest
}

// operatorOf returns the Lyapunov operator of (a, e), ready for the direct solver.
func operatorOf(w *dense.Workspace, discrete bool, a, e dense.Matrix) (linear, equation.Failure) {
	balanced, failure := balance.New(w, &equation.Problem{Discrete: discrete, A: a, E: e}, balance.Balanced)
	l := linear{Problem: *balanced}
	if !failure.Failed() {
		failure = l.decompose(w)
	}
	return l, failure
}

// solveUnbalanced overwrites c with the direct solution, both in the caller's units.
func (l *linear) solveUnbalanced(w *dense.Workspace, c dense.Matrix) {
	c.ScaleSides(l.State, c, l.State)
	l.spectrum.Solve(w, l.Discrete, c)
	c.ScaleSides(l.Equation, c, l.Equation)
}
