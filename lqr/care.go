package lqr

import "gonum.org/v1/gonum/mat"

var careFunction = function{"CARE", problemOptions | solveOptions, &regulatorWords}

// CARE solves the continuous-time algebraic Riccati equation
//
//	AᵀXE + EᵀXA − H·R⁻¹·Hᵀ + Q = 0    H = EᵀXB + L    K = R⁻¹Hᵀ
//
// for the X that makes the closed loop (A − BK, E) stable, or says why there is
// none. E is the identity and L zero unless options give them.
//
// Q and R need not be definite, but R must be nonsingular. Only if R is positive
// definite is u = −Kx the stabilizing control that minimizes ∫ xᵀQx + 2xᵀLu + uᵀRu dt
// for the plant Eẋ = Ax + Bu. Otherwise it is a maximum or a saddle point. To design a
// controller use [Regulator], which checks the weights.
//
// With b and r both nil the equation is Lyapunov's, and A itself must be stable.
func CARE(a, b, q, r mat.Matrix, opts ...Option) (*Solution, error) {
	return fresh(func(s *Solver, dst *Solution) error { return s.CARE(dst, a, b, q, r, opts...) })
}

// CARE is like the function [CARE], but writes to dst.
func (s *Solver) CARE(dst *Solution, a, b, q, r mat.Matrix, opts ...Option) error {
	return s.solve(&careFunction, Continuous, dst, &arguments{a: a, b: b, q: q, r: r}, opts)
}
