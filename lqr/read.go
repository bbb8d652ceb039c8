package lqr

import (
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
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

// isNil also sees a nil pointer inside an interface.
func isNil[T comparable](v T) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil()
}

// guard turns a panic in an argument's own methods into an error. The transpose
// of a nil matrix is the common case.
func (c *call) guard(name string) {
	if cause := recover(); cause != nil {
		c.fail(ErrShape, "%s is not a valid matrix: %v", name, cause)
	}
}

func (c *call) dims(name string, m mat.Matrix) (rows, cols int) {
	if d, ok := m.(*mat.Dense); ok && d != nil {
		return d.Dims()
	}
	defer c.guard(name)
	if isNil(m) {
		c.fail(ErrShape, "%s is nil", name)
		return 0, 0
	}
	return m.Dims()
}

// shape checks an argument's size without reading an entry, and returns it.
func (c *call) shape(name string, m mat.Matrix, wantRows, wantCols int) (rows, cols int) {
	if c.err != nil {
		return 0, 0
	}
	rows, cols = c.dims(name, m)
	switch {
	case rows < 0 || cols < 0:
		c.fail(ErrShape, "%s is %d×%d", name, rows, cols)
	case rows == wantRows && cols == wantCols:
	case wantCols == free && cols > maxOrder, wantRows == free && rows > maxEntries/dense.Padded(max(wantCols, 1)):
		c.failTooLarge(name, rows, cols)
	case wantRows == free && wantCols != free && cols != wantCols:
		c.fail(ErrShape, "%s is %d×%d, want %d columns", name, rows, cols, wantCols)
	case wantCols == free && wantRows != free && rows != wantRows:
		c.fail(ErrShape, "%s is %d×%d, want %d rows", name, rows, cols, wantRows)
	case wantRows != free && wantCols != free:
		c.fail(ErrShape, "%s is %d×%d, want %d×%d", name, rows, cols, wantRows, wantCols)
	}
	return rows, cols
}

func (c *call) failTooLarge(name string, rows, cols int) {
	c.fail(ErrTooLarge, "%s is %d×%d, and the limit is %d states or inputs; reduce the model", name, rows, cols, maxOrder)
}

// outputCount checks a matrix with one row for each output, and counts them.
func (c *call) outputCount(name string, m mat.Matrix, n int) int {
	rows, cols := c.shape(name, m, free, n)
	if rows > maxOrder {
		c.failTooLarge(name, rows, cols)
	}
	return rows
}

// order checks the square argument that sets a problem's size, and returns it.
func (c *call) order(name string, m mat.Matrix) int {
	rows, cols := c.shape(name, m, free, free)
	switch {
	case rows > maxOrder:
		c.failTooLarge(name, rows, cols)
	case rows != cols || rows == 0:
		c.fail(ErrShape, "%s is %d×%d, want a square matrix that is not empty", name, rows, cols)
	}
	return rows
}

// read copies a rows×cols argument to the scratch, and checks that it is finite.
func (c *call) read(name string, m mat.Matrix, rows, cols int) dense.Matrix {
	if c.err != nil {
		return dense.Matrix{}
	}
	out := c.work.Matrix(rows, cols)
	if c.fill(name, out, m); c.err == nil && !out.Finite() {
		c.failNotFinite(name, out, m)
	}
	return out
}

func (c *call) fill(name string, out dense.Matrix, m mat.Matrix) {
	defer c.guard(name)
	switch m := m.(type) {
	case *mat.Dense:
		out.Copy(view(m))
		return
	case mat.Transpose:
		if inner, ok := m.Matrix.(*mat.Dense); ok {
			out.Transpose(view(inner))
			return
		}
	case *mat.SymDense:
		raw := m.RawSymmetric()
		for i := range out.Rows {
			for j, v := range raw.Data[i*raw.Stride+i : i*raw.Stride+out.Cols] {
				out.Set(i, i+j, v)
				out.Set(i+j, i, v)
			}
		}
		return
	}
	for i := range out.Rows {
		for j := range out.Cols {
			out.Set(i, j, m.At(i, j))
		}
	}
}

func (c *call) failNotFinite(name string, copied dense.Matrix, m mat.Matrix) {
	defer c.guard(name)
	for i := range copied.Rows {
		for j, v := range copied.Row(i) {
			if !dense.IsFinite(v) {
				c.fail(ErrNotFinite, "%s has %g at (%d, %d)", name, m.At(i, j), i, j)
				return
			}
		}
	}
}

// readSymmetric is read for a symmetric argument; it averages rounding away.
func (c *call) readSymmetric(name string, m mat.Matrix, n int) dense.Matrix {
	out := c.read(name, m, n, n)
	if _, exact := m.(*mat.SymDense); exact || c.err != nil || symmetric(out) {
		return out
	}
	defer c.work.Release(c.work.Mark())
	transpose, skew, unit := c.work.Transposed(out), c.work.Matrix(n, n), dense.UnitScale(out.MaxAbs())
	skew.Scaled(unit, out)
	size := skew.Norm()
	skew.Add(-unit, transpose)
	if asymmetry := skew.Norm() / size; asymmetry > maxAsymmetry {
		i, j := largestEntry(skew)
		c.fail(ErrNotSymmetric, "%s has %g at (%d, %d) but %g at (%d, %d), a relative asymmetry of %.2g; pass its symmetric part",
			name, out.At(i, j), i, j, out.At(j, i), j, i, asymmetry)
	}
	out.Combine(0.5, out, 0.5, transpose)
	return out
}

func symmetric(m dense.Matrix) bool {
	for i := 1; i < m.Rows; i++ {
		for j, v := range m.Row(i)[:i] {
			if v != m.At(j, i) {
				return false
			}
		}
	}
	return true
}

func largestEntry(m dense.Matrix) (row, col int) {
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if math.Abs(v) > math.Abs(m.At(row, col)) {
				row, col = i, j
			}
		}
	}
	return row, col
}
