// Package diagnose says why a problem has no stabilizing solution. It finds the
// modes that the inputs or the cost miss, and completes the limit of a marginal problem.
package diagnose

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// hiddenDistance is the relative change in the data that may be needed to hide
	// a mode exactly, for it to count as hidden.
	hiddenDistance = 1e-12
	// The shares of the poles' scale within which an eigenvalue is a candidate, and
	// within which the boundary point beside it is tried.
	candidateMargin, boundaryMargin = 0.02, 1e-3
	// A search makes fewTests rank tests, and as many more as cost testBudget multiplications.
	fewTests, testBudget = 6, 1e9
)

// Mode is an eigenvalue with its vector: one row if it is real, else the real and
// imaginary parts.
type Mode struct {
	Eigenvalue complex128
	Vector     dense.Matrix
}

// search looks for an eigenvector of (a, e) that c maps to zero.
type search struct {
	region  lyapunov.Region
	a, e, c dense.Matrix
	// outside extends the search from the region's boundary to all beyond it.
	outside bool
}

// find returns the mode. Output injection a + F·c moves all the others, so the
// eigenvalues that stay put are tried first by the costly rank test.
func (s *search) find(w *dense.Workspace) (Mode, bool) {
	n, injected := s.a.Rows, s.inject(w)
	open, openOK := lyapunov.EigenvaluesOf(w, s.a, s.e)
	closed, closedOK := lyapunov.EigenvaluesOf(w, injected, s.e)
	if !openOK || !closedOK {
		return Mode{}, false
	}
	scale, moved := s.region.PoleScale(injected, s.e), w.Floats(n)
	for k := range moved {
		moved[k] = math.Inf(1)
		if !(closed.Im[k] < 0) && s.eligible(closed.At(k), candidateMargin*scale) {
			mark := w.Mark()
			moved[k] = open.Distances(w, closed.At(k))[0]
			w.Release(mark)
		}
	}
	for range min(n, fewTests+testBudget/(n*n)/n) {
		k := slices.Index(moved, slices.Min(moved))
		if k < 0 || math.IsInf(moved[k], 1) || w.Stopped() {
			break
		}
		moved[k] = math.Inf(1)
		for _, lambda := range [...]complex128{closed.Center(w, k, scale), closed.At(k)} {
			if mode, found := s.testNear(w, lambda, scale); found {
				return mode, true
			}
		}
	}
	return Mode{}, false
}

// inject scales c to the size of a, and returns a + F·c for a random F.
func (s *search) inject(w *dense.Workspace) dense.Matrix {
	n, size := s.a.Rows, s.a.Norm()
	if size == 0 {
		size = 1
	}
	injected := w.Clone(s.a)
	if norm := s.c.Norm(); norm > 0 {
		s.c.Scaled(dense.UnitScale(norm), s.c)
		s.c.Scaled(size, s.c)
		injection := w.Matrix(n, s.c.Rows)
		injection.FillRandom(1 / math.Sqrt(float64(n)))
		w.MulAdd(injected, 1, injection, s.c, dense.AB)
	}
	return injected
}

func (s *search) eligible(lambda complex128, slack float64) bool {
	margin := s.region.Margin(lambda)
	return margin <= slack && (s.outside || margin >= -slack)
}

// testNear tries the boundary point beside λ, and then λ if it lies beyond.
func (s *search) testNear(w *dense.Workspace, lambda complex128, scale float64) (Mode, bool) {
	margin := s.region.Margin(lambda)
	if math.Abs(margin) <= boundaryMargin*scale {
		if mode, found := s.test(w, s.region.Project(lambda)); found {
			return mode, true
		}
	}
	if s.outside && margin < 0 {
		return s.test(w, lambda)
	}
	return Mode{}, false
}

func (s *search) test(w *dense.Workspace, lambda complex128) (Mode, bool) {
	mark := w.Mark()
	distance, vector := lyapunov.LeastSingular(w, s.a, s.e, s.c, lambda)
	if distance <= hiddenDistance {
		return Mode{lambda, vector}, true
	}
	w.Release(mark)
	return Mode{}, false
}

// States returns the few states that weigh most in the mode, heaviest first.
func (m Mode) States(w *dense.Workspace) []int {
	const (
		most  = 5
		share = 0.3 // of the heaviest state's weight
	)
	weights := w.Floats(m.Vector.Cols)
	for i := range weights {
		weights[i] = m.Vector.ColRange(i, i+1).Norm()
	}
	states, floor := w.Ints(most)[:0], share*slices.Max(weights)
	for range most {
		i := slices.Index(weights, slices.Max(weights))
		if i < 0 || !(weights[i] > floor) {
			break
		}
		states = append(states, i)
		weights[i] = 0
	}
	return states
}
