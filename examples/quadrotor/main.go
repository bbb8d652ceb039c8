// Quadrotor flies to a waypoint while it turns. At each step it linearizes again
// and solves with one Solver. For half a second the model is corrupt, and the
// loop flies on its last good gain.
package main

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/examples/internal/chart"
	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

const (
	mass, gravity = 1.0, 9.81        // kg, m/s²
	ix, iy, iz    = 0.01, 0.01, 0.02 // kg·m²
	dt, degree    = 0.01, math.Pi / 180
)

// quadrotor has the states position, roll, pitch, yaw, velocity and body rates.
// Its inputs are the thrust and three torques.
func quadrotor(x, u []float64) []float64 {
	sr, cr := math.Sincos(x[3])
	sp, cp := math.Sincos(x[4])
	sy, cy := math.Sincos(x[5])
	p, q, r, lift := x[9], x[10], x[11], u[0]/mass
	return []float64{
		x[6], x[7], x[8],
		p + (q*sr+r*cr)*sp/cp, q*cr - r*sr, (q*sr + r*cr) / cp,
		lift * (cr*sp*cy + sr*sy), lift * (cr*sp*sy - sr*cy), lift*cr*cp - gravity,
		(u[1] + (iy-iz)*q*r) / ix, (u[2] + (iz-ix)*p*r) / iy, (u[3] + (ix-iy)*p*q) / iz,
	}
}

func run(c *chart.Chart) error {
	plant, hover := sim.Plant(quadrotor), []float64{mass * gravity, 0, 0, 0}
	q, r := sim.Diagonal(4, 4, 8, 20, 20, 2, 2, 2, 2, 1, 1, 1), sim.Diagonal(0.5, 20, 20, 20)
	x, target := make([]float64, 12), make([]float64, 12)
	target[0], target[1], target[2], target[5] = 2, -1, 1.5, 120*degree

	var solver lqr.Solver
	var solution lqr.Solution
	var ad, bd mat.Dense
	var failures int
	c.Title = "Quadrotor, solved again every 10 ms; the model is lost from 1 s to 1.5 s"
	for step := range 600 {
		a, b := plant.Linearize(x, hover)
		if err := solver.Discretize(&ad, &bd, a, b, dt); err != nil {
			return err
		}
		if 100 <= step && step < 150 {
			bd.Zero()
		}
		// On error, solution keeps the last good gain.
		if err := solver.DARE(&solution, &ad, &bd, q, r); err != nil {
			if solution.K == nil {
				return err
			}
			failures++
			if failures == 1 {
				fmt.Printf("t = %.2f s: the model is now corrupted on purpose, so the solves fail as they "+
					"should:\n%v\n", float64(step)*dt, err)
			}
		}
		t, u := float64(step)*dt, sim.Minus(hover, sim.Apply(solution.K, sim.Minus(x, target)))
		for i := range 3 {
			c.Add("position (m)", []string{"x", "y", "z"}[i], t, x[i])
			c.Add("attitude (°)", []string{"roll", "pitch", "yaw"}[i], t, x[3+i]/degree)
		}
		c.Add("gain (N·m/m)", "x to roll torque", t, solution.K.At(1, 0))
		c.Add("gain (N·m/m)", "x to pitch torque", t, solution.K.At(2, 0))
		plant.Step(x, u, dt)
	}
	fmt.Printf("%d of 600 solves failed on purpose, and the last good gain flew on\nfinal position %.2f m, "+
		"yaw %.1f°\n", failures, x[:3], x[5]/degree)
	if failures != 50 || floats.Distance(x, target, 2) > 0.05 {
		return errors.New("the flight did not go as planned")
	}
	return nil
}

func main() { sim.Main(run) }
