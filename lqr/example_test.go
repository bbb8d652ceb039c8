package lqr_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

// check ends an example at an error.
func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// show prints a matrix to four decimals, without the sign of a rounded zero.
func show(name string, m mat.Matrix) {
	var rounded mat.Dense
	rounded.Apply(func(_, _ int, v float64) float64 { return (v + 1e6) - 1e6 }, m)
	fmt.Printf("%s =\n%.4f\n", name, mat.Formatted(&rounded, mat.Squeeze()))
}

// doubleIntegrator is a unit mass pushed by a force, with weights on its position,
// its speed and the force.
func doubleIntegrator() (a, b, q, r mat.Matrix) {
	return mat.NewDense(2, 2, []float64{0, 1, 0, 0}), mat.NewDense(2, 1, []float64{0, 1}),
		mat.NewDiagDense(2, []float64{1, 2}), mat.NewDiagDense(1, []float64{1})
}

func ExampleCARE() {
	a := mat.NewDense(2, 2, []float64{0, 1, 0, 0})
	b := mat.NewDense(2, 1, []float64{0, 1})
	q := mat.NewDiagDense(2, []float64{1, 0})
	r := mat.NewDiagDense(1, []float64{1})

	sol, err := lqr.CARE(a, b, q, r)
	check(err)
	poles, err := sol.Poles()
	check(err)
	show("K", sol.K)
	fmt.Printf("poles %.4f\nresidual below 1e-15: %v\n", poles, sol.Residual < 1e-15)
	// Output:
	// K =
	// [1.0000  1.4142]
	// poles [(-0.7071-0.7071i) (-0.7071+0.7071i)]
	// residual below 1e-15: true
}

func ExampleDARE() {
	one := mat.NewDense(1, 1, []float64{1})

	sol, err := lqr.DARE(one, one, one, one)
	check(err)
	fmt.Println(sol.X.At(0, 0)) // the golden ratio, to the last digit
	// Output:
	// 1.618033988749895
}

// This is the example of SLICOT's SB02MD.
func ExampleWithG() {
	a := mat.NewDense(2, 2, []float64{0, 1, 0, 0})
	q := mat.NewDiagDense(2, []float64{1, 2})
	g := mat.NewDiagDense(2, []float64{0, 1})

	sol, err := lqr.CARE(a, nil, q, nil, lqr.WithG(g), lqr.WithMethod(lqr.MethodSchur))
	check(err)
	show("X", sol.X)
	// Output:
	// X =
	// ⎡2.0000  1.0000⎤
	// ⎣1.0000  2.0000⎦
}

// This is the example of SLICOT's SG02ND. Both weights are factored, and R = 0.
func ExampleWithFactoredR() {
	a := mat.NewDense(2, 2, []float64{2, -1, 1, 0})
	b := mat.NewDense(2, 1, []float64{1, 0})
	c := mat.NewDense(3, 2, []float64{0, 0, 0, 0, 0, 1})
	d := mat.NewDense(3, 1, []float64{0, 0, 0})
	problem := []lqr.Option{lqr.WithFactoredQ(c), lqr.WithFactoredR(d)}

	sol, err := lqr.DARE(a, b, nil, nil, problem...)
	check(err)
	gain, err := lqr.Gain(lqr.Discrete, a, b, nil, sol.X, problem...)
	check(err)
	show("X", sol.X)
	show("K", gain.K)
	// Output:
	// X =
	// ⎡1.0000  0.0000⎤
	// ⎣0.0000  1.0000⎦
	// K =
	// [2.0000  -1.0000]
}

// A mass of 4 kg stands on the left side of its equation of motion.
func ExampleWithE() {
	a, b, q, r := doubleIntegrator()

	sol, err := lqr.CARE(a, b, q, r, lqr.WithE(mat.NewDiagDense(2, []float64{1, 4})))
	check(err)
	show("K", sol.K)
	// Output:
	// K =
	// [1.0000  3.1623]
}

