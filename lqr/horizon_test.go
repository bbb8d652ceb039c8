package lqr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

var precisions = [][]lqr.Option{nil, {lqr.WithoutRefinement()}}

func vector(v ...float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }

func TestAffineHorizonByHand(t *testing.T) {
	stage := lqr.AffineStage{InputLinear: vector(0.5)}
	stage.Stage = lqr.Stage{A: square(1, 1, 0, 1), B: column(0, 1), Q: tm.Identity(2), R: scalar(1)}
	stages := []lqr.AffineStage{stage, stage}
	stages[1].StateLinear = vector(0, 0.5)
	for _, opts := range precisions {
		p := must(lqr.AffineHorizon(stages, tm.Identity(2), vector(0.5, 1), opts...))
		tm.Near(t, "K", p.K[0], column(2.0/7, 1).T(), 1e-15)
		tm.Near(t, "the feedforwards", column(p.Feedforward[0].AtVec(0), p.Feedforward[1].AtVec(0)), column(-0.5, -0.75), 1e-15)
	}
}

// mixedHorizon has a different number of inputs in each stage, every kind of argument, and gaps.
func mixedHorizon(n int, inputs ...int) *plants.Horizon {
	h := plants.NewHorizon(n, 1, 0)
	for k, m := range inputs {
		s := plants.NewHorizon(n, max(m, 1), k+1).Stages[k]
		switch k % 4 {
		case 1:
			s.Drift, s.L, s.Q = nil, nil, mat.NewSymDense(n, s.Q.(*mat.Dense).RawMatrix().Data)
		case 2:
			s.A, s.R, s.StateLinear = s.A.T(), cholesky(s.R.(*mat.Dense)), s.A.(*mat.Dense).ColView(0)
		case 3:
			s.InputLinear, s.Q = (*mat.VecDense)(nil), mat.NewDiagDense(n, slices.Repeat([]float64{2}, n))
		}
		if m == 0 {
			s.B, s.R, s.L, s.InputLinear = nil, nil, nil, nil
		}
		h.Stages = append(h.Stages, s)
	}
	return h
}

// optimum solves the dense KKT system for all states and inputs, and returns them in order with their cost.
func optimum(h *plants.Horizon, x0 *mat.VecDense) (z *mat.Dense, cost float64) {
	n, unknowns := x0.Len(), x0.Len()
	for _, s := range h.Stages {
		if unknowns += n; s.B != nil {
			unknowns += mat.DenseCopyOf(s.B).RawMatrix().Cols
		}
	}
	order := unknowns + n*(len(h.Stages)+1)
	kkt, right := zeros(order, order), zeros(order, 1)
	put := func(to *mat.Dense, i, j int, sign float64, m mat.Matrix) {
		if v, isVector := m.(*mat.VecDense); m != nil && (!isVector || v != nil) {
			rows, cols := m.Dims()
			to.Slice(i, i+rows, j, j+cols).(*mat.Dense).Copy(tm.Scale(sign, m))
		}
	}
	both := func(i, j int, sign float64, m mat.Matrix) {
		if m != nil {
			put(kkt, i, j, sign, m)
			put(kkt, j, i, sign, m.T())
		}
	}
	at, row := 0, unknowns
	both(row, 0, 1, tm.Identity(n))
	put(right, row, 0, 1, x0)
	for _, s := range h.Stages {
		next := at + n
		if row += n; s.B != nil {
			next += mat.DenseCopyOf(s.B).RawMatrix().Cols
		}
		put(kkt, at, at, 1, s.Q)
		put(kkt, at+n, at+n, 1, s.R)
		both(at, at+n, 1, s.L)
		both(row, at, -1, s.A)
		both(row, at+n, -1, s.B)
		both(row, next, 1, tm.Identity(n))
		put(right, at, 0, -1, s.StateLinear)
		put(right, at+n, 0, -1, s.InputLinear)
		put(right, row, 0, 1, s.Drift)
		at = next
	}
	put(kkt, at, at, 1, h.Terminal)
	put(right, at, 0, -1, h.TerminalLinear)
	z = mat.DenseCopyOf(tm.Mul(tm.Inverse(kkt), right).Slice(0, unknowns, 0, 1))
	slope := tm.Sub(tm.Mul(kkt.Slice(0, unknowns, 0, unknowns), z), tm.Scale(2, right.Slice(0, unknowns, 0, 1)))
	return z, tm.Mul(z.T(), slope).At(0, 0)
}

