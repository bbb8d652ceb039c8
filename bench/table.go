package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riccati/riccati/internal/plants"
)

// comparison is a peer's time over ours, with the floors that it should reach.
type comparison struct {
	ours, peer       string
	meanFloor, floor float64
	ratios           []float64
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func printHeader(cells ...string) {
	fmt.Println()
	printRow(cells...)
	printRow(slices.Repeat([]string{"---"}, len(cells))...)
}

func duration(seconds float64) string {
	switch {
	case seconds == 0:
		return ""
	case seconds < 999e-6:
		return fmt.Sprintf("%.3g µs", seconds*1e6)
	case seconds < 0.999:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

func solverTables(sizes []int, rounds int) (err error) {
	python, err := startSciPy()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, python.stop()) }()
	comparisons := []*comparison{
		{ours: standard, peer: slicot, meanFloor: 3, floor: 1.5},
		{ours: withPoles, peer: slicot, meanFloor: 1.5, floor: 1},
		{ours: unrefined, peer: slicot, meanFloor: 5, floor: 2.5},
		{ours: unrefined, peer: eigen, meanFloor: 1.25, floor: 0.9},
		{ours: schur, peer: sb02md, meanFloor: 1, floor: 0.6},
		{ours: pencil, peer: sb02od, meanFloor: 1, floor: 0.7},
	}
	timed := []string{standard, sb02md, sb02od, eigen, sciPy}
	header := append([]string{"plant"}, timed...)
	for _, c := range comparisons {
		header = append(header, c.peer+" ÷ "+c.ours)
	}
	printHeader(header...)
	for _, p := range plants.All(sizes...) {
		times, err := raceSolvers(p, python, rounds)
		if err != nil {
			return fmt.Errorf("%v: %w", p, err)
		}
		row := []string{p.String()}
		for _, name := range timed {
			row = append(row, duration(times[name]))
		}
		for _, c := range comparisons {
			row = append(row, c.record(times))
		}
		printRow(row...)
	}
	printHeader("ours", "peer", "geometric mean", "its floor", "worst row", "its floor")
	for _, c := range comparisons {
		c.summarize()
	}
	return nil
}

func (c *comparison) record(times map[string]float64) string {
	if times[c.ours] == 0 || times[c.peer] == 0 {
		return ""
	}
	c.ratios = append(c.ratios, times[c.peer]/times[c.ours])
	return fmt.Sprintf("%.2f", times[c.peer]/times[c.ours])
}

func (c *comparison) summarize() {
	if len(c.ratios) == 0 {
		return
	}
	var logs float64
	for _, ratio := range c.ratios {
		logs += math.Log(ratio)
	}
	mean := math.Exp(logs / float64(len(c.ratios)))
	printRow(c.ours, c.peer, fmt.Sprintf("%.2f", mean), fmt.Sprint(c.meanFloor), fmt.Sprintf("%.2f",
		slices.Min(c.ratios)), fmt.Sprint(c.floor))
}
