package main

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// The contestants.
const (
	standard  = "default"
	withPoles = "with Poles"
	unrefined = "unrefined"
	schur     = "Schur"
	pencil    = "pencil"
	sb02md    = "SB02MD"
	sb02od    = "SB02OD"
	eigen     = "Eigen"
	sciPy     = "SciPy"
	// slicot is the faster of its two drivers on a row.
	slicot = "SLICOT"
)

// gainOf computes a peer's K from its X, on plain gonum and outside the timing.
func gainOf(p *plants.Plant, x mat.Matrix) mat.Matrix {
	btx := tm.Mul(p.B.T(), x)
	if p.Domain == lqr.Continuous {
		return tm.Mul(tm.Inverse(p.R), btx)
	}
	return tm.Mul(tm.Inverse(tm.Add(p.R, tm.Mul(btx, p.B))), btx, p.A)
}

func ours(name string, p *plants.Plant, opts ...lqr.Option) *contestant {
	var solver lqr.Solver
	var solution lqr.Solution
	opts = append([]lqr.Option{lqr.WithWorkers(1)}, opts...)
	return &contestant{name, repeated(func() error {
		err := p.Solve(&solver, &solution, opts...)
		if err == nil && name == withPoles {
			_, err = solution.Poles()
		}
		return err
	}), func() mat.Matrix { return solution.K }}
}

// raceSolvers times everyone who takes the plant, and checks that their gains agree.
func raceSolvers(p *plants.Plant, python *scipy, rounds int) (map[string]float64, error) {
	var natives []*native
	defer func() {
		for _, n := range natives {
			n.free()
		}
	}()
	peer := func(name string, run func(*native, int) error) *contestant {
		n := newNative(p)
		natives = append(natives, n)
		timed := clocked(func(count int) error { return run(n, count) })
		return &contestant{name, timed, func() mat.Matrix { return gainOf(p, n.solution()) }}
	}
	all := []*contestant{
		ours(standard, p), peer(sb02md, (*native).sb02md), ours(withPoles, p),
		ours(unrefined, p, lqr.WithoutRefinement()),
		ours(schur, p, lqr.WithoutRefinement(), lqr.WithMethod(lqr.MethodSchur)),
	}
	if p.N <= 200 {
		all = append(all, ours(pencil, p, lqr.WithoutRefinement(), lqr.WithMethod(lqr.MethodPencil)))
		all = append(all, peer(sb02od, (*native).sb02od), python.contestant(p))
	}
	if p.Domain == lqr.Discrete && slices.Contains([]int{4, 6, 12}, p.N) {
		all = append(all, peer(eigen, (*native).eigen))
	}
	times, err := raceAndCompare(all, rounds)
	if err != nil {
		return nil, err
	}
	times[slicot] = times[sb02md]
	if times[sb02od] > 0 {
		times[slicot] = min(times[sb02md], times[sb02od])
	}
	return times, nil
}
