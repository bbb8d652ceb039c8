package dense

import "math"

// householder finds I − τvvᵀ, with v₀ = 1, that maps x to (β, 0, …, 0).
// It overwrites x with v.
func householder(x []float64) (beta, tau float64) {
	head, tail := x[0], RowVector(x[1:])
	x[0] = 1
	norm := tail.Norm()
	if norm == 0 {
		return head, 0
	}
	// Scaling keeps the reflector orthogonal when x is subnormal or huge.
	scale := UnitScale(max(norm, math.Abs(head)))
	tail.Scaled(scale, tail)
	head, norm = head*scale, norm*scale
	if scale > subnormalScale {
		norm = tail.Norm()
	}
	beta = -math.Copysign(math.Sqrt(head*head+norm*norm), head)
	tail.Scaled(1/(head-beta), tail)
	return beta / scale, (beta - head) / beta
}

// ReflectorBlock is the number of reflectors that are applied together.
const ReflectorBlock = 32

// Reflectors is a product of reflectors Q = I − UVᵀ. Reflector j acts from
// entry j on. The columns of U and V are stored as rows.
type Reflectors struct {
	Ut, Vt Matrix
	// Overlap is Vᵀv for the latest v, over the reflectors before it, and Tau its τ.
	Overlap []float64
	Tau     float64
}

// Reflectors returns an empty product with room for count reflectors.
func (w *Workspace) Reflectors(count, length int) Reflectors {
	r := Reflectors{Ut: w.Matrix(count, length), Vt: w.Matrix(count, length), Overlap: w.Floats(count)[:0]}
	r.Ut.Rows, r.Vt.Rows = 0, 0
	return r
}

// Reduce overwrites column with Qᵀ·column, after extending Q by the reflector
// that leaves it zero below the entry whose index is the reflector's own.
func (r *Reflectors) Reduce(w *Workspace, column []float64) {
	j, u, v := r.Vt.Rows, r.Ut, r.Vt
	r.Overlap = r.Overlap[:j]
	u.MulVec(r.Overlap, column)
	w.MulAdd(RowVector(column), -1, RowVector(r.Overlap), v, AB)

	r.Ut.Rows, r.Vt.Rows = j+1, j+1
	next := r.Vt.Row(j)
	clear(next[:j])
	copy(next[j:], column[j:])
	column[j], r.Tau = householder(next[j:])
	clear(column[j+1:])
	v.MulVec(r.Overlap, next)
	w.Gemm(r.Ut.RowRange(j, j+1), r.Tau, RowVector(next), -r.Tau, RowVector(r.Overlap), u, AB)
}

// ApplyTransposed overwrites c with Qᵀ·c.
func (r *Reflectors) ApplyTransposed(w *Workspace, c Matrix) {
	mark := w.Mark()
	w.MulAdd(c, -1, r.Vt, w.Product(r.Ut, c, AB), AtB)
	w.Release(mark)
}

// Triangularize overwrites a with Qᵀ·a, for the orthogonal Q that makes a upper
// triangular, and likewise each of the others that is present.
func (w *Workspace) Triangularize(a Matrix, others ...Matrix) {
	steps := min(a.Cols, a.Rows-1)
	for k := 0; k < steps && !w.Stopped(); k += ReflectorBlock {
		mark := w.Mark()
		count, rows := min(ReflectorBlock, steps-k), a.Rows-k
		panel := a.View(k, k, rows, count)
		columns, q := w.Transposed(panel), w.Reflectors(count, rows)
		for j := range count {
			q.Reduce(w, columns.Row(j))
		}
		panel.Transpose(columns)
		q.ApplyTransposed(w, a.View(k, k+count, rows, a.Cols-k-count))
		for _, other := range others {
			if other.Present() {
				q.ApplyTransposed(w, other.RowRange(k, a.Rows))
			}
		}
		w.Release(mark)
	}
}

// UpdateTriangular applies to [top; rows] the orthogonal matrix that clears
// the first top.Rows columns of rows, where top is upper triangular in those
// columns. Each reflector touches one row of top, so its zeros cost nothing.
func (w *Workspace) UpdateTriangular(top, rows Matrix) {
	defer w.Release(w.Mark())
	v, sums := w.Floats(1+rows.Rows), w.Matrix(1, top.Cols)
	for k := 0; k < top.Rows && !w.Stopped(); k++ {
		v[0] = top.At(k, k)
		for i := range rows.Rows {
			v[1+i] = rows.At(i, k)
			rows.Set(i, k, 0)
		}
		beta, tau := householder(v)
		top.Set(k, k, beta)
		lead, rest := top.View(k, k+1, 1, top.Cols-k-1), rows.ColRange(k+1, top.Cols)
		sum := sums.ColRange(0, lead.Cols)
		w.Gemm(sum, 1, lead, 1, RowVector(v[1:]), rest, AB)
		lead.Add(-tau, sum)
		w.MulAdd(rest, -tau, RowVector(v[1:]), sum, AtB)
	}
}

// MakeDiagonalPositive negates the rows of m whose diagonal entry is negative.
func (m Matrix) MakeDiagonalPositive() {
	for k := range m.Rows {
		if m.At(k, k) < 0 {
			row := RowVector(m.Row(k)[k:])
			row.Scaled(-1, row)
		}
	}
}

// NullVector returns the least singular value of the tall m, whose norm is about
// one, and its right singular vector as a column of any length. It overwrites m.
func (w *Workspace) NullVector(m Matrix) (least float64, x Matrix) {
	const leastPivot = Eps / 16 // keeps the solves finite, and is below any test of rank
	w.Triangularize(m)
	r, x := m.RowRange(0, m.Cols), w.Matrix(m.Cols, 1)
	for k := range r.Rows {
		if math.Abs(r.At(k, k)) < leastPivot {
			r.Set(k, k, leastPivot)
		}
	}
	x.FillRandom(1)
	for _, triangle := range [...]Triangle{Upper, UpperTransposed, Upper, UpperTransposed, Upper} {
		x.Scaled(1/x.Norm(), x)
		w.SolveTriangular(r, triangle, x)
	}
	least = 1 / x.Norm()
	if math.IsNaN(least) { // only a vanishing value overflows the solves
		return 0, x
	}
	return least, x
}
