// Fourtank holds two levels of Johansson's quadruple-tank process under LQG with
// integral action. The water takes 4.5 s from the pumps to the tanks, only those two
// levels are measured, with noise, and after 100 s an unknown inflow opens into the
// first tank.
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
	deadTime    = 4.5   // s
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

// controller works in deviations from the set point. Its state is four estimated
// levels, the inputs that are still on their way, and two sums of errors.
type controller struct {
	a, b, sensors, k, m *mat.Dense
	state               []float64
}

func design(a, b *mat.Dense) (*controller, error) {
	ad, bd, err := lqr.DiscretizeDelayed(a, b, dt, deadTime)
	if err != nil {
		return nil, err
	}
	n, _ := ad.Dims()
	sensors := leading(2, n)
	aa, ba, err := lqr.AddIntegrators(lqr.Discrete, ad, bd, sensors)
	if err != nil {
		return nil, err
	}
	// The cost counts the two levels and the two sums.
	outputs := mat.NewDense(4, n+2, nil)
	for row, state := range []int{0, 1, n, n + 1} {
		outputs.Set(row, state, 1)
	}
	q, r := sim.Diagonal(1, 1, 0.002, 0.002), sim.Diagonal(1, 1)
	regulator, err := lqr.Regulator(lqr.Discrete, aa, ba, q, r, lqr.WithOutputWeight(outputs, nil))
	if err != nil {
		return nil, err
	}
	// Noise moves the four levels, and the past inputs are known.
	w, err := lqr.DiscretizeNoise(a, sim.Diagonal(4e-4, 4e-4, 1e-4, 1e-4), dt)
	if err != nil {
		return nil, err
	}
	v := sim.Diagonal(sensorNoise*sensorNoise, sensorNoise*sensorNoise)
	estimator, err := lqr.Kalman(lqr.Discrete, ad, sensors, w, v, lqr.WithNoiseInput(leading(4, n).T()))
	if err != nil {
		return nil, err
	}
	fmt.Printf("%d states, with X right to %.0e\n", n+2, regulator.ErrorEstimate)
	return &controller{ad, bd, sensors, regulator.K, estimator.M, make([]float64, n+2)}, nil
}

// leading returns the matrix that picks the first count of n states.
func leading(count, n int) *mat.Dense {
	picks := mat.NewDense(count, n, nil)
	for i := range count {
		picks.Set(i, i, 1)
	}
	return picks
}

// step takes the measured errors, and returns K times the state.
func (c *controller) step(y []float64) []float64 {
	n := len(c.state) - len(y)
	estimate, sums := c.state[:n], c.state[n:]
	floats.Add(estimate, sim.Apply(c.m, sim.Minus(y, sim.Apply(c.sensors, estimate))))
	feedback := sim.Apply(c.k, c.state)
	floats.SubTo(estimate, sim.Apply(c.a, estimate), sim.Apply(c.b, feedback))
	floats.Sub(sums, y)
	return feedback
}

func run(c *chart.Chart) error {
	volts := []float64{3, 3}
	levels := steadyLevels(volts)
	control, err := design(tanks(0).Linearize(levels, volts))
	if err != nil {
		return err
	}
	// The plant moves in half steps, of which the dead time is a whole number.
	const halves = 2
	pipe := slices.Repeat([][]float64{volts}, halves*deadTime/dt)
	rng, h, plant := rand.New(rand.NewPCG(1, 2)), slices.Clone(levels), tanks(0)
	c.Title = "Four tanks with a dead time under LQG; 3 cm³/s flow into tank 1 from 100 s"
	for step := range 501 {
		if step == 100 {
			plant = tanks(3)
		}
		y := sim.Minus(h[:2], levels[:2])
		floats.AddScaled(y, sensorNoise, []float64{rng.NormFloat64(), rng.NormFloat64()})
		u := sim.Minus(volts, control.step(y))

		t := float64(step) * dt
		for i := range 2 {
			c.Add("measured error (cm)", fmt.Sprint("sensor ", i+1), t, y[i])
			c.Add("true error (cm)", fmt.Sprint("tank ", i+1), t, h[i]-levels[i])
			c.Add("voltage (V)", fmt.Sprint("pump ", i+1), t, u[i])
		}
		for range halves {
			plant.Step(h, pipe[0], dt/halves)
			pipe = append(pipe[1:], u)
		}
	}
	fmt.Printf("levels %.2f cm, set points %.2f cm\n", h[:2], levels[:2])
	if floats.Distance(h[:2], levels[:2], 2) > 2*sensorNoise {
		return errors.New("the disturbance was not rejected")
	}
	return nil
}

func main() { sim.Main(run) }
