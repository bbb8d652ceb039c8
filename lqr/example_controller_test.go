package lqr_test

import (
	"encoding/json"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

func ExampleRegulator() {
	a, b, q, r := doubleIntegrator()

	sol, err := lqr.Regulator(lqr.Continuous, a, b, q, r)
	check(err)
	show("K", sol.K)

	_, err = lqr.Regulator(lqr.Continuous, a, b, q, mat.NewDense(1, 1, []float64{-1}))
	fmt.Println(errors.Is(err, lqr.ErrIndefinite))
	// Output:
	// K =
	// [1.0000  2.0000]
	// true
}

// Only the position counts.
func ExampleWithOutputWeight() {
	a, b, _, r := doubleIntegrator()
	c, q := mat.NewDense(1, 2, []float64{1, 0}), mat.NewDense(1, 1, []float64{4})

	sol, err := lqr.Regulator(lqr.Continuous, a, b, q, r, lqr.WithOutputWeight(c, nil))
	check(err)
	show("K", sol.K)
	// Output:
	// K =
	// [2.0000  2.0000]
}

// The less the future counts, the less the regulator does.
func ExampleWithDiscount() {
	one := mat.NewDense(1, 1, []float64{1})
	for _, beta := range []float64{1, 0.5} {
		sol, err := lqr.Regulator(lqr.Discrete, one, one, one, one, lqr.WithDiscount(beta))
		check(err)
		fmt.Printf("β = %g: K = %.4f\n", beta, sol.K.At(0, 0))
	}
	// Output:
	// β = 1: K = 0.6180
	// β = 0.5: K = 0.4142
}

func ExampleWithDecayRate() {
	one, zero := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, nil)

	sol, err := lqr.Regulator(lqr.Continuous, zero, one, one, one, lqr.WithDecayRate(3))
	check(err)
	poles, err := sol.Poles()
	check(err)
	fmt.Printf("pole at %.4f\n", real(poles[0]))
	// Output:
	// pole at -6.1623
}

func ExampleLeastGamma() {
	half, one := mat.NewDense(1, 1, []float64{0.5}), mat.NewDense(1, 1, []float64{1})

	gamma, err := lqr.LeastGamma(lqr.Discrete, half, one, one, one, one)
	check(err)
	fmt.Printf("%.4f\n", gamma)
	// Output:
	// 1.1180
}

// An inverted pendulum, with a disturbance on its angle.
func ExampleHInfinity() {
	a, b := mat.NewDense(2, 2, []float64{0, 1, 2, -0.1}), mat.NewVecDense(2, []float64{0, 1})
	q, r := mat.NewDiagDense(2, []float64{1, 1}), mat.NewDiagDense(1, []float64{1})
	w := mat.NewVecDense(2, []float64{1, 0})

	least, err := lqr.LeastGamma(lqr.Continuous, a, b, q, r, w)
	check(err)
	sol, err := lqr.HInfinity(lqr.Continuous, a, b, q, r, w, 1.1*least)
	check(err)
	fmt.Printf("least level %.4f, K = %.1f\n", least, mat.Formatted(sol.K))

	_, err = lqr.HInfinity(lqr.Continuous, a, b, q, r, w, 1.5)
	fmt.Println(errors.Is(err, lqr.ErrInfeasible))
	// Output:
	// least level 1.7154, K = [22.2  13.5]
	// true
}

func ExampleReferenceGain() {
	a, b, _, _ := doubleIntegrator()
	position, k := mat.NewDense(1, 2, []float64{1, 0}), mat.NewDense(1, 2, []float64{3, 2})

	n, err := lqr.ReferenceGain(lqr.Continuous, a, b, position, k)
	check(err)
	show("N", n)
	// Output:
	// N =
	// [3.0000]
}

func ExampleAddInputDelay() {
	a, b := mat.NewDense(1, 1, []float64{0.9}), mat.NewDense(1, 1, []float64{0.5})

	aa, ba, err := lqr.AddInputDelay(a, b, 2)
	check(err)
	show("A", aa)
	show("Bᵀ", ba.T())
	// Output:
	// A =
	// ⎡0.9000  0.5000  0.0000⎤
	// ⎢0.0000  0.0000  1.0000⎥
	// ⎣0.0000  0.0000  0.0000⎦
	// Bᵀ =
	// [0.0000  0.0000  1.0000]
}

// An integrator gets the last input for 0.03 s, and the new one for the rest of the step.
func ExampleDiscretizeDelayed() {
	a, b := mat.NewDense(1, 1, nil), mat.NewDense(1, 1, []float64{1})

	ad, bd, err := lqr.DiscretizeDelayed(a, b, 0.1, 0.03)
	check(err)
	show("Ad", ad)
	show("Bdᵀ", bd.T())
	// Output:
	// Ad =
	// ⎡1.0000  0.0300⎤
	// ⎣0.0000  0.0000⎦
	// Bdᵀ =
	// [0.0700  1.0000]
}

func ExampleLQG() {
	a, b, q, r := doubleIntegrator()
	position := mat.NewDense(1, 2, []float64{1, 0})

	sol, err := lqr.Regulator(lqr.Continuous, a, b, q, r)
	check(err)
	est, err := lqr.Kalman(lqr.Continuous, a, position, mat.NewDiagDense(2, []float64{2, 1}), r)
	check(err)
	controller, err := lqr.LQG(lqr.Continuous, a, b, position, sol.K, est)
	check(err)
	show("A", controller.A)
	show("Bᵀ", controller.B.T())
	show("C", controller.C)
	// Output:
	// A =
	// ⎡-2.0000   1.0000⎤
	// ⎣-2.0000  -2.0000⎦
	// Bᵀ =
	// [2.0000  1.0000]
	// C =
	// [-1.0000  -2.0000]
}

// For an integrator, K = √(q/r). A forward derivative gives the effect of one change,
// and a reverse one the gradient of one number.
func ExampleDifferentiate() {
	a, one := mat.NewDense(1, 1, nil), mat.NewDense(1, 1, []float64{1})
	q := mat.NewDense(1, 1, []float64{4})
	sol, err := lqr.CARE(a, one, q, one)
	check(err)

	d, err := lqr.Differentiate(lqr.Continuous, a, one, q, one, sol.X)
	check(err)
	_, dk, err := d.Forward(lqr.Change{Q: one})
	check(err)
	show("K's change with q", dk)
	gradient, err := d.Reverse(nil, one)
	check(err)
	show("K's gradient in r", gradient.R)
	// Output:
	// K's change with q =
	// [0.2500]
	// K's gradient in r =
	// [-1.0000]
}

func ExampleSolution_MarshalJSON() {
	a, b, q, r := doubleIntegrator()
	sol, err := lqr.Regulator(lqr.Continuous, a, b, q, r)
	check(err)

	text, err := json.Marshal(sol)
	check(err)
	var loaded lqr.Solution
	check(json.Unmarshal(text, &loaded))
	fmt.Println(mat.Equal(loaded.K, sol.K))
	// Output:
	// true
}

// A Solver overwrites its destination, so a result that must last is cloned.
func ExampleSolution_Clone() {
	a, b, q, r := doubleIntegrator()
	var solver lqr.Solver
	var sol lqr.Solution

	check(solver.Regulator(&sol, lqr.Continuous, a, b, q, r))
	kept := sol.Clone()
	check(solver.Regulator(&sol, lqr.Continuous, a, b, q, r, lqr.WithDecayRate(5)))
	show("the first K", kept.K)
	// Output:
	// the first K =
	// [1.0000  2.0000]
}
