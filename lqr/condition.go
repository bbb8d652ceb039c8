package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/riccati"
)

var conditionFunction = function{"Condition", problemOptions, &loopWords}

// Condition estimates the equation's relative condition number at its solution
// x: the largest relative change in X per relative change in the given matrices,
// in Frobenius norms and in the caller's units. Data known to 1e-4 thus fix X to
// about 1e-4 times this number, however exactly the equation is solved.
//
// It takes the options that describe the problem, [WithWorkers] and [WithContext].
func Condition(d Domain, a, b, q, r, x mat.Matrix, opts ...Option) (float64, error) {
	return value(compute(&conditionFunction, d, opts, func(c *call, dst *float64) error {
		p := load(c, &arguments{a: a, b: b, q: q, r: r, x: x, takesX: true})
		at := c.readSymmetric("x", x, p.A.Rows)
		if c.err != nil {
			return c.err
		}
		condition, failure := riccati.Condition(&c.work, &p, at)
		*dst = condition
		return c.outcome(failure)
	}))
}
