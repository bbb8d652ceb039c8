package plants

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// HorizonSizes returns the numbers of states and inputs in the benchmark of the backward pass.
func HorizonSizes() [][2]int { return [][2]int{{4, 1}, {12, 4}, {32, 8}, {64, 16}} }

// Horizon is a problem with different stages that have every term.
type Horizon struct {
	Stages         []lqr.AffineStage
	Terminal       *mat.Dense
	TerminalLinear *mat.VecDense
}

// NewHorizon returns a random one from a fixed seed, whose cost is positive definite.
func NewHorizon(n, m, stages int) *Horizon {
	rng := testmat.NewRand(uint64(n))
	vector := func(size int) *mat.VecDense { return mat.NewVecDense(size, rng.Normal(size, 1).RawMatrix().Data) }
	scaled := func(size float64, rows, cols int) *mat.Dense {
		return testmat.Scale(size/math.Sqrt(float64(n+m)), rng.Normal(rows, cols))
	}
	h := &Horizon{Terminal: rng.Definite(n), TerminalLinear: vector(n)}
	for range stages {
		stage := lqr.AffineStage{Drift: vector(n), StateLinear: vector(n), InputLinear: vector(m)}
		stage.A, stage.B, stage.L = scaled(1, n, n), scaled(1, n, m), scaled(0.2, n, m)
		stage.Q, stage.R = rng.Definite(n), rng.Definite(m)
		h.Stages = append(h.Stages, stage)
	}
	return h
}

// Solve calls the Solver's AffineHorizon.
func (h *Horizon) Solve(s *lqr.Solver, dst *lqr.Policy, opts ...lqr.Option) error {
	return s.AffineHorizon(dst, h.Stages, h.Terminal, h.TerminalLinear, opts...)
}
