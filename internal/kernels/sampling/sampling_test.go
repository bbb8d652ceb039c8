package sampling_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/sampling"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestHoldOfALagHasItsClosedForm(t *testing.T) {
	one := tm.Diagonal(1)
	for _, dt := range []float64{1e-9, 0.3, 40} {
		var w dense.Workspace
		held, failure := sampling.Hold(&w, testeq.Plain(false, tm.Diagonal(-1), one, one, one), dt)
		testeq.Succeed(t, failure)
		tm.Near(t, "A", tm.Dense(held.A), tm.Diagonal(math.Exp(-dt)), 1e-15)
		tm.Near(t, "B", tm.Dense(held.B), tm.Diagonal(-math.Expm1(-dt)), 1e-15)
		tm.Near(t, "Q", tm.Dense(held.Q.Hi), tm.Diagonal(-math.Expm1(-2*dt)/2), 1e-15)
		tm.Near(t, "L", tm.Dense(held.Lt), tm.Diagonal(math.Expm1(-dt)*math.Expm1(-dt)/2), 1e-15)
	}
}

// The integral M satisfies AᵀM + MA = ΦᵀQΦ − Q.
func TestIntegralSolvesItsLyapunovEquation(t *testing.T) {
	for _, n := range []int{1, 5, 43} {
		var w dense.Workspace
		rng := tm.NewRand(uint64(n))
		a, q := tm.Scale(1/math.Sqrt(float64(n)), rng.Normal(n, n)), rng.Symmetric(n)
		held, failure := sampling.Hold(&w, testeq.Plain(false, a, nil, q, nil), 1.5)
		testeq.Succeed(t, failure)
		var phi mat.Dense
		phi.Exp(tm.Scale(1.5, a))
		m := tm.Dense(held.Q.Hi)
		tm.Near(t, "Φ", tm.Dense(held.A), &phi, 1e-13)
		tm.Near(t, "AᵀM + MA", tm.Add(tm.Mul(a.T(), m), tm.Mul(m, a)), tm.Sub(tm.Mul(phi.T(), q, &phi), q), 1e-12)
	}
}
