package lqr_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

// Newton's method from Gain, Residual and Lyapunov. The residual's exponent
// doubles at each step.
func Example_newton() {
	const d = lqr.Continuous
	a, b, q, r := doubleIntegrator()
	x := mat.NewSymDense(2, []float64{3, 2, 2, 3}) // any X whose gain stabilizes

	for range 5 {
		gain, err := lqr.Gain(d, a, b, r, x)
		check(err)
		res, err := lqr.Residual(d, a, b, q, r, x, lqr.WithGain(gain))
		check(err)
		step, err := lqr.Lyapunov(d, res.ClosedLoop, res.Matrix)
		check(err)
		x.AddSym(x, step)
		fmt.Printf("residual %.0e\n", res.Relative)
	}
	show("X", x)
	// Output:
	// residual 3e-01
	// residual 8e-02
	// residual 8e-03
	// residual 1e-04
	// residual 2e-08
	// X =
	// ⎡2.0000  1.0000⎤
	// ⎣1.0000  2.0000⎦
}

func ExampleGain() {
	a, b, x, r := doubleIntegrator()

	gain, err := lqr.Gain(lqr.Discrete, a, b, r, x, lqr.WithOutputs(lqr.OutputK|lqr.OutputProduct))
	check(err)
	fmt.Printf("R + BᵀXB = %.4f², by %v\n", gain.C.At(0, 0), gain.Factorization)
	show("XA", gain.Product)
	// Output:
	// R + BᵀXB = 1.7321², by Cholesky
	// XA =
	// ⎡0.0000  1.0000⎤
	// ⎣0.0000  0.0000⎦
}

// R = 4 has the factor 2, and b was divided by that beforehand.
func ExampleWithPrescaled() {
	a, _, x, _ := doubleIntegrator()
	factor, scaled := mat.NewDense(1, 1, []float64{2}), mat.NewVecDense(2, []float64{0, 0.5})

	gain, err := lqr.Gain(lqr.Continuous, a, scaled, nil, x, lqr.WithFactoredR(factor), lqr.WithPrescaled())
	check(err)
	show("K", gain.K)
	// Output:
	// K =
	// [0.0000  0.5000]
}

// In an H∞ design the disturbance is a second input, with the weight −γ².
func ExampleFactorizeLDL() {
	one, b := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 2, []float64{1, 1})

	r, err := lqr.FactorizeLDL(mat.NewDiagDense(2, []float64{1, -4}))
	check(err)
	sol, err := lqr.CARE(one, b, one, r)
	check(err)
	show("K", sol.K)
	// Output:
	// K =
	// ⎡ 3.0972⎤
	// ⎣-0.7743⎦
}

// Even the nearest float64 to the solution leaves a residual, which only
// extended precision can measure.
func ExampleResidual() {
	one := mat.NewDense(1, 1, []float64{1})
	x := mat.NewDense(1, 1, []float64{1.618033988749895})

	res, err := lqr.Residual(lqr.Discrete, one, one, one, one, x, lqr.WithExtendedPrecision())
	check(err)
	fmt.Printf("residual %.3e, closed loop %.4f\n", res.Matrix.At(0, 0), res.ClosedLoop.At(0, 0))
	// Output:
	// residual -4.640e-17, closed loop 0.3820
}

// Four ways to give the same quadratic term, here with a plus sign.
func ExampleWithQuadratic() {
	one := mat.NewDense(1, 1, []float64{1})
	x := mat.NewDense(1, 1, []float64{3})

	for _, term := range []lqr.Term{lqr.TermG(one), lqr.TermD(one), lqr.TermF(x, one), lqr.TermHK(x, x)} {
		res, err := lqr.Residual(lqr.Continuous, one, one, one, nil, x, lqr.WithQuadratic(term), lqr.WithPlusSign())
		check(err)
		fmt.Printf("%g from %+v\n", res.Matrix.At(0, 0), res.Norms)
	}
	// Output:
	// 16 from {Linear:3 Quadratic:9 Descriptor:0 Constant:1}
	// 16 from {Linear:3 Quadratic:9 Descriptor:0 Constant:1}
	// 16 from {Linear:3 Quadratic:9 Descriptor:0 Constant:1}
	// 16 from {Linear:3 Quadratic:9 Descriptor:0 Constant:1}
}

// The controllability Gramian solves AP + PAᵀ + BBᵀ = 0.
func ExampleLyapunov() {
	a := mat.NewDense(2, 2, []float64{0, 1, -2, -1})
	b := mat.NewDense(2, 1, []float64{0, 1})

	p, err := lqr.Lyapunov(lqr.Continuous, a, nil, lqr.WithTranspose(), lqr.WithFactoredQ(b.T()))
	check(err)
	show("P", p)
	// Output:
	// P =
	// ⎡0.2500  0.0000⎤
	// ⎣0.0000  0.5000⎦
}

// The eigenvalues of B⁻¹A are the closed loop's poles and their mirror images.
func ExamplePencil() {
	a, b, q, r := mat.NewDense(1, 1, []float64{3}), mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, []float64{16}), mat.NewDense(1, 1, []float64{1})

	pencil, err := lqr.Pencil(lqr.Continuous, a, b, q, r, lqr.WithPencilTolerance(1e-12))
	check(err)
	var quotient mat.Dense
	check(quotient.Solve(pencil.B, pencil.A))
	show("B⁻¹A", &quotient)
	// Output:
	// B⁻¹A =
	// ⎡  3.0000  -1.0000⎤
	// ⎣-16.0000  -3.0000⎦
}

// The spectral factorization problem of G(s) = 1/2 + 3/(2(s + 1)).
func ExampleWithSpectral() {
	a, b := mat.NewDense(1, 1, []float64{-1}), mat.NewDense(1, 1, []float64{1.5})
	c, d := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, []float64{0.5})

	sol, err := lqr.CARE(a, nil, mat.NewDense(1, 1, nil), nil, lqr.WithSpectral(c, d), lqr.WithCrossWeight(b), lqr.WithTranspose())
	check(err)
	show("the factor's zero", sol.ClosedLoop)
	// Output:
	// the factor's zero =
	// [-2.0000]
}

func ExampleOrderedSchur() {
	one := mat.NewDense(1, 1, []float64{1})

	form, err := lqr.OrderedSchur(lqr.Discrete, one, one, one, one, lqr.WithInverseSymplectic(), lqr.WithoutScaling())
	check(err)
	fmt.Printf("eigenvalues %.4f\nX = U₂₁/U₁₁ = %.4f\n", form.Eigenvalues, form.U.At(1, 0)/form.U.At(0, 0))
	// Output:
	// eigenvalues [(0.3820+0.0000i) (2.6180+0.0000i)]
	// X = U₂₁/U₁₁ = 1.6180
}

// The nearer a slow plant is to an integrator, the more X depends on A.
func ExampleCondition() {
	one := mat.NewDense(1, 1, []float64{1})

	for _, pole := range []float64{0.5, 0.999} {
		a := mat.NewDense(1, 1, []float64{pole})
		sol, err := lqr.DARE(a, nil, one, nil)
		check(err)
		condition, err := lqr.Condition(lqr.Discrete, a, nil, one, nil, sol.X)
		check(err)
		fmt.Printf("pole %g: condition %.1f\n", pole, condition)
	}
	// Output:
	// pole 0.5: condition 1.2
	// pole 0.999: condition 998.5
}
