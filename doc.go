// Package riccati is the front page of a pure-Go library for algebraic Riccati
// equations and LQR design. It has no code of its own: import
// [github.com/riccati/riccati/lqr].
//
// That package solves the continuous and discrete equations, to the last digit unless
// they are very ill-conditioned. It verifies each gain before it returns it, and says
// why when there is none. It also has the steps from a plant model to a stored LQG or
// H∞ controller, finite horizons for iLQR, derivatives, the pieces for a Newton loop
// of your own, and a Solver that allocates nothing in a control loop.
package riccati
