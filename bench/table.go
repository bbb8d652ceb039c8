package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riccati/riccati/internal/plants"
)

// comparison is a peer's time over ours.
type comparison struct {
	ours, peer string
	ratios     []float64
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
		{ours: standard, peer: slicot},
		{ours: withPoles, peer: slicot},
		{ours: unrefined, peer: slicot},
		{ours: unrefined, peer: eigen},
		{ours: schur, peer: sb02md},
		{ours: pencil, peer: sb02od},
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
	printHeader("ours", "peer", "geometric mean", "worst row")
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
	printRow(c.ours, c.peer, fmt.Sprintf("%.2f", geometricMean(c.ratios)), fmt.Sprintf("%.2f", slices.Min(c.ratios)))
}

func geometricMean(ratios []float64) float64 {
	var logs float64
	for _, ratio := range ratios {
		logs += math.Log(ratio)
	}
	return math.Exp(logs / float64(len(ratios)))
}
