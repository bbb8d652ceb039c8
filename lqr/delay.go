package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
)

var (
	delayFunction   = function{"AddInputDelay", 0, &regulatorWords}
	delayedFunction = function{"DiscretizeDelayed", 0, &regulatorWords}
)

// AddInputDelay returns the discrete plant x⁺ = Ax + Bu whose input acts only after
// the given number of steps. Its appended states are the last inputs, oldest first.
// They need no weight of their own.
func AddInputDelay(a, b mat.Matrix, steps int) (aa, ba *mat.Dense, err error) {
	plant, err := value(compute(&delayFunction, Discrete, nil, func(c *call, dst *StateSpace) error {
		if steps < 0 {
			return errorf(ErrOption, "steps is %d, want a count that is not negative", steps)
		}
		p := loadDelayed(c, a, b, float64(steps))
		if c.err == nil {
			dst.storeDelayed(design.Delayed{A: p.A, Oldest: p.B, Steps: steps})
		}
		return c.err
	}))
	return plant.A, plant.B, err
}

// DiscretizeDelayed is [Discretize] for ẋ(t) = Ax(t) + Bu(t − delay), with a positive dt.
// It is exact for any delay ≥ 0. The appended states are the last ⌈delay/dt⌉ inputs,
// oldest first. A delay that is a whole number of steps up to rounding, as 0.3 is for
// dt = 0.1, counts as that many.
func DiscretizeDelayed(a, b mat.Matrix, dt, delay float64) (ad, bd *mat.Dense, err error) {
	plant, err := value(compute(&delayedFunction, Continuous, nil, func(c *call, dst *StateSpace) error {
		c.checkSampleTime(dt)
		c.checkDuration("delay", delay)
		steps, _ := design.DelaySteps(dt, delay)
		p := loadDelayed(c, a, b, steps)
		if c.err != nil {
			return c.err
		}
		delayed, failure := design.HoldDelayed(&c.work, &p, dt, delay)
		if err := c.outcome(failure); err != nil {
			return err
		}
		dst.storeDelayed(delayed)
		return nil
	}))
	return plant.A, plant.B, err
}

// loadDelayed reads a plant, unless the delay would make it too large.
func loadDelayed(c *call, a, b mat.Matrix, steps float64) equation.Problem {
	n := c.order("a", a)
	m := c.inputsOf(b, n)
	if states := float64(n) + steps*float64(m); states > maxOrder {
		c.fail(ErrTooLarge, "a delay of %g steps gives %g states, and the limit is %d; take longer steps",
			steps, states, maxOrder)
	}
	return load(c, &arguments{a: a, b: b, qOptional: true, rOptional: true})
}

func (s *StateSpace) storeDelayed(d design.Delayed) {
	m := d.Oldest.Cols
	order := d.A.Rows + d.Steps*m
	s.A, s.B = mat.NewDense(order, order, nil), mat.NewDense(order, m, nil)
	d.Write(view(s.A), view(s.B))
}
