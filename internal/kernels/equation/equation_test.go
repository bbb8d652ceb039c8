package equation_test

import (
	"testing"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

var orders = []int{1, 5, 13, 43}

func TestEvaluationAtTheSolution(t *testing.T) {
	testeq.Each(t, orders, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		for _, precision := range []dense.Precision{dense.Plain, dense.Extended} {
			e := equation.Evaluation{X: dense.Wide{Hi: tm.View(c.X)}, Precision: precision}
			testeq.Succeed(t, e.Evaluate(w, c.Problem()))
			tm.Near(t, "K", tm.Dense(e.K.Hi), c.K, 1e-13)
			tm.Near(t, "the closed loop", tm.Dense(e.ClosedLoop.Hi), c.Loop, 1e-13)
			if relative, _ := e.Relative(w, c.Problem()); !(relative < 1e-14) {
				t.Errorf("the relative residual is %g", relative)
			}
		}
	})
}

func TestExtendedResidualIsWithinItsNoise(t *testing.T) {
	testeq.Each(t, []int{4}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		want, _ := c.Exact().Evaluate(tm.Exact(c.X))
		e := equation.Evaluation{X: dense.Wide{Hi: tm.View(c.X)}, Precision: dense.Extended}
		testeq.Succeed(t, e.Evaluate(w, c.Problem()))
		miss := tm.Exact(tm.Dense(e.Residual.Hi)).Plus(tm.Exact(tm.Dense(e.Residual.Lo))).Minus(want)
		if got, noise := tm.Norm(miss.Round()), e.Noise(w, c.Problem()).Norm(); !(got <= 10*noise && noise < 1e-27) {
			t.Errorf("the residual is off by %g, and its noise is %g", got, noise)
		}
	})
}

func TestResponseIsTheDerivative(t *testing.T) {
	const step = 1e-7
	testeq.Each(t, []int{6}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		delta := tm.Scale(step, tm.NewRand(1).Symmetric(6))
		at := equation.Evaluation{X: dense.Wide{Hi: tm.View(c.X)}}
		moved := equation.Evaluation{X: dense.Wide{Hi: tm.View(tm.Add(c.X, delta))}}
		testeq.Succeed(t, at.Evaluate(w, c.Problem()))
		testeq.Succeed(t, moved.Evaluate(w, c.Problem()))
		response := at.Respond(w, c.Problem(), tm.View(delta))
		tm.Near(t, "ΔK", tm.Dense(response.Gain), tm.Sub(tm.Dense(moved.K.Hi), c.K), 100*step)
		at.Shift(w, c.Problem(), tm.View(delta))
		tm.Near(t, "the residual", tm.Dense(at.Residual.Hi), tm.Dense(moved.Residual.Hi), 100*step)
	})
}

func TestStandardFormHasTheSameSolution(t *testing.T) {
	testeq.Each(t, orders, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		form, failure := c.Problem().Standardize(w, false)
		testeq.Succeed(t, failure)
		a, g, q, y := tm.Dense(form.A), tm.Dense(form.G), tm.Dense(form.Q), tm.Mul(c.E.T(), c.X, c.E)
		got, want := tm.Add(q, tm.Mul(a.T(), y), tm.Mul(y, a)), tm.Mul(y, g, y)
		if c.Discrete {
			loop := tm.Inverse(tm.Add(tm.Identity(form.A.Rows), tm.Mul(g, y)))
			got, want = tm.Add(q, tm.Mul(a.T(), y, loop, a)), y
		}
		tm.Near(t, "the equation", got, want, 1e-11)
	})
}

func TestSingularMatricesAreToldFromGradedOnes(t *testing.T) {
	var w dense.Workspace
	var weight equation.Weight
	graded, singular := tm.Diagonal(1e-100, 1e100), tm.Rows([]float64{1, 2}, []float64{2, 4})
	_, failure := equation.InvertE(&w, tm.View(graded))
	testeq.Succeed(t, failure)
	_, failure = equation.InvertE(&w, tm.View(singular))
	testeq.Want(t, failure, equation.SingularE)
	_, gradedOK := weight.Factor(&w, tm.View(graded))
	_, singularOK := weight.Factor(&w, tm.View(singular))
	if !gradedOK || singularOK {
		t.Errorf("regular: %t for the graded weight, %t for the singular one", gradedOK, singularOK)
	}
}

func TestCertificateBoundsTheError(t *testing.T) {
	testeq.Each(t, []int{1, 6}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		const off = 1e-5
		p := c.Problem()
		p.Lt = dense.Matrix{}
		p.Q.Hi = tm.View(tm.Identity(p.A.Rows))
		solution, failure := riccati.Solve(w, p, &riccati.Config{})
		testeq.Succeed(t, failure)
		x := tm.View(tm.Scale(1+off, tm.Dense(solution.X)))
		e := equation.Evaluation{X: dense.Wide{Hi: x}}
		testeq.Succeed(t, e.Evaluate(w, p))
		certificate := e.Certificate(w, p, equation.Goal{})
		share := certificate.Share(w, e.Residual.Hi)
		if _, proven := certificate.Stabilizes(w, x, share); !proven || share < off {
			t.Errorf("an error of %g has the share %g, proven: %v", off, share, proven)
		}
	})
}

func TestCertificateRefusesTheUnstableRootAndAFreeState(t *testing.T) {
	var w dense.Workspace
	one := tm.Diagonal(1)
	p, e := testeq.Plain(false, tm.Diagonal(0), one, one, one), equation.Evaluation{X: dense.Wide{Hi: tm.View(tm.Diagonal(-1))}}
	testeq.Succeed(t, e.Evaluate(&w, p))
	certificate := e.Certificate(&w, p, equation.Goal{})
	if _, proven := certificate.Stabilizes(&w, e.X.Hi, 0); proven {
		t.Error("x = −1 solves 1 − x² = 0, but does not stabilize")
	}
	p.Q.Hi = tm.View(tm.Diagonal(0))
	if certificate = e.Certificate(&w, p, equation.Goal{}); certificate.Present() {
		t.Error("a state that costs nothing has no certificate")
	}
}

func TestDiagonalWeightDividesInDoubleDouble(t *testing.T) {
	var w dense.Workspace
	rng := tm.NewRand(2)
	b, x, r := rng.Normal(4, 3), rng.Definite(4), tm.Diagonal(3, 0.1, 7e5)
	e := equation.Evaluation{X: dense.Wide{Hi: tm.View(x)}, Precision: dense.Extended}
	testeq.Succeed(t, e.Evaluate(&w, testeq.Plain(false, x, b, x, r)))
	k := tm.Exact(tm.Dense(e.K.Hi)).Plus(tm.Exact(tm.Dense(e.K.Lo)))
	if defect := tm.Norm(tm.Exact(r).Times(k).Minus(tm.Exact(b.T()).Times(tm.Exact(x))).Round()); defect > 1e-29 {
		t.Errorf("RK differs from BᵀX by %g", defect)
	}
}
