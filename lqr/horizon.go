package lqr

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/horizon"
)

// Stage is one step x⁺ = Ax + Bu of a time-varying plant, with its cost
// xᵀQx + 2xᵀLu + uᵀRu. L may be nil. The number of inputs may differ from stage
// to stage; B and R are both nil where there is none.
type Stage struct {
	A, B, Q, R, L mat.Matrix
}

// AffineStage is a [Stage] with the terms that a linearization along a trajectory,
// or a reference to track, brings in. A nil vector is zero.
type AffineStage struct {
	Stage
	// Drift is c in x⁺ = Ax + Bu + c.
	Drift mat.Vector
	// StateLinear and InputLinear are q and r in the cost's 2qᵀx + 2rᵀu.
	StateLinear, InputLinear mat.Vector
}

// Schedule is the optimal control over a finite horizon.
type Schedule struct {
	// K has the gain of u = −K[k]·x for each stage k. It is nil where there is no input.
	K []*mat.Dense
	// X is one longer: xᵀ·X[k]·x is the cost from stage k on, and the last is the
	// terminal weight.
	X []*mat.SymDense
}

// Policy is the optimal control of affine stages.
type Policy struct {
	// The control is u = −K[k]·x + Feedforward[k]. Both are nil where there is no input.
	K           []*mat.Dense
	Feedforward []*mat.VecDense
	// The cost from stage k on is xᵀ·X[k]·x + 2·Linear[k]ᵀx + Constant[k]. These
	// three are one longer than K.
	X        []*mat.SymDense
	Linear   []*mat.VecDense
	Constant []float64
}

// StageError wraps every error of one stage of a horizon.
type StageError struct {
	// Stage counts from zero.
	Stage int

	err error
}

func (e *StageError) Error() string {
	return fmt.Sprintf("lqr: stage %d: %s", e.Stage, strings.TrimPrefix(fmt.Sprint(e.err), "lqr: "))
}

// Unwrap returns the error that [errors.Is] matches.
func (e *StageError) Unwrap() error { return e.err }

var (
	finiteFunction = function{"FiniteHorizon", limitOptions | optWithoutRefinement, &stageWords}
	affineFunction = function{"AffineHorizon", finiteFunction.options, &stageWords}
)

// FiniteHorizon minimizes the stages' costs plus xᵀ·terminal·x on the last state,
// by the Riccati recursion
//
//	X[k] = Q + AᵀX[k+1]A − H·K[k]    H = AᵀX[k+1]B + L    K[k] = (R + BᵀX[k+1]B)⁻¹Hᵀ
//
// Where R is positive semidefinite and R + BᵀXB is not positive definite, there is
// no unique minimum, and the error is [ErrIndefinite]. Where R itself is indefinite
// the stage is a game, and the result its stationary point. An error in a stage is
// a [*StageError]. Time and memory are linear in the number of stages.
//
// The recursion runs in double-double, or with [WithoutRefinement] in plain
// float64, which is several times as fast. It also takes [WithWorkers] and [WithContext].
func FiniteHorizon(stages []Stage, terminal mat.Matrix, opts ...Option) (*Schedule, error) {
	return fresh(func(s *Solver, dst *Schedule) error { return s.FiniteHorizon(dst, stages, terminal, opts...) })
}

// FiniteHorizon is like the function [FiniteHorizon], but writes to dst.
func (s *Solver) FiniteHorizon(dst *Schedule, stages []Stage, terminal mat.Matrix, opts ...Option) error {
	return run(s, dst, &finiteFunction, Discrete, opts, func(c *call) error {
		record, err := backwardPass(c, stageList{plain: stages}, terminal, nil)
		if err != nil {
			return err
		}
		dst.K, dst.X = resized(dst.K, len(stages)), resized(dst.X, len(stages)+1)
		var law horizon.Law
		for k := range dst.X {
			record.Law(&law, k)
			dst.X[k] = storeSymmetric(dst.X[k], law.X)
			if k < len(stages) {
				dst.K[k] = store(dst.K[k], law.K)
			}
		}
		return nil
	})
}

// AffineHorizon is [FiniteHorizon] for affine stages, and the terminal cost
// xᵀ·terminal·x + 2·terminalLinearᵀx. It is the backward pass of iLQR, and of MPC
// without constraints. terminalLinear may be nil.
//
// It always minimizes, so an R + BᵀXB that is not positive definite is
// [ErrIndefinite], inside a [*StageError]. It takes the options of FiniteHorizon.
func AffineHorizon(
	stages []AffineStage, terminal mat.Matrix, terminalLinear mat.Vector, opts ...Option,
) (*Policy, error) {
	return fresh(func(s *Solver, dst *Policy) error {
		return s.AffineHorizon(dst, stages, terminal, terminalLinear, opts...)
	})
}

// AffineHorizon is like the function [AffineHorizon], but writes to dst.
func (s *Solver) AffineHorizon(
	dst *Policy, stages []AffineStage, terminal mat.Matrix, terminalLinear mat.Vector, opts ...Option,
) error {
	return run(s, dst, &affineFunction, Discrete, opts, func(c *call) error {
		record, err := backwardPass(c, stageList{affine: stages, isAffine: true}, terminal, terminalLinear)
		if err == nil {
			dst.store(&record, len(stages))
		}
		return err
	})
}

func (p *Policy) store(record *horizon.Record, count int) {
	p.K, p.Feedforward = resized(p.K, count), resized(p.Feedforward, count)
	p.X, p.Linear, p.Constant = resized(p.X, count+1), resized(p.Linear, count+1), resized(p.Constant, count+1)
	var law horizon.Law
	for k := range p.X {
		record.Law(&law, k)
		p.X[k], p.Linear[k] = storeSymmetric(p.X[k], law.X), storeVector(p.Linear[k], law.Linear)
		p.Constant[k] = law.Constant[0]
		if k < count {
			p.K[k], p.Feedforward[k] = store(p.K[k], law.K), storeVector(p.Feedforward[k], law.Feedforward)
		}
	}
}
