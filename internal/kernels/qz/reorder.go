package qz

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Reorder moves the eigenvalues that are wanted to the top, and counts them.
// It reports false if two blocks were too close to swap stably.
func (f Form) Reorder(w *dense.Workspace, wanted func(complex128) bool) (count int, ok bool) {
	return schur.Gather(w, f.S, func(k int) bool { return wanted(f.Eigenvalue(k)) }, f.swap)
}

// swap solves S₁₁R − LS₂₂ = S₁₂ and T₁₁R − LT₂₂ = T₁₂. The lower block's right
// deflating subspace is then [−R; I], and its left one [−L; I].
func (f Form) swap(k, upper, lower int) bool {
	var s, t schur.Local
	var system dense.System
	var q, z dense.Small
	size, unknowns := upper+lower, upper*lower
	sScale, tScale := s.Load(f.S, k, upper, lower), t.Load(f.T, k, upper, lower)
	upperInfinite, lowerInfinite := upper == 1 && t.Small[0][0] == 0, lower == 1 && t.Small[upper][upper] == 0
	s.AddSylvester(&system, 0, unknowns)
	t.AddSylvester(&system, unknowns, unknowns)
	system.Solve(2*unknowns, dense.Eps*dense.Eps)
	s.Basis(&z, system.B[:])
	s.Basis(&q, system.B[unknowns:])
	s.View().MixCols(&z)
	t.View().MixCols(&z)

	// Where L is inaccurate, the image of the right subspace may serve instead.
	for attempt := 0; !separates(&q, s, t); attempt++ {
		if attempt == 2 {
			return false
		}
		image := [...]dense.Small{s.Small, t.Small}[attempt]
		dense.SmallQR(&q, &image, size, lower)
	}
	store(f.S, &q, &s, k, sScale)
	store(f.T, &q, &t, k, tScale)
	f.left(&q, k, size, k+size, k+size)
	f.right(&z, k, size, k, k)
	f.restore(k, lower, lowerInfinite)
	f.restore(k+lower, upper, upperInfinite)
	return true
}

// separates reports whether q leaves nothing but rounding below the swapped blocks.
func separates(q *dense.Small, s, t schur.Local) bool {
	s.View().MixRows(q)
	t.View().MixRows(q)
	return math.Max(s.Below().MaxAbs(), t.Below().MaxAbs()) <= schur.SwapTolerance
}

func store(m dense.Matrix, q *dense.Small, l *schur.Local, k int, scale float64) {
	l.View().MixRows(q)
	l.Below().Zero()
	m.View(k, k, l.Upper+l.Lower, l.Upper+l.Lower).Scaled(1/scale, l.View())
}

// restore brings a moved block back to its form.
func (f *Form) restore(k, size int, infinite bool) {
	switch {
	case size == 2:
		f.clearByRows(f.T, k, k, k, k)
		f.splitReal(k)
	case infinite:
		f.T.Set(k, k, 0)
	}
}
