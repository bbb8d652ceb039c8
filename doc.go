// Package riccati is the front page of a pure-Go library for algebraic Riccati
// equations and LQR design. It has no code of its own: import
// [github.com/riccati/riccati/lqr].
//
// That package solves the continuous and discrete equations to the last digit,
// verifies each gain before it returns it, and says why when there is none. It
// also has the pieces for a Newton loop of your own, a Solver that allocates
// nothing in a control loop, and the steps from a continuous plant model to a
// sampled controller and its Kalman filter.
package riccati
