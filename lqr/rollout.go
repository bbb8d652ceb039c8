package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Trajectory is the motion of a plant over a horizon.
type Trajectory struct {
	// States is one longer than Inputs, whose entry is nil where a stage has no input.
	States, Inputs []*mat.VecDense
}

// Rollout runs the policy on the stages from the state x0, and writes the motion
// to dst. It reads only their A, B and Drift, so they may differ from the stages
// that the policy was made for. A nil x0 is zero, and x0 may be one of dst's states.
//
// Like a [Solver]'s method it reuses dst's vectors, allocates nothing once they have
// their sizes, and leaves dst unchanged on error. It is safe for concurrent use
// with different destinations.
func (p *Policy) Rollout(dst *Trajectory, stages []AffineStage, x0 mat.Vector) error {
	const onStack = 1024 // float64s; a larger plant borrows its scratch
	if p == nil || dst == nil {
		return errorf(ErrShape, "the Policy or its destination dst is nil")
	}
	n, most, err := p.measure(stages)
	if err != nil {
		return err
	}
	var small [onStack]float64
	if need := 3*n + most; need > onStack {
		return borrowed(func(s *Solver) error {
			s.call.work.Reset(dense.Padded(need), 0)
			return p.rollout(dst, stages, x0, n, s.call.work.Floats(need))
		})
	}
	return p.rollout(dst, stages, x0, n, small[:])
}

// measure checks the sizes of the policy and the stages, and returns the number of states and the most inputs.
func (p *Policy) measure(stages []AffineStage) (n, most int, err error) {
	if len(p.K) != len(stages) || len(p.Feedforward) != len(stages) || len(p.X) == 0 {
		return 0, 0, errorf(ErrShape, "the Policy has %d gains, %d feedforwards and %d costs, but there are %d stages",
			len(p.K), len(p.Feedforward), len(p.X), len(stages))
	}
	var in reader
	n = in.order("X[0] of the Policy", p.X[0])
	for k := 0; k < len(stages) && in.err == nil; k++ {
		s, m := &stages[k], 0
		in.shape("A", s.A, n, n)
		if p.K[k] != nil {
			m, _ = in.shape("K of the Policy", p.K[k], free, n)
		}
		if m > 0 || s.B != nil {
			in.shape("B", s.B, n, m)
		}
		in.length("Feedforward of the Policy", p.Feedforward[k], m)
		in.length("Drift", s.Drift, n)
		if in.err != nil {
			return 0, 0, &StageError{k, in.err}
		}
		most = max(most, m)
	}
	return n, most, in.err
}

// rollout simulates twice: first to see that every value is finite, and then into dst.
func (p *Policy) rollout(dst *Trajectory, stages []AffineStage, x0 mat.Vector, n int, scratch []float64) error {
	var in reader
	start := scratch[:n]
	in.length("x0", x0, n)
	in.fillVector("x0", start, x0)
	if in.err != nil {
		return in.err
	}
	if err := p.simulate(nil, stages, start, scratch[n:]); err != nil {
		return err
	}
	dst.States, dst.Inputs = resized(dst.States, len(stages)+1), resized(dst.Inputs, len(stages))
	dst.States[0] = storeVector(dst.States[0], start)
	return p.simulate(dst, stages, start, scratch[n:])
}

func (p *Policy) simulate(dst *Trajectory, stages []AffineStage, start, scratch []float64) error {
	var in reader
	n := len(start)
	x, next := scratch[:n], scratch[n:2*n]
	copy(x, start)
	for k := range stages {
		s, u := &stages[k], scratch[2*n:2*n]
		in.fillVector("Drift", next, s.Drift)
		in.addProduct("A", next, 1, s.A, x)
		if p.K[k] != nil {
			u = u[:p.K[k].RawMatrix().Rows]
			in.fillVector("Feedforward of the Policy", u, p.Feedforward[k])
			in.addProduct("K of the Policy", u, -1, p.K[k], x)
			in.addProduct("B", next, 1, s.B, u)
		}
		if in.err != nil {
			return &StageError{k, in.err}
		}
		if dst != nil {
			dst.Inputs[k], dst.States[k+1] = storeVector(dst.Inputs[k], u), storeVector(dst.States[k+1], next)
		}
		x, next = next, x
	}
	return nil
}

// addProduct adds ±m·x to sum, and fails if that is not finite.
func (in *reader) addProduct(name string, sum []float64, sign float64, m mat.Matrix, x []float64) {
	if in.err != nil {
		return
	}
	defer in.guard(name)
	stored, isDense := m.(*mat.Dense)
	for i := range sum {
		var dot float64
		if isDense {
			for j, v := range stored.RawRowView(i)[:len(x)] {
				dot += v * x[j]
			}
		} else {
			for j, v := range x {
				dot += m.At(i, j) * v
			}
		}
		sum[i] += sign * dot
		if !dense.IsFinite(sum[i]) {
			in.failInRow(name, m, i, len(x))
			return
		}
	}
}

// failInRow blames an entry of row i that is not finite, or else an overflow.
func (in *reader) failInRow(name string, m mat.Matrix, i, cols int) {
	for j := range cols {
		if v := m.At(i, j); !dense.IsFinite(v) {
			in.fail(ErrNotFinite, "%s has %g at (%d, %d)", name, v, i, j)
		}
	}
	in.fail(ErrInaccurate, "the trajectory leaves float64's range; check that the policy suits these stages")
}
