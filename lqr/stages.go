package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/horizon"
)

// stageList is the stages of either horizon.
type stageList struct {
	plain    []Stage
	affine   []AffineStage
	isAffine bool
}

func (l *stageList) count() int { return len(l.plain) + len(l.affine) }

// at returns stage k, in buffer if it has to be converted.
func (l *stageList) at(k int, buffer *AffineStage) *AffineStage {
	if l.isAffine {
		return &l.affine[k]
	}
	buffer.Stage = l.plain[k]
	return buffer
}

// stepsBetweenChecks is the number of stages after which the context is consulted.
const stepsBetweenChecks = 16

// backwardPass reads the stages from the last to the first, and records their laws.
func backwardPass(c *call, stages stageList, terminal mat.Matrix, linear mat.Vector) (horizon.Record, error) {
	w, count := &c.work, stages.count()
	record, mostInputs := startRecord(c, &stages, terminal, linear)
	if c.err != nil {
		return record, c.err
	}
	var laws [2]horizon.Law
	var buffer AffineStage
	var views horizon.Views
	law, next := &laws[0], &laws[1]
	record.Law(next, count)
	n, precision := next.X.Rows, dense.Precision(!c.has(optWithoutRefinement))
	recursion := horizon.NewRecursion(w, next.Cost, precision)
	quick, useQuick := horizon.NewQuick(w, n, mostInputs)
	useQuick = useQuick && precision == dense.Plain
	for mark, k := w.Mark(), count-1; k >= 0; k-- {
		record.Law(law, k)
		stage := stages.at(k, &buffer)
		if !useQuick || !c.viewStage(&views, stage, n, law.K.Rows) || !quick.Step(&views, &next.Cost, law) {
			if precision == dense.Plain {
				recursion.Resume(next.Cost)
			}
			if err := checkedStep(c, &recursion, stage, law); err != nil && !w.Stopped() {
				return record, &StageError{k, err}
			}
		}
		if (k%stepsBetweenChecks == 0 || !useQuick) && w.Stopped() {
			return record, w.Context.Err()
		}
		w.Release(mark)
		law, next = next, law
	}
	return record, nil
}

// startRecord makes room for the laws, and reads the terminal cost into it.
func startRecord(c *call, stages *stageList, terminal mat.Matrix, linear mat.Vector) (r horizon.Record, most int) {
	n, count := c.order("terminal", terminal), stages.count()
	c.reserve(n+1, 0)
	if c.err != nil {
		return r, 0
	}
	var buffer AffineStage
	inputs := c.work.Ints(count)
	for k := range inputs {
		inputs[k] = c.inputCount(stages.at(k, &buffer).B, n)
		if c.err != nil {
			c.err = &StageError{k, c.err}
			return r, 0
		}
		most = max(most, inputs[k])
	}
	r, fits := horizon.NewRecord(&c.work, n, inputs, stages.isAffine)
	if !fits {
		c.fail(ErrTooLarge, "%d stages of %d states need too much memory; split the horizon", count, n)
		return r, 0
	}
	weight, slope := c.readSymmetric("terminal", terminal, n), c.readVector("terminalLinear", linear, n)
	if c.err == nil {
		r.SetTerminal(weight, slope)
	}
	return r, most
}

// inputCount returns the columns of a stage's B, which may be nil. Its rows are checked with the rest of the stage.
func (in *reader) inputCount(b mat.Matrix, n int) int {
	if b == nil {
		return 0
	}
	rows, cols := in.dims("B", b)
	if cols < 0 || cols > maxOrder {
		in.shape("B", b, n, free)
		in.failTooLarge("B", rows, cols)
	}
	return cols
}

// viewStage views a stage's data in place where it can, and else copies them. It
// reports false at any fault, which checkedStep then words.
func (in *reader) viewStage(v *horizon.Views, s *AffineStage, n, m int) bool {
	ok := m > 0 && in.viewMatrix(&v.A, s.A, n, n) && in.viewMatrix(&v.B, s.B, n, m) &&
		in.viewMatrix(&v.Q, s.Q, n, n) && in.viewMatrix(&v.R, s.R, m, m) &&
		in.viewVector(&v.Drift, s.Drift, n) && in.viewVector(&v.StateLinear, s.StateLinear, n) &&
		in.viewVector(&v.InputLinear, s.InputLinear, m)
	v.L = dense.Matrix{}
	ok = ok && (s.L == nil || in.viewMatrix(&v.L, s.L, n, m))
	in.err = nil
	return ok
}

func (in *reader) viewMatrix(dst *dense.Matrix, m mat.Matrix, rows, cols int) bool {
	if d, ok := m.(*mat.Dense); ok && d != nil {
		*dst = view(d)
		return dst.Rows == rows && dst.Cols == cols
	}
	*dst = in.checkAndRead("", m, rows, cols)
	return in.err == nil
}

func (in *reader) viewVector(dst *[]float64, v mat.Vector, n int) bool {
	if d, ok := v.(*mat.VecDense); ok && d != nil && d.RawVector().Inc == 1 && d.RawVector().N == n {
		*dst = d.RawVector().Data[:n]
		return true
	}
	*dst = nil
	if v == nil {
		return true
	}
	if row := in.readVector("", v, n); row.Present() {
		*dst = row.Row(0)
	}
	return in.err == nil
}

// checkedStep checks and copies a stage as any other problem is, and takes the step.
func checkedStep(c *call, recursion *horizon.Recursion, s *AffineStage, law *horizon.Law) error {
	n := law.X.Rows
	if rows := c.order("A", s.A); rows != n {
		c.fail(ErrShape, "A is %[1]d×%[1]d, want the %[2]d×%[2]d of terminal", rows, n)
	}
	stage := horizon.Stage{Problem: loadStage(c, &s.Stage, false)}
	m := stage.B.Cols
	stage.Drift = c.readVector("Drift", s.Drift, n)
	stage.StateLinear = c.readVector("StateLinear", s.StateLinear, n)
	stage.InputLinear = c.readVector("InputLinear", s.InputLinear, m)
	if m != law.K.Rows {
		c.fail(ErrShape, "B changed its size during the call")
	}
	if c.err != nil {
		return c.err
	}
	games := c.function == &finiteFunction
	return c.outcome(recursion.Step(&c.work, &stage, law, games))
}

// loadStage is load for a Stage. Unless it is to be sampled, it leaves the scratch as it is.
func loadStage(c *call, s *Stage, sampled bool) equation.Problem {
	p := load(c, &arguments{a: s.A, b: s.B, q: s.Q, r: s.R, keepScratch: !sampled, held: sampled})
	if s.L != nil {
		p.Lt = c.work.Transposed(c.checkAndRead("L", s.L, p.A.Rows, p.B.Cols))
	}
	return p
}
