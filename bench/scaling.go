package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/plants"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// productTable compares the matrix product with OpenBLAS's.
func productTable(rounds int) error {
	printHeader("product of order", "ours, GFLOP/s", "OpenBLAS, GFLOP/s", "ratio")
	for _, n := range []int{32, 200, 500} {
		p := plants.Dense(lqr.Discrete, n)
		p.Q = p.A
		peer, w := newNative(p), dense.Workspace{Workers: 1}
		left, right, product := w.Clone(tm.View(p.A)), w.Clone(tm.View(p.A)), w.Matrix(n, n)
		times, err := race([]*contestant{
			{name: "ours", run: repeated(func() error { w.Mul(product, left, right, dense.AB); return nil })},
			{name: "peer", run: clocked(peer.dgemm)},
		}, 3*rounds)
		peer.free()
		if err != nil {
			return err
		}
		work := 2e-9 * math.Pow(float64(n), 3)
		printRow(fmt.Sprint(n), fmt.Sprintf("%.0f", work/times["ours"]), fmt.Sprintf("%.0f",
			work/times["peer"]), fmt.Sprintf("%.2f", times["peer"]/times["ours"]))
	}
	return nil
}

// workerTable compares two workers with one.
func workerTable(rounds int) error {
	printHeader("plant", "one worker", "two workers", "ratio")
	for _, p := range plants.All(500) {
		times, err := race([]*contestant{ours("one", p), ours("two", p, lqr.WithWorkers(2))}, rounds)
		if err != nil {
			return err
		}
		printRow(p.String(), duration(times["one"]), duration(times["two"]), fmt.Sprintf("%.2f",
			times["one"]/times["two"]))
	}
	return nil
}

// growthTable shows how the default solve's time and memory grow, odd sizes included.
func growthTable(rounds int) error {
	printHeader("plant", "time", "iterations", "ns per iteration and n³", "float64s per n²")
	for _, n := range []int{4, 5, 6, 12, 13, 32, 33, 100, 101, 200, 500, 1000, 2000} {
		p := plants.Dense(lqr.Discrete, n)
		var solver lqr.Solver
		var solution lqr.Solution
		solve := repeated(func() error { return p.Solve(&solver, &solution, lqr.WithWorkers(1)) })
		// All that a first call allocates bounds its peak.
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := solve(1)
		runtime.ReadMemStats(&after)
		if err != nil {
			return err
		}
		turns := rounds
		if n >= 1000 {
			turns = 1
		}
		times, err := race([]*contestant{{name: standard, run: solve}}, turns)
		if err != nil {
			return err
		}
		seconds := times[standard]
		printRow(p.String(), duration(seconds), fmt.Sprint(solution.Iterations),
			fmt.Sprintf("%.3f", 1e9*seconds/float64(solution.Iterations)/math.Pow(float64(n), 3)),
			fmt.Sprintf("%.1f", float64(after.TotalAlloc-before.TotalAlloc)/float64(8*n*n)))
	}
	return nil
}

// pauseTable shows how long a solve holds up another goroutine that stops the world, as the
// garbage collector does. That has to wait for the kernel call in progress.
func pauseTable(int) error {
	const states, idleFor = 1000, 2 * time.Second
	printHeader("beside", "pauses", "median", "99th percentile", "longest")
	for _, p := range []*plants.Plant{plants.Dense(lqr.Continuous, states), plants.Dense(lqr.Discrete, states)} {
		var solver lqr.Solver
		var solution lqr.Solution
		solve := func() error { return p.Solve(&solver, &solution, lqr.WithWorkers(1)) }
		// A first call also waits for the system to map its memory.
		if err := errors.Join(solve(), pauseRow(p.String(), solve)); err != nil {
			return err
		}
	}
	return pauseRow("a loop in plain Go", func() error {
		for start := time.Now(); time.Since(start) < idleFor; {
			runtime.KeepAlive(start)
		}
		return nil
	})
}

func pauseRow(name string, work func() error) error {
	const interval = time.Millisecond
	runtime.GC()
	done := make(chan error, 1)
	go func() { done <- work() }()
	var pauses []float64
	var stats runtime.MemStats
	for len(pauses) == 0 || len(done) == 0 {
		start := time.Now()
		runtime.ReadMemStats(&stats)
		pauses = append(pauses, time.Since(start).Seconds())
		time.Sleep(interval)
	}
	slices.Sort(pauses)
	share := func(part float64) string { return duration(pauses[int(part*float64(len(pauses)-1))]) }
	printRow(name, fmt.Sprint(len(pauses)), share(0.5), share(0.99), share(1))
	return <-done
}
