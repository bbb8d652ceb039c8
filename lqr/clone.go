package lqr

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/document"
)

// Clone returns a copy that shares no memory with s, or nil if s is nil.
func (s *Solution) Clone() *Solution {
	if s == nil {
		return nil
	}
	clone := *s
	clone.X, clone.K = cloneSymmetric(s.X), cloneDense(s.K)
	clone.ClosedLoop, clone.e = cloneDense(s.ClosedLoop), cloneDense(s.e)
	return &clone
}

// Clone returns a copy that shares no memory with e, or nil if e is nil.
func (e *Estimator) Clone() *Estimator {
	if e == nil {
		return nil
	}
	return &Estimator{
		P:         cloneSymmetric(e.P),
		L:         cloneDense(e.L),
		M:         cloneDense(e.M),
		Posterior: cloneSymmetric(e.Posterior),
	}
}

// Clone returns a copy that shares no memory with s, or nil if s is nil.
func (s *StateSpace) Clone() *StateSpace {
	if s == nil {
		return nil
	}
	return &StateSpace{
		A: cloneDense(s.A),
		B: cloneDense(s.B),
		C: cloneDense(s.C),
		D: cloneDense(s.D),
	}
}

// Clone returns a copy that shares no memory with s, or nil if s is nil.
func (s *Schedule) Clone() *Schedule {
	if s == nil {
		return nil
	}
	return &Schedule{
		K: cloneEach(s.K, cloneDense),
		X: cloneEach(s.X, cloneSymmetric),
	}
}

// Clone returns a copy that shares no memory with p, or nil if p is nil.
func (p *Policy) Clone() *Policy {
	if p == nil {
		return nil
	}
	return &Policy{
		K:           cloneEach(p.K, cloneDense),
		Feedforward: cloneEach(p.Feedforward, cloneVector),
		X:           cloneEach(p.X, cloneSymmetric),
		Linear:      cloneEach(p.Linear, cloneVector),
		Constant:    slices.Clone(p.Constant),
	}
}

func cloneDense(m *mat.Dense) *mat.Dense {
	switch {
	case m == nil:
		return nil
	case m.IsEmpty():
		return new(mat.Dense)
	}
	return mat.DenseCopyOf(m)
}

func cloneSymmetric(m *mat.SymDense) *mat.SymDense {
	switch {
	case m == nil:
		return nil
	case m.IsEmpty():
		return new(mat.SymDense)
	}
	return mat.NewSymDense(m.SymmetricDim(), mat.DenseCopyOf(m).RawMatrix().Data)
}

func cloneVector(v *mat.VecDense) *mat.VecDense {
	switch {
	case v == nil:
		return nil
	case v.IsEmpty():
		return new(mat.VecDense)
	}
	return mat.VecDenseCopyOf(v)
}

func cloneEach[Element document.Element](list []Element, clone func(Element) Element) []Element {
	list = slices.Clip(slices.Clone(list))
	for i, element := range list {
		list[i] = clone(element)
	}
	return list
}
