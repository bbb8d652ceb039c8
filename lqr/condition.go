package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Condition estimates the equation's relative condition number at its solution
// x: the largest relative change in X per relative change in the given matrices,
// in Frobenius norms and in the caller's units. Data known to 1e-4 thus fix X to
// about 1e-4 times this number, however exactly the equation is solved.
//
// It takes the options that describe the problem, [WithWorkers] and [WithContext].
func Condition(d Domain, a, b, q, r, x mat.Matrix, opts ...Option) (float64, error) {
	s := borrow()
	defer solvers.Put(s)
	c := &s.call
	c.begin("Condition", d, problemOptions, opts)
	defer c.end()
	at := c.readSymmetric("x", x, c.load(&arguments{a: a, b: b, q: q, r: r, x: x, takesX: true}).n)
	if c.err != nil {
		return 0, c.err
	}
	condition, ok := riccati.Condition(&c.work, &c.problem, at, &c.failure)
	if err := c.outcome(ok); err != nil {
		return 0, err
	}
	return condition, nil
}
