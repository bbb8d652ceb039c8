package lqr

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// length checks a vector's length. A nil vector is zero, and has any.
func (in *reader) length(name string, v mat.Vector, want int) {
	if in.err != nil || isNil(v) {
		return
	}
	defer in.guard(name)
	if got := v.Len(); got != want {
		in.fail(ErrShape, "%s has the length %d, want %d", name, got, want)
	}
}

// fillVector copies a vector whose length was checked, and checks that it is finite.
func (in *reader) fillVector(name string, dst []float64, v mat.Vector) {
	if in.err != nil || isNil(v) {
		clear(dst)
		return
	}
	defer in.guard(name)
	for i := range dst {
		dst[i] = v.AtVec(i)
		if !dense.IsFinite(dst[i]) {
			in.fail(ErrNotFinite, "%s has %g at %d", name, dst[i], i)
		}
	}
}

// readVector checks a vector and copies it to the scratch, as a row that is absent if v is nil.
func (in *reader) readVector(name string, v mat.Vector, n int) dense.Matrix {
	in.length(name, v, n)
	if in.err != nil || isNil(v) || n == 0 {
		return dense.Matrix{}
	}
	row := in.work.Matrix(1, n)
	in.fillVector(name, row.Row(0), v)
	return row
}

// storeVector is store for a vector.
func storeVector(dst *mat.VecDense, values []float64) *mat.VecDense {
	if len(values) == 0 {
		return nil
	}
	if dst == nil || dst.Len() != len(values) {
		dst = mat.NewVecDense(len(values), nil)
	}
	data, step := dst.RawVector().Data, dst.RawVector().Inc
	for i, v := range values {
		data[i*step] = v
	}
	return dst
}

// resized returns s with the length n. It keeps the elements beyond s's length, so
// that a horizon can shrink and grow again without allocating.
func resized[Element *mat.Dense | *mat.SymDense | *mat.VecDense | float64](s []Element, n int) []Element {
	if s == nil {
		return make([]Element, n)
	}
	s = s[:cap(s)]
	return slices.Grow(s, max(n-len(s), 0))[:n]
}
