package riccati_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

// A unit mass is steered to the origin by a force.
func Example() {
	a := mat.NewDense(2, 2, []float64{0, 1, 0, 0})
	b := mat.NewDense(2, 1, []float64{0, 1})
	q := mat.NewDiagDense(2, []float64{1, 2})
	r := mat.NewDiagDense(1, []float64{1})

	sol, err := lqr.CARE(a, b, q, r)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K = %.4g\n", mat.Formatted(sol.K))
	// Output: K = [1  2]
}

// The same mass gets a controller that runs every 10 ms, and a Kalman filter that
// estimates its speed from a position sensor.
func Example_sampled() {
	const dt = 0.01
	a := mat.NewDense(2, 2, []float64{0, 1, 0, 0})
	b := mat.NewDense(2, 1, []float64{0, 1})
	c := mat.NewDense(1, 2, []float64{1, 0})

	sol, err := lqr.Sampled(a, b, mat.NewDiagDense(2, []float64{1, 2}), mat.NewDiagDense(1, []float64{1}), dt)
	if err != nil {
		log.Fatal(err)
	}
	ad, _, err := lqr.Discretize(a, b, dt)
	if err != nil {
		log.Fatal(err)
	}
	w, err := lqr.DiscretizeNoise(a, mat.NewDiagDense(2, []float64{0, 0.1}), dt)
	if err != nil {
		log.Fatal(err)
	}
	filter, err := lqr.Kalman(lqr.Discrete, ad, c, w, mat.NewDiagDense(1, []float64{1e-6}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("K  = %.4g\nMᵀ = %.4g\n", mat.Formatted(sol.K), mat.Formatted(filter.M.T()))
	// Output:
	// K  = [0.9901   1.985]
	// Mᵀ = [0.5485   21.25]
}
