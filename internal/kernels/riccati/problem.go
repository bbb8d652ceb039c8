// Package riccati solves algebraic Riccati equations: it balances a problem,
// runs doubling, the Schur method or the extended pencil, verifies and refines
// the result by Newton's method, and explains a failure. It also has the gain
// and residual formulas that all of these share.
//
// gonum has none of this. Results live on the caller's Workspace.
package riccati

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Problem is an equation with checked, finite data and no transposition:
//
//	AᵀXE + EᵀXA − H·R⁻¹·Hᵀ − EᵀXGXE + Q = 0        H = EᵀXB + L
//	AᵀXA − EᵀXE − H·(R + BᵀXB)⁻¹·Hᵀ + Q = 0        H = AᵀXB + L
//	AᵀX(I + GX)⁻¹A − EᵀXE + Q = 0
//
// An absent E is the identity; an absent B, Lt or G is zero.
type Problem struct {
	Discrete       bool
	A, E, B, Lt, G dense.Matrix
	// Q and R have low parts where they are products of given factors.
	Q, R dense.Wide
	// Given is the factorization of R, if the caller has one.
	Given Weight
}

// multiplier returns the matrix by which X is multiplied in the quadratic term.
func (p *Problem) multiplier() dense.Matrix {
	if p.Discrete {
		return p.A
	}
	return p.E
}

// Method is a way to find X.
type Method int

// The methods, in the order of package lqr's.
const (
	Auto Method = iota
	Schur
	Pencil
	Doubling
	Newton
)

// Step is one step of a method.
type Step struct {
	Method         Method
	Iteration      int
	Refinement     bool
	Size, Residual float64
}

// Tracer is told of each step.
type Tracer interface{ Trace(Step) }

// Config steers a solve. Its zero value gives the defaults.
type Config struct {
	Method                                                 Method
	Anti, Unscaled, Unrefined, Marginal, InverseSymplectic bool
	MaxIterations                                          int
	PencilTolerance                                        float64
	Guess                                                  dense.Matrix
	Tracer                                                 Tracer
}

func (c *Config) region(p *Problem) lyapunov.Region {
	return lyapunov.Region{Discrete: p.Discrete, Anti: c.Anti}
}

// limit returns the cap on an iteration whose own cap is usual.
func (c *Config) limit(usual int) int {
	if c.MaxIterations > 0 {
		return c.MaxIterations
	}
	return usual
}

func (c *Config) trace(step Step) {
	if c.Tracer != nil {
		c.Tracer.Trace(step)
	}
}

// Scratch returns room for a solve on any path, in float64s and ints, so that a
// fallback allocates no more than the first solve did. Large problems get what
// the default path needs in its careful form, which keeps them under 40·n².
func Scratch(n, m int) (floats int64, ints int) {
	rows, inputs := int64(dense.Padded(n)+8), int64(dense.Padded(m)+8)
	squares := int64(28)
	if n < 200 {
		squares = 60
	}
	return int64(n)*(squares*rows+6*inputs) + int64(m)*(12*rows+16*inputs) + 200*(rows+inputs), 16*(n+m) + 32
}
