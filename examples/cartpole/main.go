// Cartpole balances a pole on a cart with an LQR, from a tilt of 15°.
package main

import (
	"fmt"
	"math"

	"github.com/riccati/riccati/examples/internal/chart"
	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

const degree = math.Pi / 180

func run(c *chart.Chart) error {
	plant := sim.Plant(sim.CartPole)
	a, b := plant.Linearize(make([]float64, 4), []float64{0})
	solution, err := lqr.CARE(a, b, sim.Diagonal(10, 1, 10, 1), sim.Diagonal(0.1))
	if err != nil {
		return err
	}
	poles, err := solution.Poles()
	if err != nil {
		return err
	}
	fmt.Printf("%v\npoles %.3f\n", solution, poles)

	const dt = 0.002
	c.Title = "Cart-pole under LQR, released at 15°"
	x := []float64{0, 0, 15 * degree, 0}
	for step := range 2501 {
		t, force := float64(step)*dt, -sim.Apply(solution.K, x)[0]
		if step%500 == 0 {
			fmt.Printf("t = %.0f s: cart at %6.3f m, pole at %6.2f°\n", t, x[0], x[2]/degree)
		}
		c.Add("tilt (°)", "pole", t, x[2]/degree)
		c.Add("position (m)", "cart", t, x[0])
		c.Add("force (N)", "u = −Kx", t, force)
		plant.Step(x, []float64{force}, dt)
	}
	if math.Abs(x[0])+math.Abs(x[2]) > 0.01 {
		return fmt.Errorf("the cart-pole did not settle: %.3f", x)
	}
	return nil
}

func main() { sim.Main(run) }
