package lqr

import (
	"fmt"
	"math"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

const (
	maxOrder = 8192
	// maxEntries bounds a factor, which may have more rows than maxOrder.
	maxEntries = maxOrder * maxOrder
	// free stands for a dimension that the argument itself decides.
	free = -1
	// maxAsymmetry is √ε.
	maxAsymmetry = 0x1p-26
)

// reader checks arguments and copies them to the scratch. After its first error
// it does nothing more, so that a function can read them all and check once.
type reader struct {
	work dense.Workspace
	err  error
}

// fail records an error, unless there is one already.
func (in *reader) fail(kind error, format string, args ...any) {
	if in.err == nil {
		in.err = errorf(kind, format, args...)
	}
}

// reserve readies the scratch for n states and m inputs.
func (in *reader) reserve(n, m int) {
	if in.err != nil {
		return
	}
	floats, ints := riccati.Scratch(n, m)
	if floats > math.MaxInt/16 {
		in.fail(ErrTooLarge, "%d states and %d inputs need more memory than this platform can address", n, m)
		return
	}
	in.work.Reset(int(floats), ints)
	if in.work.Stopped() {
		in.err = in.work.Context.Err()
	}
}

// isNil also sees a nil pointer inside an interface.
func isNil[T comparable](v T) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil()
}

// guard turns a panic in an argument's own methods into an error. The transpose
// of a nil matrix is the common case.
func (in *reader) guard(name string) {
	if cause := recover(); cause != nil {
		in.fail(ErrShape, "%s is not a valid matrix: %v", name, cause)
	}
}

func (in *reader) dims(name string, m mat.Matrix) (rows, cols int) {
	if d, ok := m.(*mat.Dense); ok && d != nil {
		return d.Dims()
	}
	defer in.guard(name)
	if isNil(m) {
		in.fail(ErrShape, "%s is nil", name)
		return 0, 0
	}
	if cholesky, ok := m.(*mat.Cholesky); ok && cholesky.IsEmpty() {
		in.fail(ErrShape, "%s is an empty mat.Cholesky, as Factorize leaves it where the matrix is not "+
			"positive definite; check its result, or pass the matrix itself", name)
		return 0, 0
	}
	return m.Dims()
}

// shape checks an argument's size without reading an entry, and returns it.
func (in *reader) shape(name string, m mat.Matrix, wantRows, wantCols int) (rows, cols int) {
	if in.err != nil {
		return 0, 0
	}
	rows, cols = in.dims(name, m)
	switch {
	case rows < 0 || cols < 0:
		in.fail(ErrShape, "%s is %d×%d", name, rows, cols)
	case rows == wantRows && cols == wantCols:
	case wantCols == free && cols > maxOrder, wantRows == free && rows > maxEntries/dense.Padded(max(wantCols, 1)):
		in.failTooLarge(name, rows, cols)
	case wantRows == free && wantCols != free && cols != wantCols:
		in.fail(ErrShape, "%s is %d×%d, want %d columns%s",
			name, rows, cols, wantCols, transposeHint(name, rows == wantCols))
	case wantCols == free && wantRows != free && rows != wantRows:
		in.fail(ErrShape, "%s is %d×%d, want %d rows%s",
			name, rows, cols, wantRows, transposeHint(name, cols == wantRows))
	case wantRows != free && wantCols != free:
		hint := transposeHint(name, rows == wantCols && cols == wantRows)
		in.fail(ErrShape, "%s is %d×%d, want %d×%d%s", name, rows, cols, wantRows, wantCols, hint)
	}
	return rows, cols
}

// transposeHint suggests the transpose of an argument, if that would fit.
func transposeHint(name string, fits bool) string {
	if !fits {
		return ""
	}
	variable, _, _ := strings.Cut(name, " ")
	return fmt.Sprintf("; its transpose would fit, so try %s.T()", variable)
}

func (in *reader) failTooLarge(name string, rows, cols int) {
	in.fail(ErrTooLarge, "%s is %d×%d, and the limit is %d states or inputs; reduce the model",
		name, rows, cols, maxOrder)
}

