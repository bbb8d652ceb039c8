package main

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/lqr"
)

const stageCount = 50

// packed lists the horizon's matrices by columns, in the order that pass_new reads them.
func packed(h *plants.Horizon) (data []float64) {
	add := func(all ...mat.Matrix) {
		for _, m := range all {
			data = append(data, mat.DenseCopyOf(m.T()).RawMatrix().Data...)
		}
	}
	for _, s := range h.Stages {
		add(s.A, s.B, s.Q, s.R, s.L, s.Drift, s.StateLinear, s.InputLinear)
	}
	add(h.Terminal, h.TerminalLinear)
	return data
}

func ourPass(name string, h *plants.Horizon, opts ...lqr.Option) *contestant {
	var solver lqr.Solver
	var policy lqr.Policy
	opts = append(opts, lqr.WithWorkers(1))
	run := repeated(func() error { return h.Solve(&solver, &policy, opts...) })
	return &contestant{name, run, func() mat.Matrix { return policy.K[0] }}
}

// horizonTable compares the backward pass with the same recursion on Eigen.
func horizonTable(rounds int) error {
	printHeader("states, inputs", standard, unrefined, eigen, eigen+" ÷ "+unrefined)
	for _, size := range plants.HorizonSizes() {
		n, m := size[0], size[1]
		h := plants.NewHorizon(n, m, stageCount)
		peer := newEigenPass(n, m, stageCount, packed(h))
		all := []*contestant{
			ourPass(standard, h), ourPass(unrefined, h, lqr.WithoutRefinement()),
			{eigen, clocked(peer.run), peer.firstGain},
		}
		times, err := raceAndCompare(all, 3*rounds)
		peer.free()
		if err != nil {
			return err
		}
		ratio := fmt.Sprintf("%.2f", times[eigen]/times[unrefined])
		printRow(fmt.Sprintf("%d, %d", n, m), duration(times[standard]),
			duration(times[unrefined]), duration(times[eigen]), ratio)
	}
	return nil
}
