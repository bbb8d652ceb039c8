package lqr_test

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/lqr"
)

// A random force shakes a mass whose position is measured once a second.
func ExampleKalman() {
	a, push := mat.NewDense(2, 2, []float64{1, 1, 0, 1}), mat.NewVecDense(2, []float64{0.5, 1})
	c, one := mat.NewDense(1, 2, []float64{1, 0}), mat.NewDense(1, 1, []float64{1})

	est, err := lqr.Kalman(lqr.Discrete, a, c, one, one, lqr.WithNoiseInput(push))
	check(err)
	show("predictor gain Lᵀ", est.L.T())
	show("filter gain Mᵀ", est.M.T())
	// Output:
	// predictor gain Lᵀ =
	// [1.2500  0.5000]
	// filter gain Mᵀ =
	// [0.7500  0.5000]
}

func ExampleDiscretize() {
	a, b, _, _ := doubleIntegrator()

	ad, bd, err := lqr.Discretize(a, b, 0.1)
	check(err)
	show("Ad", ad)
	show("Bd", bd)
	// Output:
	// Ad =
	// ⎡1.0000  0.1000⎤
	// ⎣0.0000  1.0000⎦
	// Bd =
	// ⎡0.0050⎤
	// ⎣0.1000⎦
}

// The mode is 2000 times faster than the sampling.
func ExampleDiscretizeNoise() {
	w, err := lqr.DiscretizeNoise(mat.NewDense(1, 1, []float64{-2000}), mat.NewDense(1, 1, []float64{1}), 1)
	check(err)
	fmt.Println(w.At(0, 0))
	// Output:
	// 0.00025
}

// As the sampling gets faster, the gain tends to the continuous [1 2].
func ExampleSampled() {
	a, b, q, r := doubleIntegrator()

	for _, dt := range []float64{1, 0.1, 0.001} {
		sol, err := lqr.Sampled(a, b, q, r, dt)
		check(err)
		fmt.Printf("dt = %-5g K = %.4f\n", dt, mat.Formatted(sol.K))
	}
	// Output:
	// dt = 1     K = [0.4193  1.0910]
	// dt = 0.1   K = [0.9063  1.8589]
	// dt = 0.001 K = [0.9990  1.9985]
}

// A first-order lag gets a PI controller.
func ExampleAddIntegrators() {
	lag, one := mat.NewDense(1, 1, []float64{-1}), mat.NewDense(1, 1, []float64{1})

	aa, ba, err := lqr.AddIntegrators(lqr.Continuous, lag, one, one)
	check(err)
	sol, err := lqr.CARE(aa, ba, mat.NewDiagDense(2, []float64{4, 4}), one)
	check(err)
	show("K", sol.K)
	// Output:
	// K =
	// [2.0000  -2.0000]
}

// Far from the end, the gain nears the steady 0.618.
func ExampleFiniteHorizon() {
	one := mat.NewDense(1, 1, []float64{1})
	stages := slices.Repeat([]lqr.Stage{{A: one, B: one, Q: one, R: one}}, 4)

	schedule, err := lqr.FiniteHorizon(stages, one)
	check(err)
	for k, gain := range schedule.K {
		fmt.Printf("K[%d] = %.4f\n", k, gain.At(0, 0))
	}
	// Output:
	// K[0] = 0.6176
	// K[1] = 0.6154
	// K[2] = 0.6000
	// K[3] = 0.5000
}

// G(s) = 1/2 + 3/(2(s + 1)) has the factor W(s) = (s + 2)/(s + 1).
func ExampleSpectralFactor() {
	scalar := func(v float64) mat.Matrix { return mat.NewDense(1, 1, []float64{v}) }

	w, err := lqr.SpectralFactor(lqr.Continuous, scalar(-1), scalar(1.5), scalar(1), scalar(0.5))
	check(err)
	fmt.Printf("W(s) = %.4g + %.4g/(s + %.4g)\n", w.D.At(0, 0), w.C.At(0, 0)*w.B.At(0, 0), -w.A.At(0, 0))
	// Output:
	// W(s) = 1 + 1/(s + 1)
}
