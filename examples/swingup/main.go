// Swingup brings the cart-pole from hanging to upright along a trajectory that iLQR
// finds, and then holds it there by LQR.
package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/riccati/riccati/examples/internal/chart"
	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

const degree = math.Pi / 180

func run(c *chart.Chart) error {
	hanging := []float64{0, 0, math.Pi, 0}
	nudge := func(k int, _ []float64) float64 { return math.Sin(4 * dt * float64(k)) } // rest is a stationary point
	var ilqr optimizer
	best, err := ilqr.optimize(simulate(hanging, nudge))
	if err != nil {
		return err
	}
	a, b := sim.Plant(sim.CartPole).Linearize(make([]float64, states), []float64{0})
	hold, err := lqr.Sampled(a, b, sim.Diagonal(10, 1, 10, 1), sim.Diagonal(0.1), dt)
	if err != nil {
		return err
	}

	c.Title = "Cart-pole: swung up by iLQR for 2.5 s, then held by LQR"
	x, swing := []float64{0.05, 0, math.Pi - 3*degree, 0}, best.follow(&ilqr.policy, 0) // not quite the planned start
	for k := range 3 * steps {
		t, force := float64(k)*dt, -sim.Apply(hold.K, x)[0]
		if k < steps {
			force = swing(k, x)
		}
		if k%steps == 0 {
			fmt.Printf("t = %.1f s: cart at %6.3f m, pole at %6.2f°\n", t, x[0], x[2]/degree)
		}
		c.Add("tilt (°)", "pole", t, x[2]/degree)
		c.Add("position (m)", "cart", t, x[0])
		c.Add("force (N)", "u", t, force)
		x = step(x, []float64{force})
	}
	if !(floats.Norm(x, 2) < 0.01) {
		return fmt.Errorf("the cart-pole did not settle: %.3f", x)
	}
	return nil
}

func main() { sim.Main(run) }
