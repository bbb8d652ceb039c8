package lqr_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

// A cart is to follow a ramp. The cost (p − r)² is p² − 2rp and a constant, so the
// reference enters through the linear term.
func ExampleAffineHorizon() {
	const steps, dt = 40, 0.1
	cart, err := lqr.SampleStage(lqr.Stage{
		A: mat.NewDense(2, 2, []float64{0, 1, 0, 0}),
		B: mat.NewDense(2, 1, []float64{0, 1}),
		Q: mat.NewDiagDense(2, []float64{0, 0}),
		R: mat.NewDiagDense(1, []float64{0.01}),
	}, dt)
	if err != nil {
		log.Fatal(err)
	}
	cart.Q = mat.NewDiagDense(2, []float64{1, 0})
	stages := make([]lqr.AffineStage, steps)
	for k := range stages {
		reference := 0.5 * dt * float64(k)
		stages[k] = lqr.AffineStage{Stage: cart, StateLinear: mat.NewVecDense(2, []float64{-reference, 0})}
	}
	policy, err := lqr.AffineHorizon(stages, mat.NewDiagDense(2, nil), nil)
	if err != nil {
		log.Fatal(err)
	}
	var path lqr.Trajectory
	if err := policy.Rollout(&path, stages, mat.NewVecDense(2, []float64{-1, 0})); err != nil {
		log.Fatal(err)
	}
	for k := 0; k < steps; k += 10 {
		fmt.Printf("t = %.0f s: position %.2f\n", float64(k)*dt, path.States[k].AtVec(0))
	}
	// Output:
	// t = 0 s: position -1.00
	// t = 1 s: position 0.53
	// t = 2 s: position 1.00
	// t = 3 s: position 1.50
}

// An integrator's gain fades as the end of the horizon nears: K is tanh of the time left.
func ExampleContinuousHorizon() {
	one, zero := mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, nil)
	times := []float64{0, 9, 9.5, 10}
	schedule, err := lqr.ContinuousHorizon(zero, one, one, one, zero, times)
	if err != nil {
		log.Fatal(err)
	}
	for k, gain := range schedule.K {
		fmt.Printf("K(%g) = %.4f\n", times[k], gain.At(0, 0))
	}
	// Output:
	// K(0) = 1.0000
	// K(9) = 0.7616
	// K(9.5) = 0.4621
}

// The second state is a constant reference, which no input can move.
func ExampleWithUnreachableModes() {
	a := mat.NewDiagDense(2, []float64{1, 1})
	b := mat.NewDense(2, 1, []float64{1, 0})
	q := mat.NewDense(2, 2, []float64{1, -1, -1, 1}) // the squared tracking error
	sol, err := lqr.DARE(a, b, q, mat.NewDiagDense(1, []float64{1}), lqr.WithUnreachableModes())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K = %.3f, with %d mode left alone\n", sol.K.RawRowView(0), sol.Unreachable)
	// Output: K = [0.618 -0.618], with 1 mode left alone
}
