package schur

import "github.com/riccati/riccati/internal/kernels/dense"

// Reorder moves the eigenvalues that are wanted to the top, and counts them.
// It reports false if two blocks were too close to swap stably.
func (f Form) Reorder(w *dense.Workspace, wanted func(complex128) bool) (count int, ok bool) {
	return Gather(w, f.T, func(k int) bool { return wanted(f.Eigenvalue(k)) }, f.swap)
}

// Gather is Reorder for any form whose blocks are those of t. swap exchanges
// the blocks of orders upper and lower at row k, and may split them.
func Gather(
	w *dense.Workspace, t dense.Matrix, wanted func(k int) bool, swap func(k, upper, lower int) bool,
) (count int, ok bool) {
	defer w.Release(w.Mark())
	// Rounding in a swap must not change the choice, so it is made first.
	chosen := w.Ints(t.Rows)
	for k := range chosen {
		chosen[k] = 0
		if wanted(k) {
			chosen[k] = 1
			count++
		}
	}
	for top := 0; top < count; top += BlockSize(t, top) {
		k := top
		for chosen[k] == 0 {
			k++
		}
		for k > top {
			upper, lower := BlockAbove(t, k), BlockSize(t, k)
			k -= upper
			if !swap(k, upper, lower) {
				return count, false
			}
			clear(chosen[k : k+upper+lower])
			chosen[k], chosen[k+lower-1] = 1, 1
		}
		if w.Stopped() {
			return count, false
		}
	}
	return count, true
}

// SwapTolerance bounds what a swap may leave below the new blocks, relative to them.
const SwapTolerance = 20 * dense.Eps

// Local is a copy of two adjacent diagonal blocks, and of what lies between them.
type Local struct {
	dense.Small
	Upper, Lower int
}

// Load copies the blocks at row k of t, scaled to a norm of about one.
func (l *Local) Load(t dense.Matrix, k, upper, lower int) (scale float64) {
	l.Upper, l.Lower = upper, lower
	block := t.View(k, k, upper+lower, upper+lower)
	scale = dense.UnitScale(block.MaxAbs())
	l.View().Scaled(scale, block)
	return scale
}

// View views the copy as a matrix.
func (l *Local) View() dense.Matrix {
	return dense.SmallView(&l.Small, l.Upper+l.Lower, l.Upper+l.Lower)
}

// Below views what lies below the blocks once they are swapped.
func (l *Local) Below() dense.Matrix { return l.View().View(l.Lower, 0, l.Upper, l.Lower) }

// AddSylvester adds the equations T₁₁·R − L·T₂₂ = T₁₂ to s from row first on.
// The entries of R are the unknowns from 0, and those of L from left.
func (l *Local) AddSylvester(s *dense.System, first, left int) {
	p, q := l.Upper, l.Lower
	for i := range p {
		for j := range q {
			row := &s.A[first+i*q+j]
			for k := range p {
				row[k*q+j] += l.Small[i][k]
			}
			for k := range q {
				row[left+i*q+k] -= l.Small[p+k][p+j]
			}
			s.B[first+i*q+j] = l.Small[i][p+j]
		}
	}
}

// Basis sets u to an orthogonal matrix whose leading rows span [−X; I], for a
// solution X of the Sylvester equations.
func (l *Local) Basis(u *dense.Small, x []float64) {
	var span dense.Small
	for j := range l.Lower {
		for i := range l.Upper {
			span[i][j] = -x[i*l.Lower+j]
		}
		span[l.Upper+j][j] = 1
	}
	dense.SmallQR(u, &span, l.Upper+l.Lower, l.Lower)
}

func (f Form) swap(k, upper, lower int) bool {
	var l Local
	var system dense.System
	var u dense.Small
	scale := l.Load(f.T, k, upper, lower)
	l.AddSylvester(&system, 0, 0)
	system.Solve(upper*lower, dense.Eps*dense.Eps)
	l.Basis(&u, system.B[:])
	l.View().MixRows(&u)
	l.View().MixCols(&u)
	if !(l.Below().MaxAbs() <= SwapTolerance) {
		return false
	}
	l.Below().Zero()
	f.T.View(k, k, upper+lower, upper+lower).Scaled(1/scale, l.View())
	f.transformAround(&u, k, upper+lower)
	if lower == 2 {
		f.standardize(k)
	}
	if upper == 2 {
		f.standardize(k + lower)
	}
	return true
}
