package lqr

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/horizon"
)

var continuousFunction = function{"ContinuousHorizon", plantOptions | limitOptions, &regulatorWords}

// ContinuousHorizon solves the Riccati differential equation
//
//	−EᵀẊE = AᵀXE + EᵀXA − H·R⁻¹·Hᵀ + Q    H = EᵀXB + L    K = R⁻¹Hᵀ
//
// back from the last of the strictly ascending times, where X is terminal. X[k] and
// K[k] belong to times[k], and K has no entry for the last.
//
// It works in double-double, and is accurate however stiff the plant and however far
// apart the times. An interval's cost grows with the logarithm of its length. An X
// that escapes to infinity is [ErrNoSolution], in a [*StageError] that counts intervals.
//
// It takes [WithE], [WithCrossWeight], [WithFactoredQ], [WithFactoredR], [WithWorkers]
// and [WithContext].
func ContinuousHorizon(a, b, q, r, terminal mat.Matrix, times []float64, opts ...Option) (*Schedule, error) {
	return compute(&continuousFunction, Continuous, opts, func(c *call, dst *Schedule) error {
		c.checkTimes(times)
		n := c.order("a", a)
		c.shape("terminal", terminal, n, n)
		p := load(c, &arguments{a: a, b: b, q: q, r: r})
		last := c.readSymmetric("terminal", terminal, n)
		if c.err != nil {
			return c.err
		}
		return followFlow(c, dst, &p, last, times)
	})
}

func (in *reader) checkTimes(times []float64) {
	if len(times) == 0 {
		in.fail(errors.Join(ErrShape, ErrOption), "times is empty, want at least the time of terminal")
	}
	for k, t := range times {
		switch {
		case !dense.IsFinite(t):
			in.fail(errors.Join(ErrOption, ErrNotFinite), "times has %g at %d", t, k)
		case k > 0 && !(t > times[k-1] && dense.IsFinite(t-times[k-1])):
			in.fail(ErrOption, "times has %g after %g, at %d; want them ascending, by finite steps", t, times[k-1], k)
		}
	}
}

func followFlow(c *call, dst *Schedule, p *equation.Problem, terminal dense.Matrix, times []float64) error {
	w, count := &c.work, len(times)-1
	flow, failure := horizon.NewFlow(w, p, terminal)
	if err := c.outcome(failure); err != nil {
		return err
	}
	dst.K, dst.X = make([]*mat.Dense, count), make([]*mat.SymDense, count+1)
	dst.X[count] = storeSymmetric(nil, terminal)
	x, gain := w.Matrix(p.A.Rows, p.A.Rows), w.Matrix(p.B.Cols, p.A.Rows)
	for k := count - 1; k >= 0; k-- {
		failure = flow.Back(w, times[k+1]-times[k])
		if !failure.Failed() {
			failure = flow.Read(w, x, gain)
		}
		switch err := c.outcome(failure); {
		case w.Stopped():
			return w.Context.Err()
		case failure.Reason == equation.Escapes:
			return &StageError{k, errorf(ErrNoSolution, "X escapes to infinity at the time %.6g, so the cost has no "+
				"bound from before then; shorten the horizon, or make the weights more definite",
				times[k+1]-failure.Value)}
		case err != nil:
			return &StageError{k, err}
		}
		dst.X[k], dst.K[k] = storeSymmetric(nil, x), store(nil, gain)
	}
	return nil
}
