package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/subspace"
)

// PencilResult is the 2n×2n pencil A − λB of a Riccati equation. Its deflating
// subspace [I; XE] has the closed loop's poles for eigenvalues.
type PencilResult struct {
	A, B *mat.Dense
	// RCond is the reciprocal 1-norm condition number of the m×m triangle that
	// the compression leaves behind. It is one where there is no B.
	RCond float64
}

var pencilFunction = function{"Pencil", problemOptions | optPencilTolerance | optWithoutScaling, &regulatorWords}

// Pencil builds the extended pencil of order 2n + m,
//
//	    continuous                     discrete
//	[ A   0   B ]    [ E   0   0 ]    [ A    0   B ]    [ E   0   0 ]
//	[ Q   Aᵀ  L ] − s[ 0  −Eᵀ  0 ]    [ Q  −Eᵀ   L ] − z[ 0  −Aᵀ  0 ]
//	[ Lᵀ  Bᵀ  R ]    [ 0   0   0 ]    [ Lᵀ   0   R ]    [ 0  −Bᵀ  0 ]
//
// and compresses its last block column away by an orthogonal transformation from
// the left. Nothing is inverted or scaled. If that column is rank deficient, the
// error is [ErrSingular]. With [WithG] the pencil is of order 2n from the start:
//
//	[ A  −G  ]    [ E   0  ]    [ A   0  ]    [ E   G  ]
//	[ Q   Aᵀ ] − s[ 0  −Eᵀ ]    [ Q  −Eᵀ ] − z[ 0  −Aᵀ ]
//
// It takes the options that describe the problem, [WithPencilTolerance],
// [WithoutScaling], [WithWorkers] and [WithContext].
func Pencil(d Domain, a, b, q, r mat.Matrix, opts ...Option) (*PencilResult, error) {
	return compute(&pencilFunction, d, opts, func(c *call, dst *PencilResult) error {
		p := load(c, &arguments{a: a, b: b, q: q, r: r})
		if c.err != nil {
			return c.err
		}
		pair, failure := subspace.Compress(&c.work, &p, c.pencilTolerance)
		if !failure.Failed() {
			failure = equation.RequireFinite(pair.Left, pair.Right)
		}
		if err := c.outcome(failure); err != nil {
			return err
		}
		*dst = PencilResult{store(nil, pair.Left), store(nil, pair.Right), pair.RCond}
		return nil
	})
}
