package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
)

// contestant is one way to do a row's work.
type contestant struct {
	name string
	// run does the work count times, and returns the seconds that took.
	run func(count int) (float64, error)
	// gain returns K from the last run.
	gain func() mat.Matrix
}

// clocked times work that can repeat itself.
func clocked(work func(count int) error) func(int) (float64, error) {
	return func(count int) (float64, error) {
		start := time.Now()
		err := work(count)
		return time.Since(start).Seconds(), err
	}
}

// repeated times work that cannot.
func repeated(work func() error) func(int) (float64, error) {
	return clocked(func(count int) (err error) {
		for ; count > 0 && err == nil; count-- {
			err = work()
		}
		return err
	})
}

// race returns each contestant's median time for one piece of work. They take
// turns, so that a change in the machine's speed meets them all.
func race(contestants []*contestant, rounds int) (map[string]float64, error) {
	const turn = 0.01 // seconds
	counts, samples := slices.Repeat([]int{1}, len(contestants)), make([][]float64, len(contestants))
	for round := -2; round < rounds; round++ { // two rounds warm up and size the turns
		for i, c := range contestants {
			seconds, err := c.run(counts[i])
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
			seconds /= float64(counts[i])
			if round < 0 {
				counts[i] = int(math.Ceil(turn / seconds))
			} else {
				samples[i] = append(samples[i], seconds)
			}
		}
	}
	medians := map[string]float64{}
	for i, c := range contestants {
		slices.Sort(samples[i])
		medians[c.name] = samples[i][rounds/2]
	}
	return medians, nil
}

// sameGain is the relative difference up to which two gains agree.
const sameGain = 1e-6

// raceAndCompare is race, and then checks each gain against the first contestant's.
func raceAndCompare(contestants []*contestant, rounds int) (map[string]float64, error) {
	times, err := race(contestants, rounds)
	if err != nil {
		return nil, err
	}
	for _, c := range contestants[1:] {
		if difference := tm.Error(c.gain(), contestants[0].gain()); !(difference < sameGain) {
			return nil, fmt.Errorf("the K of %s differs by %.2g", c.name, difference)
		}
	}
	return times, nil
}