// outputCount checks a matrix with one row for each output, and counts them.
func (in *reader) outputCount(name string, m mat.Matrix, n int) int {
	rows, cols := in.shape(name, m, free, n)
	if rows > maxOrder {
		in.failTooLarge(name, rows, cols)
	}
	return rows
}

// order checks the square argument that sets a problem's size, and returns it.
func (in *reader) order(name string, m mat.Matrix) int {
	rows, cols := in.shape(name, m, free, free)
	switch {
	case rows > maxOrder:
		in.failTooLarge(name, rows, cols)
	case rows != cols || rows == 0:
		in.fail(ErrShape, "%s is %d×%d, want a square matrix that is not empty", name, rows, cols)
	}
	return rows
}

// read copies a rows×cols argument to the scratch, and checks that it is finite.
func (in *reader) read(name string, m mat.Matrix, rows, cols int) dense.Matrix {
	if in.err != nil {
		return dense.Matrix{}
	}
	out := in.work.Matrix(rows, cols)
	in.fill(name, out, m)
	if in.err == nil && !out.Finite() {
		in.failNotFinite(name, out, m)
	}
	return out
}

// checkAndRead is shape and then read.
func (in *reader) checkAndRead(name string, m mat.Matrix, rows, cols int) dense.Matrix {
	rows, cols = in.shape(name, m, rows, cols)
	return in.read(name, m, rows, cols)
}

// readOptional is checkAndRead for an argument that may be nil, and is then absent.
func (in *reader) readOptional(name string, m mat.Matrix, rows, cols int) dense.Matrix {
	if m == nil {
		return dense.Matrix{}
	}
	return in.checkAndRead(name, m, rows, cols)
}

// readOptionalSymmetric is readOptional for a symmetric argument.
func (in *reader) readOptionalSymmetric(name string, m mat.Matrix, n int) dense.Matrix {
	if m == nil {
		return dense.Matrix{}
	}
	in.shape(name, m, n, n)
	return in.readSymmetric(name, m, n)
}

func (in *reader) fill(name string, out dense.Matrix, m mat.Matrix) {
	defer in.guard(name)
	switch m := m.(type) {
	case *mat.Dense:
		out.Copy(view(m))
		return
	case mat.Transpose:
		if inner, ok := m.Matrix.(*mat.Dense); ok {
			out.Transpose(view(inner))
			return
		}
	case *mat.DiagDense:
		out.Zero()
		raw := m.RawBand()
		for i := range out.Rows {
			out.Set(i, i, raw.Data[i*raw.Stride])
		}
		return
	case *mat.SymDense:
		raw := m.RawSymmetric()
		out.Mirror(dense.FromSlice(raw.Data, raw.N, raw.N, raw.Stride))
		return
	}
	for i := range out.Rows {
		for j := range out.Cols {
			out.Set(i, j, m.At(i, j))
		}
	}
}

func (in *reader) failNotFinite(name string, copied dense.Matrix, m mat.Matrix) {
	defer in.guard(name)
	for i := range copied.Rows {
		for j, v := range copied.Row(i) {
			if !dense.IsFinite(v) {
				in.fail(ErrNotFinite, "%s has %g at (%d, %d)", name, m.At(i, j), i, j)
				return
			}
		}
	}
}

// readSymmetric is read for a symmetric argument; it averages rounding away.
func (in *reader) readSymmetric(name string, m mat.Matrix, n int) dense.Matrix {
	out := in.read(name, m, n, n)
	_, exact := m.(*mat.SymDense)
	if exact || in.err != nil || out.IsSymmetric() {
		return out
	}
	if skew := in.work.AsymmetryOf(out); skew.Relative > maxAsymmetry {
		i, j := skew.Row, skew.Col
		in.fail(ErrNotSymmetric, "%s has %g at (%d, %d) but %g at (%d, %d), a relative asymmetry of %.2g; "+
			"pass its symmetric part", name, out.At(i, j), i, j, out.At(j, i), j, i, skew.Relative)
	}
	out.Symmetrize()
	return out
}
