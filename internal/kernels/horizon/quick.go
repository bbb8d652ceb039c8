package horizon

import (
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/simd"
)

// Views is a stage in the caller's own storage, of which only the shapes have been
// checked. An absent L and a nil vector are zero.
type Views struct {
	A, B, Q, R, L                   dense.Matrix
	Drift, StateLinear, InputLinear []float64
}

const (
	// wellConditioned bounds the product of R̂'s and R̂⁻¹'s diagonal entries for which the inverse will do.
	wellConditioned = 1e4
	// clearlySymmetric is a relative asymmetry that needs no closer look.
	clearlySymmetric = 1e-10
	// directOrder bounds the stages whose products go straight to the kernel.
	directOrder = 96
)

// Quick is Recursion's step in float64, arranged for small stages: it reads the data
// in place, and makes few kernel calls. It serves only the ordinary stage, whose
// weights are symmetric and whose R̂ = R + BᵀXB is clearly positive definite.
// With the gradient g = Xc + s of the cost at the drift,
//
//	          [ AᵀX ]            [ Q  ]                       [ rᵀ ]   [ gᵀ  ]
//	carried = [ gᵀ  ]    model = [ qᵀ ] + carried·A   weight = [ R  ] + [ BᵀX ]·B
//	          [ BᵀX ]            [ Lᵀ ]
type Quick struct {
	carried, model, weight, inverse dense.Matrix
}

// NewQuick makes room for n states and at most m inputs, and reports false if that is too large for it.
func NewQuick(w *dense.Workspace, n, m int) (Quick, bool) {
	if max(n, m) > directOrder {
		return Quick{}, false
	}
	return Quick{w.Matrix(n+1+m, n), w.Matrix(n+1+m, n), w.Matrix(1+m, m), w.Matrix(m, m)}, true
}

// Step fills dst with the stage's law, and reports false if the stage is not ordinary.
// A value that is not finite spreads to the results, so it needs no test of its own.
func (q *Quick) Step(s *Views, next *Cost, dst *Law) bool {
	n, m := s.A.Rows, s.B.Cols
	if m == 0 {
		return false
	}
	var p simd.Product
	q.carry(&p, s, next)
	if !q.buildModel(&p, s) {
		return false
	}
	if m == 1 && !q.solveOneInput(s, dst) || m > 1 && !q.solve(&p, s, dst) {
		return false
	}
	coupling := q.model.View(n+1, 0, m, n) // X = Qxx − Quxᵀ·K
	p.Set(n, n, m, -1, coupling.P, 1, coupling.Stride, simd.Block(dst.K))
	p.AddTo(q.model.P, q.model.Stride)
	simd.MultiplyUpper(&p)
	var check float64
	if x, cost := simd.Block(dst.X), simd.Block(q.model.View(0, 0, n, n)); n <= simd.WholeOrder {
		check = simd.SymmetricPart(x, cost)
	} else {
		simd.Mirror(x, cost)
		check = simd.SumSquares(x)
	}
	if len(dst.Constant) > 0 {
		check += q.finishConstant(s, next, dst)
	}
	return dense.IsFinite(check)
}

func setRow(row, values []float64) {
	if values == nil {
		clear(row)
		return
	}
	copy(row, values)
}

func loadSymmetric(dst, m dense.Matrix) bool {
	skew := simd.SymmetricPart(simd.Block(dst), simd.Block(m))
	return skew == 0 || skew <= clearlySymmetric*dst.Norm()
}

// carry multiplies the plant by the next cost.
func (q *Quick) carry(p *simd.Product, s *Views, next *Cost) {
	n, m := s.A.Rows, s.B.Cols
	p.Set(m, n, n, 1, s.B.P, 1, s.B.Stride, simd.Block(next.X))
	p.Into(q.carried.Pointer(n+1, 0), q.carried.Stride)
	simd.Multiply(p)
	if s.Drift == nil {
		setRow(q.carried.Row(n), next.Linear)
	} else {
		p.M, p.A, p.ACol = 1, &s.Drift[0], 1
		p.C, p.D = &next.Linear[0], q.carried.Pointer(n, 0)
		simd.Multiply(p)
	}
	p.M, p.A, p.ACol = n, s.A.P, s.A.Stride
	p.Into(q.carried.P, q.carried.Stride)
	simd.Multiply(p)
}

