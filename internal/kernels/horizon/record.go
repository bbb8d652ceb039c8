package horizon

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Record holds the laws of a whole horizon on the Workspace, packed without
// padding, until the last stage has succeeded.
type Record struct {
	data []float64
	// starts has the offset of each stage's law, then of the terminal cost, and inputs their number.
	starts, inputs []int
	// affine is one if the laws have affine terms, and else zero.
	n, affine int
}

// NewRecord makes room for n states, and for inputs[k] inputs in stage k. It
// reports false if this platform cannot address that much.
func NewRecord(w *dense.Workspace, n int, inputs []int, affine bool) (Record, bool) {
	r := Record{starts: w.Ints(len(inputs) + 1), inputs: inputs, n: n}
	if affine {
		r.affine = 1
	}
	var total int64
	for k := range r.starts {
		r.starts[k] = int(total)
		total += int64(dense.Padded((n+r.affine)*(n+r.inputsOf(k)) + r.affine))
		if total > maxRecord {
			return r, false
		}
	}
	r.data = w.Floats(int(total))
	return r, true
}

// maxRecord is the most float64s in a Record: 32 GiB, or what a 32-bit platform can hold.
const maxRecord = min(1<<32, math.MaxInt/16)

func (r *Record) inputsOf(k int) int {
	if k == len(r.inputs) {
		return 0
	}
	return r.inputs[k]
}

// SetTerminal records the terminal cost, whose linear term is a row that may be absent.
func (r *Record) SetTerminal(x, linear dense.Matrix) {
	var last Law
	r.Law(&last, len(r.inputs))
	last.X.Copy(x)
	clear(last.Linear)
	clear(last.Constant)
	if linear.Present() {
		copy(last.Linear, linear.Row(0))
	}
}

// Law sets dst to the room for stage k. That after the last stage has only a cost.
func (r *Record) Law(dst *Law, k int) {
	n, m, data := r.n, r.inputsOf(k), r.data[r.starts[k]:]
	dst.X, dst.K = dense.FromSlice(data, n, n, n), dense.FromSlice(data[n*n:], m, n, n)
	if r.affine == 1 {
		vectors := data[n*(n+m):]
		dst.Linear, dst.Constant, dst.Feedforward = vectors[:n], vectors[n:n+1], vectors[n+1:n+1+m]
	}
}
