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

type stack[T float64 | int] struct {
	data []T
	top  int
}

func (s *stack[T]) push(n int) []T {
	if s.top+n > len(s.data) {
		s.grow(n)
	}
	s.top += n
	return s.data[s.top-n : s.top : s.top]
}

// grow moves on to a larger array. Live slices stay valid in the old one, and
// the next computation of this size fits the new one.
//
//go:noinline
func (s *stack[T]) grow(n int) { s.data = make([]T, (s.top+n)*3/2) }

func (s *stack[T]) poison(from int, value T) {
	for i := from; i < s.top; i++ {
		s.data[i] = value
	}
}

func (s *stack[T]) reset(n int) {
	s.top = 0
	if n > len(s.data) {
		s.data = make([]T, n)
	}
}

// Reset empties the stack and makes room for the given numbers of entries. It
// may give up once the context is done.
func (w *Workspace) Reset(floats, ints int) {
	const slowToClear = 1 << 23
	if w.Context != nil && floats > max(slowToClear, len(w.floats.data)) {
		w.floats.data = makeUnlessDone(w.Context, floats)
		floats = len(w.floats.data)
	}
	w.floats.reset(floats)
	w.ints.reset(ints)
}

// makeUnlessDone returns n float64s, or nil once ctx is done. The runtime can
// take over a second to clear a large array, and cannot be interrupted.
func makeUnlessDone(ctx context.Context, n int) []float64 {
	if ctx.Err() != nil {
		return nil
	}
	cleared := make(chan []float64, 1)
	go func() { cleared <- make([]float64, n) }()
	select {
	case data := <-cleared:
		return data
	case <-ctx.Done():
		return nil
	}
}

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
	return Matrix{&w.floats.push(max(rows*stride, simd.MaxLanes))[0], rows, cols, stride}
}

// Zeros returns a zero matrix.
func (w *Workspace) Zeros(rows, cols int) Matrix {
	m := w.Matrix(rows, cols)
	clear(unsafe.Slice(m.P, rows*m.Stride))
	return m
}

// Identity returns the identity of order n.
func (w *Workspace) Identity(n int) Matrix {
	m := w.Zeros(n, n)
	m.AddDiagonal(1)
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

// Doubling returns a state for simd.Double of order n, with zero matrices.
func (w *Workspace) Doubling(n int) *simd.Doubling {
	d := (*simd.Doubling)(unsafe.Pointer(&w.Floats(int(unsafe.Sizeof(simd.Doubling{}) / 8))[0]))
	for i := range n {
		var zero [simd.MaxLanes]float64
		d.A[i], d.At[i], d.G[i], d.Q[i] = zero, zero, zero, zero
	}
	return d
}