// buildModel sets the model, and reports whether Q is symmetric. Of a large
// stage's Qxx it computes the upper triangle alone.
func (q *Quick) buildModel(p *simd.Product, s *Views) bool {
	n, m := s.A.Rows, s.B.Cols
	setRow(q.model.Row(n), s.StateLinear)
	switch cross := q.model.View(n+1, 0, m, n); {
	case !s.L.Present():
		cross.Zero()
	case m == 1 && s.L.Stride == 1:
		copy(cross.Row(0), unsafe.Slice(s.L.P, n))
	default:
		simd.Transpose(simd.Block(cross), simd.Block(s.L))
	}
	own := s.Q
	if n <= simd.WholeOrder || !own.IsSymmetric() {
		own = q.model.View(0, 0, n, n)
		if !loadSymmetric(own, s.Q) {
			return false
		}
	}
	p.Set(n+1+m, n, n, 1, q.carried.P, q.carried.Stride, 1, simd.Block(s.A))
	p.AddTo(q.model.P, q.model.Stride)
	if n > simd.WholeOrder {
		p.M, p.C, p.CRow = n, own.P, own.Stride
		simd.MultiplyUpper(p)
		p.M, p.A = 1+m, q.carried.Pointer(n, 0)
		p.AddTo(q.model.Pointer(n, 0), q.model.Stride)
	}
	simd.Multiply(p)
	return true
}

// solve sets K = R̂⁻¹·Qux, the feedforward f = −R̂⁻¹·qu, the slope s = qx + Quxᵀ·f, and
// the constant's share quᵀf. It reports whether R is symmetric and R̂ clearly positive definite.
func (q *Quick) solve(p *simd.Product, s *Views, dst *Law) bool {
	n, m := s.A.Rows, s.B.Cols
	slope, weight, inverse := q.weight.Row(0)[:m], q.weight.View(1, 0, m, m), q.inverse.View(0, 0, m, m)
	setRow(slope, s.InputLinear)
	if !loadSymmetric(weight, s.R) {
		return false
	}
	p.Set(1+m, m, n, 1, q.carried.Pointer(n, 0), q.carried.Stride, 1, simd.Block(s.B))
	p.AddTo(q.weight.P, q.weight.Stride)
	simd.Multiply(p)
	inverse.Copy(weight)
	if !simd.InvertDefinite(simd.Block(inverse)) {
		return false
	}
	for i := range m {
		if !(weight.At(i, i)*inverse.At(i, i) < wellConditioned) {
			return false
		}
	}
	coupling := simd.Block(q.model.View(n+1, 0, m, n))
	p.Set(m, n, m, 1, inverse.P, inverse.Stride, 1, coupling)
	p.Into(dst.K.P, dst.K.Stride)
	simd.Multiply(p)
	if len(dst.Constant) == 0 {
		return true
	}
	inverse.MulVec(dst.Feedforward, slope)
	var share float64
	for i, v := range dst.Feedforward {
		dst.Feedforward[i] = 0 - v
		share -= slope[i] * v
	}
	dst.Constant[0] = share
	p.Set(1, n, m, 1, &dst.Feedforward[0], 0, 1, coupling)
	p.C, p.D = q.model.Pointer(n, 0), &dst.Linear[0]
	simd.Multiply(p)
	return true
}

// solveOneInput is solve where R̂ is a number, and the products are too short for a kernel.
func (q *Quick) solveOneInput(s *Views, dst *Law) bool {
	n, weight, slope := s.A.Rows, *s.R.P, 0.0
	gradient := q.carried.Row(n)
	for i, v := range q.carried.Row(n + 1)[:len(gradient)] {
		b := s.B.At(i, 0)
		weight += v * b
		slope += gradient[i] * b
	}
	inverse, gain := 1/weight, dst.K.Row(0)
	coupling := q.model.Row(n + 1)[:len(gain)]
	for j, v := range coupling {
		gain[j] = inverse * v
	}
	if len(dst.Constant) > 0 {
		if s.InputLinear != nil {
			slope += s.InputLinear[0]
		}
		push, linear := 0-inverse*slope, dst.Linear[:len(coupling)]
		dst.Feedforward[0], dst.Constant[0] = push, slope*push
		for j, v := range q.model.Row(n)[:len(coupling)] {
			linear[j] = v + push*coupling[j]
		}
	}
	return weight > 0 && dense.IsFinite(weight)
}

// finishConstant adds the cost of the drift and of the later stages. It returns a sum
// that is finite if the affine terms are.
func (q *Quick) finishConstant(s *Views, next *Cost, dst *Law) (check float64) {
	constant, gradient := dst.Constant[0]+next.Constant[0], q.carried.Row(len(dst.Linear))
	for i, c := range s.Drift {
		constant += c * (gradient[i] + next.Linear[i])
	}
	for _, v := range dst.Linear {
		check += v
	}
	dst.Constant[0] = constant
	return check + constant
}
