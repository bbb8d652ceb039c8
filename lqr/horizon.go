package lqr

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Stage is one step x⁺ = Ax + Bu of a time-varying plant, with its cost
// xᵀQx + 2xᵀLu + uᵀRu. L may be nil. The number of inputs may differ from stage
// to stage; B and R are both nil where there is none.
type Stage struct {
	A, B, Q, R, L mat.Matrix
}

// Schedule is the optimal control over a finite horizon.
type Schedule struct {
	// K has the gain of u = −K[k]·x for each stage k.
	K []*mat.Dense
	// X is one longer: xᵀ·X[k]·x is the cost from stage k on, and the last is the
	// terminal weight.
	X []*mat.SymDense
}

var stageWords = vocabulary{a: "A", b: "B", q: "Q", r: "R", weight: regulatorWords.weight}

// FiniteHorizon minimizes the stages' costs plus xᵀ·terminal·x on the last state,
// by the Riccati recursion
//
//	X[k] = Q + AᵀX[k+1]A − H·K[k]    H = AᵀX[k+1]B + L    K[k] = (R + BᵀX[k+1]B)⁻¹Hᵀ
//
// Each step is taken in double-double, and the time is linear in the number of
// stages. An error names the stage at fault, counted from zero.
//
// It takes [WithWorkers] and [WithContext].
func FiniteHorizon(stages []Stage, terminal mat.Matrix, opts ...Option) (*Schedule, error) {
	return fresh(func(s *Solver, dst *Schedule) error {
		c := &s.call
		c.begin("FiniteHorizon", Discrete, limitOptions, opts)
		defer c.end()
		n := c.order("terminal", terminal)
		c.reserve(n, 0)
		last := c.readSymmetric("terminal", terminal, n)
		if c.err != nil {
			return c.err
		}
		*dst = Schedule{make([]*mat.Dense, len(stages)), make([]*mat.SymDense, len(stages)+1)}
		dst.X[len(stages)] = storeSymmetric(nil, last)
		c.words = &stageWords
		for k := len(stages) - 1; k >= 0; k-- {
			if err := c.stepBack(dst, k, &stages[k]); c.work.Stopped() {
				return c.explain()
			} else if err != nil {
				return &explained{err, fmt.Sprintf("stage %d: %s", k, strings.TrimPrefix(err.Error(), "lqr: "))}
			}
		}
		return nil
	})
}

func (c *call) stepBack(dst *Schedule, k int, stage *Stage) error {
	w, p, next := &c.work, &c.problem, dst.X[k+1]
	n := next.SymmetricDim()
	*p = riccati.Problem{Discrete: true}
	if rows := c.order("A", stage.A); rows != n {
		c.fail(ErrShape, "A is %[1]d×%[1]d, want the %[2]d×%[2]d of terminal", rows, n)
	}
	m := c.load(&arguments{a: stage.A, b: stage.B, q: stage.Q, r: stage.R}).m
	if stage.L != nil {
		c.shape("L", stage.L, n, m)
		p.Lt = w.Transposed(c.read("L", stage.L, n, m))
	}
	e := riccati.Evaluation{X: dense.Wide{Hi: c.read("X", next, n, n)}, Precision: dense.Extended, SkipClosedLoop: true}
	if c.err != nil {
		return c.err
	}
	ok := e.Evaluate(w, p, &c.failure)
	if ok { // the DARE's residual is the recursion's change
		w.WideAdd(&e.Residual, 1, &e.X)
	}
	if err := c.outcome(ok, e.Residual.Hi, e.K.Hi); err != nil {
		return err
	}
	dst.K[k], dst.X[k] = store(nil, e.K.Hi), storeSymmetric(nil, e.Residual.Hi)
	return nil
}