func TestPolicySolvesTheKKTSystem(t *testing.T) {
	for _, n := range []int{1, 3, 4, 13, 19, 42} {
		if testing.Short() && n > 20 {
			continue
		}
		h, x0 := mixedHorizon(n, 2, 1, 3, 1, 1, 0, 5, 9), vector(tm.NewRand(1).Normal(n, 1).RawMatrix().Data...)
		want, cost := optimum(h, x0)
		for _, opts := range precisions {
			p := must(lqr.AffineHorizon(h.Stages, h.Terminal, h.TerminalLinear, opts...))
			var path lqr.Trajectory
			wantError(t, p.Rollout(&path, h.Stages, x0), nil)
			var got []float64
			for k, x := range path.States {
				if got = append(got, x.RawVector().Data...); k < len(path.Inputs) && path.Inputs[k] != nil {
					got = append(got, path.Inputs[k].RawVector().Data...)
				}
			}
			tm.Near(t, "the trajectory", column(got...), want, 1e-12)
			promised := mat.Inner(x0, p.X[0], x0) + 2*mat.Dot(p.Linear[0], x0) + p.Constant[0]
			tm.Near(t, "the cost", scalar(promised), scalar(cost), 1e-11)

			var plain []lqr.Stage
			for _, s := range h.Stages {
				plain = append(plain, s.Stage)
			}
			schedule := must(lqr.FiniteHorizon(plain, h.Terminal, opts...))
			tm.Near(t, "FiniteHorizon's K", schedule.K[0], p.K[0], 1e-13)
			tm.Near(t, "FiniteHorizon's X", schedule.X[0], p.X[0], 1e-13)
		}
	}
}

func wantStage(t *testing.T, err error, stage int, kind error, words ...string) {
	t.Helper()
	wantError(t, err, kind, append(words, fmt.Sprintf("stage %d: ", stage))...)
	var wrapped *lqr.StageError
	if !errors.As(err, &wrapped) || wrapped.Stage != stage {
		t.Errorf("got %#v, want a StageError for stage %d", err, stage)
	}
}

func TestMaximumIsRefusedAndGameIsSolved(t *testing.T) {
	one := scalar(1)
	stage := lqr.Stage{A: one, B: one, Q: one, R: one}
	game := lqr.Stage{A: one, B: tm.Rows([]float64{1, 1}), Q: one, R: tm.Diagonal(1, -4)}
	for _, opts := range precisions {
		wantStage(t, failure(lqr.FiniteHorizon([]lqr.Stage{stage}, scalar(-2), opts...)), 0, lqr.ErrIndefinite, "R + BᵀXB")
		wantStage(t, failure(lqr.FiniteHorizon([]lqr.Stage{stage}, scalar(-1), opts...)), 0, lqr.ErrIndefinite)
		wantStage(t, failure(lqr.AffineHorizon([]lqr.AffineStage{{Stage: game}}, one, nil, opts...)), 0, lqr.ErrIndefinite)
		tm.Near(t, "the game's K", must(lqr.FiniteHorizon([]lqr.Stage{game}, one, opts...)).K[0], column(4.0/7, -1.0/7), 1e-15)
	}
}

