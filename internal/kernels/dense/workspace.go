package dense

import (
	"context"
	"math"
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Workspace is a scratch stack, with the limits that a computation runs under.
// The zero value is ready.
type Workspace struct {
	// Workers caps the goroutines of a large product; zero means GOMAXPROCS.
	Workers int
	// Context, if not nil, makes kernels return early once it is done. Their
	// results are then meaningless, so the caller must check it last.
	Context context.Context

	floats stack[float64]
	ints   stack[int]
	crew   *crew
}

// Reset empties the stack and makes room for the given numbers of entries.
func (w *Workspace) Reset(floats, ints int) {
	w.floats.reset(floats)
	w.ints.reset(ints)
}

// Capacity returns the number of float64s that the stack holds on to.
func (w *Workspace) Capacity() int { return w.floats.capacity() }

// Mark is a height of the stack.
type Mark struct{ floats, ints int }

// Mark returns the stack's height.
func (w *Workspace) Mark() Mark { return Mark{w.floats.top, w.ints.top} }

// Release frees all that was taken since m. The shapecheck build also poisons
// it, so that a later use shows.
func (w *Workspace) Release(m Mark) {
	if checked {
		w.floats.poison(m.floats, math.NaN())
		w.ints.poison(m.ints, math.MinInt)
	}
	w.floats.top, w.ints.top = m.floats, m.ints
}

// Stopped reports whether the context is done.
func (w *Workspace) Stopped() bool { return w.Context != nil && w.Context.Err() != nil }

// Padded rounds n up to whole vectors.
func Padded(n int) int { return (n + simd.MaxLanes - 1) &^ (simd.MaxLanes - 1) }

// Floats returns n uninitialized float64s.
func (w *Workspace) Floats(n int) []float64 { return w.floats.push(Padded(n))[:n] }

// Ints returns n uninitialized ints.
func (w *Workspace) Ints(n int) []int { return w.ints.push(n) }

// Matrix returns an uninitialized matrix whose rows are padded to whole vectors.
func (w *Workspace) Matrix(rows, cols int) Matrix {
	stride := Padded(cols)
	if stride&63 == 0 && stride > 0 { // keep a column from crowding into a few cache sets
		stride += simd.MaxLanes
	}
	// This is push, which is too long to be inlined and costs more than the rest.
	s, size := &w.floats, max(rows*stride, simd.MaxLanes)
	from := s.top - s.base
	if from < 0 || from+size > len(s.data) {
		from = s.seek(size)
	}
	s.top += size
	return Matrix{&s.data[from], rows, cols, stride}
}

// Zeros returns a zero matrix.
func (w *Workspace) Zeros(rows, cols int) Matrix {
	m := w.Matrix(rows, cols)
	if entries := unsafe.Slice(m.P, rows*m.Stride); len(entries) <= simd.MostEntries {
		clear(entries)
	} else {
		clearInHalves(entries)
	}
	return m
}

// clearInHalves can be preempted, as one long clear cannot.
func clearInHalves(entries []float64) {
	if len(entries) <= simd.MostEntries {
		clear(entries)
		return
	}
	clearInHalves(entries[:len(entries)/2])
	clearInHalves(entries[len(entries)/2:])
}

// Identity returns the identity of order n.
func (w *Workspace) Identity(n int) Matrix {
	m := w.Zeros(n, n)
	m.AddDiagonal(1)
	return m
}

// OrIdentity returns e, or the identity of order n if e is absent.
func (w *Workspace) OrIdentity(e Matrix, n int) Matrix {
	if e.Present() {
		return e
	}
	return w.Identity(n)
}

// OrEmpty returns m, or a matrix with these rows and no columns if m is absent.
func (w *Workspace) OrEmpty(m Matrix, rows int) Matrix {
	if m.Present() {
		return m
	}
	return FromSlice(nil, rows, 0, 0)
}

// Negated returns −a.
func (w *Workspace) Negated(a Matrix) Matrix {
	m := w.Matrix(a.Rows, a.Cols)
	m.Scaled(-1, a)
	return m
}

// Clone returns a copy of a, which is absent if a is.
func (w *Workspace) Clone(a Matrix) Matrix {
	if !a.Present() {
		return a
	}
	m := w.Matrix(a.Rows, a.Cols)
	m.Copy(a)
	return m
}

// Transposed returns a copy of aᵀ, which is absent if a is.
func (w *Workspace) Transposed(a Matrix) Matrix {
	if !a.Present() {
		return a
	}
	m := w.Matrix(a.Cols, a.Rows)
	m.Transpose(a)
	return m
}

// Doubling returns an uninitialized state for simd.Double.
func (w *Workspace) Doubling() *simd.Doubling {
	return (*simd.Doubling)(unsafe.Pointer(&w.Floats(int(unsafe.Sizeof(simd.Doubling{}) / 8))[0]))
}
