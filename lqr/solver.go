package lqr

import (
	"sync"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Solver keeps scratch memory between calls, for use in a control loop. The zero
// value is ready. It serves one goroutine at a time.
//
// Its methods write to a destination, whose matrices are reused if they have the
// right size and replaced if not. After the first call of a size, a successful
// call allocates nothing, unless the problem is large enough to start goroutines
// (see [WithWorkers]). On error the destination is unchanged, so a loop keeps its
// last good gain. Results never alias the scratch, and arguments may alias the
// destination.
type Solver struct{ call call }

// call is the state of one call: its options, its arguments in the kernels'
// form, and the first error in them.
type call struct {
	settings
	work    dense.Workspace
	words   *vocabulary
	solves  bool // the function solves a Riccati equation
	problem riccati.Problem
	failure riccati.Failure
	err     error
}

// solvers lends scratch memory to the package-level functions.
var solvers = sync.Pool{New: func() any { return new(Solver) }}

func borrow() *Solver { return solvers.Get().(*Solver) }

// fresh runs a Solver's method on a new destination.
func fresh[Result any](method func(*Solver, *Result) error) (*Result, error) {
	s := borrow()
	defer solvers.Put(s)
	dst := new(Result)
	if err := method(s, dst); err != nil {
		return nil, err
	}
	return dst, nil
}

// begin starts a call of the named function. Every begin needs its end.
func (c *call) begin(function string, d Domain, allowed optionSet, opts []Option) {
	c.words, c.problem, c.failure = &regulatorWords, riccati.Problem{Discrete: d == Discrete}, riccati.Failure{}
	c.solves = allowed&optInitialGuess != 0
	if c.err = c.apply(function, d, allowed, opts); c.err == nil {
		c.work.Workers, c.work.Context = c.workers, c.context
	}
}

// end lets go of everything that belongs to the caller.
func (c *call) end() {
	if c.given != 0 {
		c.settings, c.work.Context = settings{}, nil
	}
}

// fail records an error, unless there is one already.
func (c *call) fail(kind error, format string, args ...any) {
	if c.err == nil {
		c.err = errorf(kind, format, args...)
	}
}

// outcome returns the error of a kernel that reported ok, if any. It also fails
// if one of the results is not finite.
func (c *call) outcome(ok bool, results ...dense.Matrix) error {
	for i := 0; ok && i < len(results); i++ {
		if ok = results[i].Finite(); !ok {
			c.failure = riccati.Failure{Reason: riccati.Unrepresentable}
		}
	}
	if !ok || c.work.Stopped() {
		return c.explain()
	}
	return nil
}

func errNoDestination() error { return errorf(ErrShape, "the Solver or its destination dst is nil") }