func TestErrorInAnyStageIsNamedAndChangesNothing(t *testing.T) {
	for _, size := range [][2]int{{4, 1}, {5, 3}, {18, 2}} {
		n, m := size[0], size[1]
		spoiled := func(m mat.Matrix, v float64) *mat.Dense {
			copied := mat.DenseCopyOf(m)
			copied.Set(copied.RawMatrix().Rows-1, 0, v)
			return copied
		}
		faults := []struct {
			spoil func(*lqr.AffineStage)
			kind  error
			words string
		}{
			{func(s *lqr.AffineStage) { s.A = spoiled(s.A, math.NaN()) }, lqr.ErrNotFinite, "A has"},
			{func(s *lqr.AffineStage) { s.B = spoiled(s.B, math.Inf(1)) }, lqr.ErrNotFinite, "B has"},
			{func(s *lqr.AffineStage) { s.Q = spoiled(s.Q, math.Inf(1)) }, lqr.ErrNotFinite, "Q has"},
			{func(s *lqr.AffineStage) { s.R = spoiled(s.R, math.Inf(1)) }, lqr.ErrNotFinite, "R has"},
			{func(s *lqr.AffineStage) { s.L = spoiled(s.L, math.NaN()) }, lqr.ErrNotFinite, "L has"},
			{func(s *lqr.AffineStage) { s.Drift = spoiled(s.Drift, math.NaN()).ColView(0) }, lqr.ErrNotFinite, "Drift has"},
			{func(s *lqr.AffineStage) { s.StateLinear = spoiled(s.Drift, math.Inf(1)).ColView(0) }, lqr.ErrNotFinite, "StateLinear"},
			{func(s *lqr.AffineStage) { s.InputLinear = spoiled(s.InputLinear, math.NaN()).ColView(0) }, lqr.ErrNotFinite, "InputLinear"},
			{func(s *lqr.AffineStage) { s.Q = spoiled(s.Q, 9) }, lqr.ErrNotSymmetric, "Q has"},
			{func(s *lqr.AffineStage) { s.R = tm.Scale(-99, s.R) }, lqr.ErrIndefinite, "increase R"},
			{func(s *lqr.AffineStage) { s.A = tm.Scale(1e200, s.A) }, lqr.ErrInaccurate, "range"},
			{func(s *lqr.AffineStage) { s.Drift = vector(1) }, lqr.ErrShape, "Drift has the length 1"},
			{func(s *lqr.AffineStage) { s.B = (*mat.Dense)(nil) }, lqr.ErrShape, "B is nil"},
			{func(s *lqr.AffineStage) { s.L = zeros(n, m+1) }, lqr.ErrShape, "L is"},
		}
		for _, opts := range precisions {
			var solver lqr.Solver
			var got lqr.Policy
			h := plants.NewHorizon(n, m, 3)
			wantError(t, h.Solve(&solver, &got, opts...), nil)
			want := must(lqr.AffineHorizon(h.Stages, h.Terminal, h.TerminalLinear, opts...))
			for i, fault := range faults {
				for k := range 4 {
					h = plants.NewHorizon(n, m, 4)
					fault.spoil(&h.Stages[k])
					wantStage(t, h.Solve(&solver, &got, opts...), k, fault.kind, fault.words)
				}
				if diff := cmp.Diff(want, &got, everyField); diff != "" {
					t.Fatalf("fault %d changed the destination: %s", i, diff)
				}
			}
		}
	}
}

func TestRolloutChecksBeforeItWrites(t *testing.T) {
	h := plants.NewHorizon(3, 2, 4)
	p := must(lqr.AffineHorizon(h.Stages, h.Terminal, nil))
	var got, want lqr.Trajectory
	wantError(t, errors.Join(p.Rollout(&got, h.Stages, nil), p.Rollout(&want, h.Stages, vector(0, 0, 0))), nil)
	wantError(t, p.Rollout(&got, h.Stages[1:], nil), lqr.ErrShape, "3 stages")
	wantError(t, p.Rollout(&got, h.Stages, vector(1)), lqr.ErrShape, "x0")
	wantError(t, new(lqr.Policy).Rollout(&got, nil, nil), lqr.ErrShape)
	bad := slices.Clone(h.Stages)
	bad[3].A = tm.Scale(math.NaN(), bad[3].A)
	wantStage(t, p.Rollout(&got, bad, vector(1, 2, 3)), 3, lqr.ErrNotFinite, "A has")
	bad[2].A, bad[1].A = tm.Scale(1e200, bad[2].A), tm.Scale(1e200, bad[1].A)
	wantStage(t, p.Rollout(&got, bad, vector(1, 2, 3)), 2, lqr.ErrInaccurate, "range")
	if diff := cmp.Diff(want, got, everyField); diff != "" {
		t.Error(diff)
	}
	wantError(t, p.Rollout(&want, h.Stages, mat.VecDenseCopyOf(got.States[1])), nil)
	wantError(t, p.Rollout(&got, h.Stages, got.States[1]), nil)
	if diff := cmp.Diff(want, got, everyField); diff != "" {
		t.Errorf("x0 may not alias the destination: %s", diff)
	}
}

