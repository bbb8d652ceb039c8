package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// LDL is a symmetric, possibly indefinite matrix together with its LDLᵀ
// factorization. Passed as r, the factorization is used as it is. As a
// [mat.Symmetric] it presents the matrix that was factored.
type LDL struct {
	matrix, factors *mat.Dense
	coupling, scale []float64
	exchanges       []int
}

var ldlFunction = function{"FactorizeLDL", 0, &regulatorWords}

// FactorizeLDL factors the symmetric r with Bunch–Kaufman pivoting. It returns
// [ErrSingular] if r is singular to working precision.
func FactorizeLDL(r mat.Matrix) (*LDL, error) {
	return compute(&ldlFunction, Continuous, nil, func(c *call, dst *LDL) error {
		m := c.order("r", r)
		c.reserve(0, m)
		matrix := c.readSymmetric("r", r, m)
		if c.err != nil {
			return c.err
		}
		var weight equation.Weight
		if rcond, ok := weight.FactorIndefinite(&c.work, matrix); !ok {
			return errorf(ErrSingular, "r is singular%s", figure("reciprocal condition number", rcond))
		}
		*dst = *storeLDL(nil, matrix, &weight.LDL)
		return nil
	})
}

// Dims returns the size of the matrix.
func (l *LDL) Dims() (rows, cols int) { return len(l.scale), len(l.scale) }

// SymmetricDim returns the order of the matrix.
func (l *LDL) SymmetricDim() int { return len(l.scale) }

// At returns an entry of the matrix that was factored.
func (l *LDL) At(i, j int) float64 { return l.matrix.At(i, j) }

// T returns l, which is symmetric.
func (l *LDL) T() mat.Matrix { return l }

// load copies the matrix and its factorization to the scratch.
func (l *LDL) load(w *dense.Workspace) (dense.Matrix, dense.LDL) {
	m := len(l.scale)
	f := dense.LDL{U: w.Clone(view(l.factors)), Coupling: w.Floats(m), Scale: w.Floats(m), Exchanges: w.Ints(m)}
	copy(f.Coupling, l.coupling)
	copy(f.Scale, l.scale)
	copy(f.Exchanges, l.exchanges)
	return w.Clone(view(l.matrix)), f
}

// sizedLDL is sized for a factorization.
func sizedLDL(dst *LDL, m int) *LDL {
	if dst != nil && len(dst.scale) == m {
		return dst
	}
	return &LDL{sized(nil, m, m), sized(nil, m, m), make([]float64, m), make([]float64, m), make([]int, m)}
}

// storeLDL is store for a factorization.
func storeLDL(dst *LDL, matrix dense.Matrix, f *dense.LDL) *LDL {
	if !f.U.Present() {
		return nil
	}
	dst = sizedLDL(dst, matrix.Rows)
	store(dst.matrix, matrix)
	store(dst.factors, f.U)
	copy(dst.coupling, f.Coupling)
	copy(dst.scale, f.Scale)
	copy(dst.exchanges, f.Exchanges)
	return dst
}
