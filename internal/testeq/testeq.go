// Package testeq gives the kernels' tests seeded Riccati equations with known
// solutions, built on plain gonum.
package testeq

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	tm "github.com/riccati/riccati/internal/testmat"
)

// Case is an equation whose stabilizing solution is X, up to the rounding of Q.
type Case struct {
	Discrete bool
	// E is the identity and L zero where the Problem has none.
	A, E, B, Q, R, L *mat.Dense
	X, K, Loop       *mat.Dense

	withE, withL bool
}

// New chooses X, K and a stable closed loop, and derives the data from them.
func New(rng tm.Rand, discrete bool, n, m int, withE, withL bool) *Case {
	c := &Case{Discrete: discrete, E: tm.Identity(n), L: mat.NewDense(n, m, nil), withE: withE, withL: withL}
	c.X, c.R, c.B = rng.Definite(n), rng.Definite(m), tm.Scale(1/math.Sqrt(float64(n)), rng.Normal(n, m))
	if withE {
		c.E = tm.Mul(rng.Orthogonal(n), rng.Definite(n))
	}
	if withL {
		c.L = tm.Scale(0.1, rng.Normal(n, m))
	}
	poles := tm.Scale(0.6, rng.Orthogonal(n))
	if !discrete {
		poles = tm.Sub(poles, tm.Identity(n))
	}
	c.Loop = tm.Mul(c.E, poles)
	// RK = BᵀX·next + Lᵀ, where next is E, or the closed loop in discrete time.
	next, cost := c.E, tm.Add(tm.Mul(c.Loop.T(), c.X, c.E), tm.Mul(c.E.T(), c.X, c.Loop))
	if discrete {
		next, cost = c.Loop, tm.Sub(tm.Mul(c.Loop.T(), c.X, c.Loop), tm.Mul(c.E.T(), c.X, c.E))
	}
	c.K = tm.Mul(tm.Inverse(c.R), tm.Add(tm.Mul(c.B.T(), c.X, next), c.L.T()))
	c.A = tm.Add(c.Loop, tm.Mul(c.B, c.K))
	cross := tm.Mul(c.L, c.K)
	q := tm.Sub(tm.Add(cross, cross.T()), tm.Add(cost, tm.Mul(c.K.T(), c.R, c.K)))
	c.Q = tm.Scale(0.5, tm.Add(q, q.T()))
	return c
}

// Problem returns the kernels' view of the case, in NaN-padded storage.
func (c *Case) Problem() *equation.Problem {
	p := Plain(c.Discrete, c.A, c.B, c.Q, c.R)
	if c.withE {
		p.E, p.EInverse = tm.View(c.E), tm.View(tm.Inverse(c.E))
	}
	if c.withL {
		p.Lt = tm.View(mat.DenseCopyOf(c.L.T()))
	}
	return p
}

// Exact returns the case in long arithmetic.
func (c *Case) Exact() tm.BigProblem {
	return tm.BigProblem{
		Discrete: c.Discrete,
		A:        tm.Exact(c.A), E: tm.Exact(c.E), B: tm.Exact(c.B),
		Q: tm.Exact(c.Q), R: tm.Exact(c.R), L: tm.Exact(c.L),
	}
}

// Plain returns the problem with these matrices, of which any may be nil.
func Plain(discrete bool, a, b, q, r *mat.Dense) *equation.Problem {
	p := &equation.Problem{Discrete: discrete, A: tm.View(a), B: tm.View(b)}
	p.Q.Hi, p.R.Hi = tm.View(q), tm.View(r)
	return p
}

// Each runs a subtest for each order, crossed with the domains, E and L.
func Each(t *testing.T, orders []int, test func(t *testing.T, w *dense.Workspace, c *Case)) {
	for _, n := range orders {
		for variant := range 8 {
			discrete, withE, withL := variant&1 != 0, variant&2 != 0, variant&4 != 0
			t.Run(fmt.Sprintf("n=%d,discrete=%t,E=%t,L=%t", n, discrete, withE, withL), func(t *testing.T) {
				rng := tm.NewRand(uint64(8*n + variant))
				test(t, new(dense.Workspace), New(rng, discrete, n, 1+n/4, withE, withL))
			})
		}
	}
}

// Want fails the test unless the failure has this reason.
func Want(t *testing.T, failure equation.Failure, reason equation.Reason) {
	t.Helper()
	if failure.Reason != reason {
		t.Fatalf("got the failure %+v, want the reason %d", failure, reason)
	}
}

// Succeed fails the test on any failure.
func Succeed(t *testing.T, failure equation.Failure) {
	t.Helper()
	Want(t, failure, equation.Succeeded)
}