func TestLoopMethodsAllocateOnlyOnTheirFirstCall(t *testing.T) {
	var s lqr.Solver
	var policy lqr.Policy
	var schedule lqr.Schedule
	var path lqr.Trajectory
	var solution lqr.Solution
	var estimator lqr.Estimator
	var ad, bd mat.Dense
	var noise mat.SymDense
	h, p := mixedHorizon(5, 2, 1, 3, 0, 4), randomPlant(tm.NewRand(1), lqr.Discrete, 5, 2, true, true)
	stages, sensors, opts := []lqr.Stage{h.Stages[0].Stage, h.Stages[1].Stage}, p.b.T(), p.options()
	calls := []func() error{
		func() error { return h.Solve(&s, &policy) },
		func() error { return h.Solve(&s, &policy, precisions[1]...) },
		func() error { return policy.Rollout(&path, h.Stages, h.TerminalLinear) },
		func() error { return s.FiniteHorizon(&schedule, stages, h.Terminal) },
		func() error { return s.FiniteHorizon(&schedule, stages, h.Terminal, precisions[1]...) },
		func() error { return s.Sampled(&solution, p.a, p.b, p.q, p.r, 0.1, opts...) },
		func() error { return s.Sampled(&solution, p.a, p.b, p.q, p.r, 1e-9, opts...) },
		func() error { return s.Kalman(&estimator, p.d, p.a, sensors, p.q, p.r, opts...) },
		func() error { return s.Discretize(&ad, &bd, p.a, p.b, 0.1) },
		func() error { return s.DiscretizeNoise(&noise, p.a, p.q, 0.1) },
	}
	for i, call := range calls {
		wantError(t, call(), nil)
		wantNoAllocation(t, fmt.Sprint("call ", i), call)
	}
	wantRefilled(t, func(dst *lqr.Policy) error { return h.Solve(&s, dst) })
	wantRefilled(t, func(dst *lqr.Schedule) error { return s.FiniteHorizon(dst, stages, h.Terminal) })
	wantRefilled(t, func(dst *lqr.Trajectory) error { return policy.Rollout(dst, h.Stages, nil) })
	wantRefilled(t, func(dst *lqr.Estimator) error { return s.Kalman(dst, p.d, p.a, sensors, p.q, p.r) })
	wantRefilled(t, func(dst *struct{ A, B mat.Dense }) error {
		dst.A.Reset()
		return s.Discretize(&dst.A, &dst.B, p.a, p.b, 1)
	})
}

// cancelsAfter is a context that is done from its given check on.
type cancelsAfter struct {
	context.Context
	checks int
}

func (c *cancelsAfter) Err() error {
	if c.checks--; c.checks < 0 {
		return context.Canceled
	}
	return nil
}

func TestLongHorizonIsLinearAndCancellable(t *testing.T) {
	if testing.Short() {
		t.Skip("needs 100,000 stages")
	}
	h := plants.NewHorizon(4, 1, 1)
	stage := h.Stages[0]
	var perStage [2]float64
	for i, count := range []int{10_000, 100_000} {
		h.Stages = slices.Repeat([]lqr.AffineStage{stage}, count)
		var policy lqr.Policy
		_, bytes := allocated(t, func() error { return h.Solve(new(lqr.Solver), &policy, precisions[i]...) })
		perStage[i] = float64(bytes) / float64(count)
		tm.Near(t, "K", policy.K[0], must(lqr.DARE(stage.A, stage.B, stage.Q, stage.R, lqr.WithCrossWeight(stage.L))).K, 1e-13)
	}
	if perStage[1] > 1.2*perStage[0] {
		t.Errorf("the bytes per stage grow from %.0f to %.0f", perStage[0], perStage[1])
	}
	for _, opts := range precisions {
		ctx := &cancelsAfter{t.Context(), 100}
		wantError(t, h.Solve(new(lqr.Solver), new(lqr.Policy), append(opts, lqr.WithContext(ctx))...), context.Canceled)
		if ctx.checks < -10 {
			t.Errorf("went on for %d more checks", -ctx.checks)
		}
	}
}

func TestFirstTickAndSampledStage(t *testing.T) {
	p := randomPlant(tm.NewRand(2), lqr.Continuous, 3, 2, false, true)
	ad, bd, err := lqr.Discretize(p.a, p.b, 0)
	wantError(t, err, nil)
	tm.Near(t, "Ad", ad, tm.Identity(3), 0)
	tm.Near(t, "Bd", bd, zeros(3, 2), 0)
	tm.Near(t, "the noise", must(lqr.DiscretizeNoise(p.a, p.q, 0)), zeros(3, 3), 0)

	got, want := must(lqr.SampleStage(lqr.Stage{A: p.a, B: p.b, Q: p.q, R: p.r, L: p.l}, 0.4)), p.exactHold(0.4)
	for i, m := range []mat.Matrix{got.A, got.B, got.Q, got.R, got.L} {
		tm.Near(t, "ABQRL"[i:i+1], m, []tm.Big{want.A, want.B, want.Q, want.R, want.L}[i].Round(), 2e-16)
	}
	if ad, bd, err = lqr.Discretize(p.a, nil, 0.4); err != nil || bd != nil {
		t.Fatalf("got %v and %v", bd, err)
	}
	tm.Near(t, "Ad without b", ad, got.A, 2e-16)
	if free := must(lqr.SampleStage(lqr.Stage{A: p.a, Q: p.q}, 0.4)); free.B != nil || free.R != nil || free.L != nil {
		t.Errorf("a stage without inputs became %+v", free)
	}
}
