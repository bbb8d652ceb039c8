package design

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/sampling"
)

// AddIntegrators returns p's plant with a state for each row of c, which
// integrates or sums −Cx.
func AddIntegrators(w *dense.Workspace, p *equation.Problem, c dense.Matrix) (a, b dense.Matrix) {
	n, order := p.A.Rows, p.A.Rows+c.Rows
	a, b = w.Zeros(order, order), w.Zeros(order, p.B.Cols)
	plant, _, tracking, memory := a.Split(n)
	plant.Copy(p.A)
	tracking.Add(-1, c)
	if p.Discrete {
		memory.AddDiagonal(1)
	}
	if p.B.Present() {
		b.RowRange(0, n).Copy(p.B)
	}
	return a, b
}

// Delayed is the plant x⁺ = Ax + Oldest·u[k − Steps] + Newer·u[k − Steps + 1]. Newer may be absent.
type Delayed struct {
	A, Oldest, Newer dense.Matrix
	Steps            int
}

// Write sets the zero matrices a and b to the plant whose appended states are the last inputs, oldest first.
func (d Delayed) Write(a, b dense.Matrix) {
	n, m := d.A.Rows, d.Oldest.Cols
	// input returns the columns that multiply the input of the given age.
	input := func(age int) dense.Matrix {
		if age == 0 {
			return b
		}
		first := n + (d.Steps-age)*m
		return a.ColRange(first, first+m)
	}
	a.View(0, 0, n, n).Copy(d.A)
	input(d.Steps).RowRange(0, n).Copy(d.Oldest)
	if d.Newer.Present() {
		input(d.Steps-1).RowRange(0, n).Copy(d.Newer)
	}
	for slot := range d.Steps {
		input(d.Steps-slot-1).RowRange(n+slot*m, n+(slot+1)*m).AddDiagonal(1)
	}
}

// DelaySteps returns ⌈delay/dt⌉, and how long before a step's end the newer input arrives.
// A delay that is a whole number of steps up to rounding counts as that many.
func DelaySteps(dt, delay float64) (steps, early float64) {
	const rounding = 16 * dense.Eps
	ratio := delay / dt
	if whole := math.Round(ratio); math.Abs(ratio-whole) <= rounding*whole {
		return whole, 0
	}
	steps = math.Ceil(ratio)
	return steps, math.FMA(steps, dt, -delay)
}

// HoldDelayed returns the zero-order hold of the continuous p with a delayed input.
func HoldDelayed(w *dense.Workspace, p *equation.Problem, dt, delay float64) (Delayed, equation.Failure) {
	steps, early := DelaySteps(dt, delay)
	whole, failure := sampling.Hold(w, p, dt)
	d := Delayed{A: whole.A, Oldest: whole.B, Steps: int(steps)}
	if early == 0 || failure.Failed() {
		return d, failure
	}
	// The older input acts first, and its effect then moves on with the plant.
	first, _ := sampling.Hold(w, p, math.FMA(1-steps, dt, delay))
	last, _ := sampling.Hold(w, p, early)
	d.Oldest, d.Newer = w.Exact(last.WideA(), first.WideB(), dense.AB).Hi, last.B
	return d, equation.RequireFinite(d.Oldest, d.Newer)
}