// The cost has the term 2·(position/2)·force.
func ExampleWithCrossWeight() {
	a, b, q, r := doubleIntegrator()

	sol, err := lqr.CARE(a, b, q, r, lqr.WithCrossWeight(mat.NewVecDense(2, []float64{0.5, 0})))
	check(err)
	show("K", sol.K)
	// Output:
	// K =
	// [1.0000  1.7321]
}

// The transposed equation gives an observer for a position sensor.
func ExampleWithTranspose() {
	a, _, w, v := doubleIntegrator()
	c := mat.NewDense(1, 2, []float64{1, 0})

	sol, err := lqr.CARE(a, c.T(), w, v, lqr.WithTranspose())
	check(err)
	show("L", sol.K.T())
	show("A − LC", sol.ClosedLoop)
	// Output:
	// L =
	// ⎡1.9566⎤
	// ⎣1.4142⎦
	// A − LC =
	// ⎡-1.9566  1.0000⎤
	// ⎣-1.4142  0.0000⎦
}

// Only the speed has weight, so nothing brings the position back.
func ExampleWithMarginal() {
	a, b, _, r := doubleIntegrator()
	q := mat.NewDiagDense(2, []float64{0, 4})

	_, err := lqr.CARE(a, b, q, r)
	var mode *lqr.ModeError
	if errors.Is(err, lqr.ErrMarginal) && errors.As(err, &mode) {
		fmt.Println(mode.States, err)
	}
	sol, err := lqr.CARE(a, b, q, r, lqr.WithMarginal())
	check(err)
	show("K", sol.K)
	// Output:
	// [0] lqr: the mode at 0 (mostly state 0) has no weight in Q, so it stays on the stability boundary; weight it, or use WithMarginal
	// K =
	// [0.0000  2.0000]
}

func ExampleWithAntiStabilizing() {
	a, b, q, r := doubleIntegrator()

	sol, err := lqr.CARE(a, b, q, r, lqr.WithAntiStabilizing())
	check(err)
	show("X", sol.X)
	// Output:
	// X =
	// ⎡-2.0000   1.0000⎤
	// ⎣ 1.0000  -2.0000⎦
}

// A solve with a deadline, limits, and a report of its progress.
func ExampleWithTrace() {
	a, b, q, r := doubleIntegrator()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	_, err := lqr.CARE(a, b, q, r, lqr.WithContext(ctx), lqr.WithMaxIterations(20), lqr.WithWorkers(1),
		lqr.WithTrace(func(step lqr.Step) {
			if step.Size > 1e-6 {
				fmt.Printf("%v step %d changes X by %.0e\n", step.Method, step.Iteration, step.Size)
			}
		}))
	check(err)
	// Output:
	// doubling step 1 changes X by 3e-01
	// doubling step 2 changes X by 3e-02
	// doubling step 3 changes X by 5e-05
}

// A control loop solves again at each step. When the model is bad, the solution
// keeps its last good gain.
func ExampleSolver() {
	one := mat.NewDense(1, 1, []float64{1})
	b := mat.NewDense(1, 1, nil)
	var solver lqr.Solver
	var sol lqr.Solution

	for _, authority := range []float64{1, 0, 2} {
		b.Set(0, 0, authority)
		err := solver.DARE(&sol, one, b, one, one, lqr.WithoutRefinement())
		fmt.Printf("K = %.4f, failed: %v\n", sol.K.At(0, 0), err != nil)
	}
	// Output:
	// K = 0.6180, failed: false
	// K = 0.6180, failed: true
	// K = 0.4142, failed: false
}

// After a small change of the plant, Newton's method starts from the last X.
func ExampleWithInitialGuess() {
	a, b, q, r := doubleIntegrator()
	var solver lqr.Solver
	var sol lqr.Solution
	check(solver.CARE(&sol, a, b, q, r))

	check(solver.CARE(&sol, a, mat.NewVecDense(2, []float64{0, 1.01}), q, r, lqr.WithInitialGuess(sol.X)))
	fmt.Println(sol.Method)
	show("K", sol.K)
	// Output:
	// Newton
	// K =
	// [1.0000  1.9950]
}
