package lqr

import "gonum.org/v1/gonum/mat"

var dareFunction = function{"DARE", problemOptions | solveOptions, &regulatorWords}

// DARE solves the discrete-time algebraic Riccati equation
//
//	AᵀXA − EᵀXE − H·(R + BᵀXB)⁻¹·Hᵀ + Q = 0    H = AᵀXB + L    K = (R + BᵀXB)⁻¹Hᵀ
//
// for the X that makes the closed loop (A − BK, E) stable, or says why there is
// none. E is the identity and L zero unless options give them.
//
// Q and R need not be definite, and A and R may be singular. Only if R + BᵀXB is
// positive definite is u = −Kx the stabilizing control that minimizes
// Σ xᵀQx + 2xᵀLu + uᵀRu for the plant Ex⁺ = Ax + Bu. Otherwise it is a maximum or a
// saddle point. To design a controller use [Regulator], which checks the weights.
//
// With b and r both nil the equation is Stein's, and A itself must be stable.
func DARE(a, b, q, r mat.Matrix, opts ...Option) (*Solution, error) {
	return fresh(func(s *Solver, dst *Solution) error { return s.DARE(dst, a, b, q, r, opts...) })
}

// DARE is like the function [DARE], but writes to dst.
func (s *Solver) DARE(dst *Solution, a, b, q, r mat.Matrix, opts ...Option) error {
	return s.solve(&dareFunction, Discrete, dst, &arguments{a: a, b: b, q: q, r: r}, opts)
}
