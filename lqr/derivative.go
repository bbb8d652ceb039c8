package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/derivative"
)

// Derivative gives the derivatives of a solution's X and K by the data of its
// equation. It holds its own copy of the data, and is safe for concurrent use.
type Derivative struct {
	linearization        *derivative.Linearization
	discrete, transposed bool
	workers              int
}

// Change is a change in each matrix of an equation. A nil one is zero. Q and R are symmetric.
type Change struct{ A, B, Q, R, E, L mat.Matrix }

// Gradient holds the derivatives of a scalar f by each matrix of an equation, so that
// a [Change] moves f by the sum of gradient times change over all their entries.
// B, L and R are nil only where there is no input.
type Gradient struct {
	A, B, E, L *mat.Dense
	Q, R       *mat.SymDense
}

var (
	differentiateFunction = function{"Differentiate", optE | optCrossWeight | optTranspose | limitOptions, &loopWords}
	forwardFunction       = function{"Forward", 0, &loopWords}
	reverseFunction       = function{"Reverse", 0, &loopWords}
)

// Differentiate prepares the derivatives of the equation that [CARE] or [DARE] solves
// with the same arguments. x must be its solution, which is not checked. The closed
// loop is factored once, and each derivative then costs one Lyapunov solve.
//
// Where the closed loop has a pole on the stability boundary there is no derivative,
// and the error is [ErrSingular]. It takes [WithE], [WithCrossWeight], [WithTranspose],
// [WithWorkers], and [WithContext], which holds for this call alone.
func Differentiate(d Domain, a, b, q, r, x mat.Matrix, opts ...Option) (*Derivative, error) {
	return compute(&differentiateFunction, d, opts, func(c *call, dst *Derivative) error {
		p := load(c, &arguments{a: a, b: b, q: q, r: r, x: x, takesX: true})
		at := c.readSymmetric("x", x, p.A.Rows)
		if c.err != nil {
			return c.err
		}
		linearization, failure := derivative.New(&c.work, &p, at)
		*dst = Derivative{linearization, c.discrete, c.has(optTranspose), c.workers}
		return c.outcome(failure)
	})
}

// begin readies a call of one of d's methods, and returns the problem's size.
func (d *Derivative) begin(c *call) (n, m int) {
	if d == nil || d.linearization == nil {
		c.fail(ErrShape, "the Derivative is nil or empty; get one from Differentiate")
		return 0, 0
	}
	n, m = d.linearization.Size()
	c.work.Workers, c.discrete = d.workers, d.discrete
	c.reserve(n, m)
	return n, m
}

// Forward returns the first-order changes of X and K. dk is nil where there is no input.
func (d *Derivative) Forward(change Change) (dx *mat.SymDense, dk *mat.Dense, err error) {
	changes, err := value(compute(&forwardFunction, Continuous, nil, func(c *call, dst *Solution) error {
		n, m := d.begin(c)
		data := derivative.Data{
			A: c.readOptional("A of change", change.A, n, n), B: c.readOptional("B of change", change.B, n, m),
			Q: c.readOptionalSymmetric("Q of change", change.Q, n), R: c.readOptionalSymmetric("R of change",
				change.R, m),
			E: c.readOptional("E of change", change.E, n, n), Lt: c.readOptional("L of change", change.L, n, m),
		}
		if c.err != nil {
			return c.err
		}
		data.Lt = c.work.Transposed(data.Lt)
		if d.transposed {
			data.A, data.E = c.work.Transposed(data.A), c.work.Transposed(data.E)
		}
		x, k, failure := d.linearization.Forward(&c.work, data)
		dst.X, dst.K = storeSymmetric(nil, x), store(nil, k)
		return c.outcome(failure)
	}))
	return changes.X, changes.K, err
}

// Reverse takes ∂f/∂X and ∂f/∂K of a scalar f, of which either may be nil, and returns
// f's gradient. xbar need not be symmetric. The gradients in E and L are set also
// where E is the identity and L zero.
func (d *Derivative) Reverse(xbar, kbar mat.Matrix) (*Gradient, error) {
	return compute(&reverseFunction, Continuous, nil, func(c *call, dst *Gradient) error {
		n, m := d.begin(c)
		byX, byK := c.readOptional("xbar", xbar, n, n), c.readOptional("kbar", kbar, m, n)
		if c.err != nil {
			return c.err
		}
		g, failure := d.linearization.Reverse(&c.work, byX, byK)
		if err := c.outcome(failure); err != nil {
			return err
		}
		dst.A, dst.E = storeOriented(nil, g.A, d.transposed), storeOriented(nil, g.E, d.transposed)
		dst.B, dst.L = store(nil, g.B), storeTransposed(nil, g.Lt)
		dst.Q, dst.R = storeSymmetric(nil, g.Q), storeSymmetric(nil, g.R)
		return nil
	})
}
