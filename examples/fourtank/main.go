// Fourtank holds two levels of Johansson's quadruple-tank process under LQG with
// integral action. Only those two levels are measured, with noise, and after 100 s
// an unknown inflow opens into the first tank.
package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/examples/internal/chart"
	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

const (
	gravity     = 981.0 // cm/s²
	dt          = 1.0   // s
	sensorNoise = 0.05  // cm
)

var (
	area   = []float64{28, 32, 28, 32}             // of the tanks, cm²
	outlet = []float64{0.071, 0.057, 0.071, 0.057} // cm²
)

// pumped returns the flow into each tank, in cm³/s, for the two pumps' voltages.
// Each pump feeds a lower tank and the upper tank on the other side.
func pumped(u []float64) []float64 {
	first, second := 3.33*u[0], 3.35*u[1]
	return []float64{0.7 * first, 0.6 * second, 0.4 * second, 0.3 * first}
}

// tanks has four levels in cm. Tanks 3 and 4 drain into tanks 1 and 2.
func tanks(inflow float64) sim.Plant {
	return func(h, u []float64) []float64 {
		rate := pumped(u)
		rate[0] += inflow
		for i := 3; i >= 0; i-- {
			drained := outlet[i] * math.Sqrt(2*gravity*h[i])
			if rate[i] = (rate[i] - drained) / area[i]; i >= 2 {
				rate[i-2] += drained
			}
		}
		return rate
	}
}

// steadyLevels returns the levels at which each tank drains what it gets.
func steadyLevels(u []float64) []float64 {
	h := pumped(u)
	floats.Add(h[:2], h[2:])
	for i, flow := range h {
		speed := flow / outlet[i]
		h[i] = speed * speed / (2 * gravity)
	}
	return h
}

func run(c *chart.Chart) error {
	volts := []float64{3, 3}
	levels, sensors := steadyLevels(volts), mat.NewDense(2, 4, []float64{1, 0, 0, 0, 0, 1, 0, 0})
	a, b := tanks(0).Linearize(levels, volts)
	ad, bd, plantErr := lqr.Discretize(a, b, dt)
	w, noiseErr := lqr.DiscretizeNoise(a, sim.Diagonal(4e-4, 4e-4, 1e-4, 1e-4), dt)
	aa, ba, augmentErr := lqr.AddIntegrators(lqr.Discrete, ad, bd, sensors)
	regulator, regulatorErr := lqr.DARE(aa, ba, sim.Diagonal(1, 1, 0, 0, 0.002, 0.002), sim.Diagonal(1, 1))
	estimator, estimatorErr := lqr.Kalman(lqr.Discrete, ad, sensors, w, sim.Diagonal(sensorNoise*sensorNoise, sensorNoise*sensorNoise))
	if err := errors.Join(plantErr, noiseErr, augmentErr, regulatorErr, estimatorErr); err != nil {
		return err
	}
	fmt.Printf("%v\nM = %.3f\n", regulator, mat.Formatted(estimator.M, mat.Prefix("    ")))

	// The controller works in deviations: four estimated levels, then two sums.
	rng, h, state := rand.New(rand.NewPCG(1, 2)), slices.Clone(levels), make([]float64, 6)
	estimate, sums, plant := state[:4], state[4:], tanks(0)
	c.Title = "Four tanks under LQG with integral action; 3 cm³/s flow into tank 1 from 100 s"
	for step := range 501 {
		if step == 100 {
			plant = tanks(3)
		}
		y := sim.Minus(h[:2], levels[:2])
		floats.AddScaled(y, sensorNoise, []float64{rng.NormFloat64(), rng.NormFloat64()})
		floats.Add(estimate, sim.Apply(estimator.M, sim.Minus(y, estimate[:2])))
		u := sim.Minus(volts, sim.Apply(regulator.K, state))
		floats.AddTo(estimate, sim.Apply(ad, estimate), sim.Apply(bd, sim.Minus(u, volts)))
		floats.Sub(sums, y)

		t := float64(step) * dt
		for i := range 2 {
			c.Add("measured error (cm)", fmt.Sprint("sensor ", i+1), t, y[i])
			c.Add("true error (cm)", fmt.Sprint("tank ", i+1), t, h[i]-levels[i])
			c.Add("voltage (V)", fmt.Sprint("pump ", i+1), t, u[i])
		}
		plant.Step(h, u, dt)
	}
	fmt.Printf("levels %.2f cm, set points %.2f cm\n", h[:2], levels[:2])
	if floats.Distance(h[:2], levels[:2], 2) > 2*sensorNoise {
		return errors.New("the disturbance was not rejected")
	}
	return nil
}

func main() { sim.Main(run) }
