package lyapunov

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Resonance returns the two eigenvalues that come nearest to making the equation
// singular, by a sum of zero or, in discrete time, a product of one. They miss
// by clearance times their noise.
func (s *Spectrum) Resonance(w *dense.Workspace, discrete bool) (pair [2]complex128, clearance float64) {
	defer w.Release(w.Mark())
	n := s.Order()
	re, im, noise := w.Floats(n), w.Floats(n), w.Floats(n)
	clearance = math.Inf(1)
	for i := range n {
		first := s.Eigenvalue(i)
		re[i], im[i], noise[i] = real(first), imag(first), s.Noise(i)
		for j := range i + 1 {
			second := complex(re[j], im[j])
			gap, blur := first+second, noise[i]+noise[j]
			if discrete {
				gap, blur = first*second-1, noise[i]*cmplx.Abs(second)+noise[j]*cmplx.Abs(first)
			}
			ratio := cmplx.Abs(gap) / blur
			if math.IsNaN(ratio) { // an eigenvalue is lost in rounding
				ratio = 0
			}
			if ratio < clearance {
				pair, clearance = [2]complex128{first, second}, ratio
			}
		}
	}
	return pair, clearance
}

// Solve overwrites c with the solution X, by the method of Bartels and Stewart.
// The Spectrum must have AllVectors.
func (s *Spectrum) Solve(w *dense.Workspace, discrete bool, c dense.Matrix) {
	defer w.Release(w.Mark())
	n := s.Order()
	t := w.OrIdentity(s.T, n)
	terms := [2]term{{1, s.S, t, w.Matrix(n, n)}, {1, t, s.S, w.Matrix(n, n)}}
	if discrete {
		terms[0].right, terms[1].right, terms[1].sign = s.S, t, -1
	}
	half := terms[0].partial
	w.Mul(half, c, s.Zt, dense.ABt)
	w.Gemm(c, 0, dense.Matrix{}, -1, s.Zt, half, dense.Symmetric)
	for i := 0; i < n && !w.Stopped(); i += schur.BlockSize(s.S, i) {
		solveRow(w, s.S, &terms, c, i)
	}
	w.Mul(half, c, s.Qt, dense.AB)
	w.Mul(c, s.Qt, half, dense.AtB|dense.Symmetric)
}

// term is ±leftᵀ·Y·right, with block upper triangular factors. partial holds
// Y·right as far as Y is known.
type term struct {
	sign                 float64
	left, right, partial dense.Matrix
}

// solveRow turns the block row at i of y from right-hand side into solution.
// It solves from the diagonal on, and takes the rest from symmetry.
func solveRow(w *dense.Workspace, blocks dense.Matrix, terms *[2]term, y dense.Matrix, i int) {
	n, rows := y.Rows, schur.BlockSize(blocks, i)
	for _, t := range terms {
		w.MulAdd(y.View(i, i, rows, n-i), -t.sign, t.left.View(0, i, i, rows), t.partial.View(0, i, i, n-i), dense.AtB)
		w.Mul(t.partial.View(i, i, rows, n-i), y.View(0, i, i, rows), t.right.View(0, i, i, n-i), dense.AtB)
	}
	solveAlong(w, blocks, terms, y.RowRange(i, i+rows), i, i, 0)
	y.View(i+rows, i, n-i-rows, rows).Transpose(y.View(i, i+rows, rows, n-i-rows))
}

// solveAlong solves the block row at i from column from on. A floor of zero says
// that the solution is symmetric.
func solveAlong(w *dense.Workspace, blocks dense.Matrix, terms *[2]term, row dense.Matrix, i, from int, floor float64) {
	n, rows := row.Cols, row.Rows
	for j := from; j < n; {
		cols := schur.BlockSize(blocks, j)
		block := row.ColRange(j, j+cols)
		solveBlock(terms, block, i, j, floor)
		if symmetric := floor == 0; symmetric && j == i && rows == 2 { // the rows below rely on this block's symmetry
			mean := (block.At(0, 1) + block.At(1, 0)) / 2
			block.Set(0, 1, mean)
			block.Set(1, 0, mean)
		}
		for k := range terms {
			t := &terms[k]
			w.MulAdd(t.partial.View(i, j, rows, n-j), 1, block, t.right.View(j, j, cols, n-j), dense.AB)
		}
		j += cols
	}
}

// solveBlock solves Σ ±leftᵢᵢᵀ·(partialᵢⱼ + Yᵢⱼ·rightⱼⱼ) = block for Yᵢⱼ, in place.
func solveBlock(terms *[2]term, block dense.Matrix, i, j int, floor float64) {
	rows, cols := block.Rows, block.Cols
	if rows*cols == 1 {
		block.Set(0, 0, solveEntry(terms, block.At(0, 0), i, j, floor))
		return
	}
	var system dense.System
	for k := range terms {
		t := &terms[k]
		for p := range rows {
			for r := range rows {
				factor := t.sign * t.left.At(i+r, i+p)
				for q := 0; factor != 0 && q < cols; q++ {
					system.B[p*cols+q] -= factor * t.partial.At(i+r, j+q)
					for c := range cols {
						system.A[p*cols+q][r*cols+c] += factor * t.right.At(j+c, j+q)
					}
				}
			}
		}
	}
	for p := range rows {
		for q, v := range block.Row(p) {
			system.B[p*cols+q] += v
		}
	}
	system.Solve(rows*cols, floor)
	for p := range rows {
		for q := range cols {
			block.Set(p, q, system.B[p*cols+q])
		}
	}
}

// solveEntry is solveBlock for two real eigenvalues.
func solveEntry(terms *[2]term, rhs float64, i, j int, floor float64) float64 {
	var pivot float64
	for k := range terms {
		t := &terms[k]
		factor := t.sign * t.left.At(i, i)
		rhs -= factor * t.partial.At(i, j)
		pivot += factor * t.right.At(j, j)
	}
	if !(math.Abs(pivot) > floor) {
		pivot = floor
	}
	return rhs / pivot
}
