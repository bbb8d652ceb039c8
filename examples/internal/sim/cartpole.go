package sim

import "math"

// CartPole has the states position, speed, tilt from upright and tilt rate, and a force for input.
func CartPole(x, u []float64) []float64 {
	const (
		cartMass, poleMass = 1.0, 0.2 // kg; the pole's mass is at its tip
		length, gravity    = 0.5, 9.81
	)
	sin, cos := math.Sincos(x[2])
	push := (u[0] + poleMass*sin*(length*x[3]*x[3]-gravity*cos)) / (cartMass + poleMass*sin*sin)
	return []float64{x[1], push, x[3], (gravity*sin - push*cos) / length}
}
