// Package plants builds the benchmark plants: m = max(1, ⌊n/4⌋), Q = I, R = I.
package plants

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// Sizes returns the numbers of states in the benchmark.
func Sizes() []int { return []int{4, 6, 12, 32, 100, 200, 500} }

// Plant is an LQR problem.
type Plant struct {
	Kind       string
	Domain     lqr.Domain
	N, M       int
	A, B, Q, R *mat.Dense
}

func (p *Plant) String() string { return fmt.Sprintf("%s/%v/%d", p.Kind, p.Domain, p.N) }

// Solve calls the Solver's CARE or DARE.
func (p *Plant) Solve(s *lqr.Solver, dst *lqr.Solution, opts ...lqr.Option) error {
	if p.Domain == lqr.Discrete {
		return s.DARE(dst, p.A, p.B, p.Q, p.R, opts...)
	}
	return s.CARE(dst, p.A, p.B, p.Q, p.R, opts...)
}

// All returns both plants in both domains, for each size.
func All(sizes ...int) (all []*Plant) {
	for _, n := range sizes {
		for _, build := range []func(lqr.Domain, int) *Plant{Dense, Springs} {
			all = append(all, build(lqr.Continuous, n), build(lqr.Discrete, n))
		}
	}
	return all
}

func blank(kind string, d lqr.Domain, n int) *Plant {
	m := max(1, n/4)
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
	return &Plant{kind, d, n, m, a, b, testmat.Identity(n), testmat.Identity(m)}
}

// Dense has A = 1.1·N/√n and B = N/√n, with standard normal N from a fixed seed.
func Dense(d lqr.Domain, n int) *Plant {
	p, rng, root := blank("dense", d, n), testmat.NewRand(1), math.Sqrt(float64(n))
	p.A.Scale(1.1/root, rng.Normal(n, n))
	p.B.Scale(1/root, rng.Normal(n, p.M))
	return p
}

// Springs is a chain of h = ⌊n/2⌋ unit masses: with T = tridiag(−1, 2, −1),
// A = [0 I; −T −0.02T], and input j pushes mass ⌊jh/m⌋. An odd n adds a state
// that lags the first position. The discrete plant is the zero-order hold at 0.05.
func Springs(d lqr.Domain, n int) *Plant {
	p, h := blank("springs", d, n), n/2
	for i := range h {
		p.A.Set(i, h+i, 1)
		for j := max(i-1, 0); j < min(i+2, h); j++ {
			stiffness := -1.0
			if i == j {
				stiffness = 2
			}
			p.A.Set(h+i, j, -stiffness)
			p.A.Set(h+i, h+j, -0.02*stiffness)
		}
	}
	if n%2 == 1 {
		p.A.Set(n-1, 0, 1)
		p.A.Set(n-1, n-1, -1)
	}
	for j := range p.M {
		p.B.Set(h+j*h/p.M, j, 1)
	}
	if d == lqr.Discrete {
		var err error
		if p.A, p.B, err = lqr.Discretize(p.A, p.B, 0.05); err != nil {
			panic(err) // the plant is finite and small
		}
	}
	return p
}
