package lqr

import (
	"sync"

	"github.com/riccati/riccati/internal/kernels/equation"
)

// Solver keeps scratch memory between calls, for use in a control loop. The zero
// value is ready. It serves one goroutine and one call at a time: a call from
// inside its own [WithTrace] is [ErrOption].
//
// Its methods write to a destination, whose matrices are reused if they have the
// right size and replaced if not. After the first call of a size, a successful
// call allocates nothing, unless the problem is large enough to start goroutines
// (see [WithWorkers]). On error the destination is unchanged, so a loop keeps its
// last good gain. Results never alias the scratch, and arguments may alias the
// destination.
type Solver struct {
	call call
	// borrowed says that the Solver serves a package-level function, whose destination is used once.
	borrowed bool
}

// function describes a public function to the code that they all share.
type function struct {
	name    string
	options optionSet
	words   *vocabulary
}

// call is one call of a function: its options, and the reader of its arguments.
type call struct {
	*function // nil between calls
	settings
	reader
	discrete bool
}

// solvers lends scratch memory to the package-level functions.
var solvers = sync.Pool{New: func() any { return new(Solver) }}

// borrowed runs a Solver's method on scratch from the pool.
func borrowed(method func(*Solver) error) error {
	const maxPooled = 1 << 21 // float64s, which serve some 150 states; larger scratch is left to the collector
	s := solvers.Get().(*Solver)
	s.borrowed = true
	err := method(s)
	if s.call.work.Capacity() <= maxPooled {
		solvers.Put(s)
	}
	return err
}

// fresh runs a Solver's method on a new destination.
func fresh[Result any](method func(*Solver, *Result) error) (*Result, error) {
	dst := new(Result)
	if err := borrowed(func(s *Solver) error { return method(s, dst) }); err != nil {
		return nil, err
	}
	return dst, nil
}

// run makes a call of f, whose body is skipped if the options are bad.
func run[Result any](s *Solver, dst *Result, f *function, d Domain, opts []Option, body func(*call) error) error {
	if s == nil || dst == nil {
		return errorf(ErrShape, "the Solver or its destination dst is nil")
	}
	c := &s.call
	if c.function != nil {
		return errorf(ErrOption, "the Solver is in the middle of %s; give %s, in WithTrace or elsewhere, "+
			"a Solver of its own",
			c.name, f.name)
	}
	c.function = f
	defer c.end()
	if err := c.apply(f, d, opts); err != nil {
		return err
	}
	c.discrete, c.err = d == Discrete, nil
	c.work.Workers, c.work.Context = c.workers, c.context
	return body(c)
}

// compute is run for a function that has no Solver method.
func compute[Result any](f *function, d Domain, opts []Option, body func(*call, *Result) error) (*Result, error) {
	return fresh(func(s *Solver, dst *Result) error {
		return run(s, dst, f, d, opts, func(c *call) error { return body(c, dst) })
	})
}

// value is the result of compute for a function that returns no pointer.
func value[Result any](result *Result, err error) (Result, error) {
	if err != nil {
		var zero Result
		return zero, err
	}
	return *result, nil
}

// end joins the goroutines of the call, and lets go of everything that belongs to the caller.
func (c *call) end() {
	c.work.JoinHelpers()
	c.function = nil
	if c.given != 0 {
		c.settings, c.work.Context = settings{}, nil
	}
}

// outcome returns the error for a kernel's failure, if any. A context that is
// done comes first, since it leaves the kernels' results meaningless.
func (c *call) outcome(failure equation.Failure) error {
	if c.work.Stopped() {
		return c.work.Context.Err()
	}
	if !failure.Failed() {
		return nil
	}
	words := c.words
	if c.has(optTranspose) {
		words = &transposedWords
	}
	return wording{words, c.given, c.options, c.discrete}.explain(failure)
}
