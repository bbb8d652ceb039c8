package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/internal/problems"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// triangular are the plants that leave the Schur method nothing to do. They count
// in the means, and not for the worst.
var triangular = []string{"dtdsx-1.10", "dtdsx-3.01"}

// plantRow is a real plant's times.
type plantRow struct {
	name                        string
	n                           int
	standard, unrefined, slicot float64
}

func (r plantRow) ratio() float64 { return r.slicot / r.standard }

// racePlant times a plant, and reports false if no SLICOT driver finds its gain.
func racePlant(p *plants.Plant, rounds int) (plantRow, bool, error) {
	all := []*contestant{ours(standard, p), ours(unrefined, p, lqr.WithoutRefinement())}
	if _, err := all[0].run(1); err != nil {
		return plantRow{}, false, nil //nolint:nilerr // a plant with unreachable modes has no row
	}
	const pencilOrder = 64 // from here on SB02OD is the slower, and is run only if SB02MD fails
	for _, driver := range []func(*native, int) error{(*native).sb02md, (*native).sb02od} {
		n := newNative(p)
		defer n.free()
		n.alsoComputeGain()
		if len(all) > 2 && p.N > pencilOrder || driver(n, 1) != nil || !(tm.Error(n.gain(), all[0].gain()) < sameGain) {
			continue
		}
		timed := clocked(func(count int) error { return driver(n, count) })
		all = append(all, &contestant{name: fmt.Sprint(len(all)), run: timed})
	}
	if len(all) == 2 {
		return plantRow{}, false, nil
	}
	times, err := race(all, rounds)
	row := plantRow{p.Kind, p.N, times[standard], times[unrefined], math.Inf(1)}
	for _, peer := range all[2:] {
		row.slicot = min(row.slicot, times[peer.name])
	}
	return row, true, err
}

// plantTables compares the default solve with SLICOT on the real plants that have
// no E and at least four states.
func plantTables(dir, pattern string, each bool, rounds int) error {
	all, err := problems.Load(dir, pattern, math.MaxInt64)
	if err != nil {
		return err
	}
	if each {
		printHeader("plant", "states", standard, unrefined, slicot, slicot+" ÷ "+standard)
	}
	var rows []plantRow
	for _, file := range all {
		n, m := file.B.Dims()
		if file.E.Dense != nil || file.S.Dense != nil || n < 4 {
			continue
		}
		p := &plants.Plant{Kind: file.Name, Domain: file.Domain(), N: n, M: m}
		p.A, p.B, p.Q, p.R = file.A.Dense, file.B.Dense, file.Q.Dense, file.R.Dense
		row, timed, err := racePlant(p, rounds)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		if timed {
			rows = append(rows, row)
		}
		if timed && each {
			ratio := fmt.Sprintf("%.2f", row.ratio())
			printRow(row.name, fmt.Sprint(n), duration(row.standard), duration(row.unrefined),
				duration(row.slicot), ratio)
		}
	}
	printHeader("states", "plants", "geometric mean", "worst plant", "unrefined ÷ default, mean and most")
	for _, band := range [][2]int{{4, 8}, {9, 16}, {17, 64}, {65, math.MaxInt}, {4, math.MaxInt}} {
		summarizeBand(rows, band[0], band[1])
	}
	return nil
}

func summarizeBand(rows []plantRow, least, most int) {
	var ratios, unrefined []float64
	worst, largest := plantRow{standard: 1, slicot: math.Inf(1)}, 0
	for _, r := range rows {
		if r.n < least || r.n > most {
			continue
		}
		ratios, unrefined = append(ratios, r.ratio()), append(unrefined, r.unrefined/r.standard)
		largest = max(largest, r.n)
		if r.ratio() < worst.ratio() && !slices.Contains(triangular, r.name) {
			worst = r
		}
	}
	if len(ratios) == 0 {
		return
	}
	printRow(fmt.Sprintf("%d to %d", least, largest), fmt.Sprint(len(ratios)), fmt.Sprintf("%.2f",
		geometricMean(ratios)),
		fmt.Sprintf("%.2f (`%s`)", worst.ratio(), worst.name),
		fmt.Sprintf("%.2f, %.2f", geometricMean(unrefined), slices.Max(unrefined)))
}
