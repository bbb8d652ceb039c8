// Package diagnose says why a problem has no stabilizing solution. It finds the
// modes that the inputs or the cost miss, and completes the limit of a marginal problem.
package diagnose

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

const (
	// The shares of the poles' scale within which an eigenvalue is a candidate, and
	// within which the boundary point beside it is tried.
	candidateMargin, boundaryMargin = 0.02, 1e-3
	// A search makes fewTests rank tests, and as many more as cost testBudget multiplications.
	fewTests, testBudget = 6, 1e9
	// NoiseReach is √ε, the reach that the noise of finite differences can give a mode.
	NoiseReach = 0x1p-26
)

// Mode is a hidden mode, as far as the Evidence goes.
type Mode struct {
	Eigenvalue complex128
	// Vector has one row if the eigenvalue is real, else the real and imaginary parts.
	Vector   dense.Matrix
	Evidence Evidence
	// left says that the vector gives the mode's amplitude, not its shape.
	left bool
}

// search looks for an eigenvector of (a, e) that c maps to zero.
type search struct {
	region  lyapunov.Region
	a, e, c dense.Matrix
	// forInputs extends the search from the region's boundary to all beyond it, and
	// lets c map a mode on the boundary to NoiseReach.
	forInputs bool

	open lyapunov.Eigenvalues
	best Mode
}

// find returns the mode that has the best evidence. Output injection a + F·c moves
// all the others, so the eigenvalues that stay put are tried first.
func (s *search) find(w *dense.Workspace) Mode {
	n := s.a.Rows
	s.best.Vector = w.Matrix(2, n)
	defer w.Release(w.Mark())
	injected := s.inject(w)
	var openOK bool
	s.open, openOK = lyapunov.EigenvaluesOf(w, s.a, s.e)
	closed, closedOK := lyapunov.EigenvaluesOf(w, injected, s.e)
	if !openOK || !closedOK {
		return s.best
	}
	scale, moved := s.region.PoleScale(injected, s.e), w.Floats(n)
	for k := range moved {
		moved[k] = math.Inf(1)
		if !(closed.Im[k] < 0) && s.eligible(closed.At(k), candidateMargin*scale) {
			mark := w.Mark()
			moved[k] = s.open.Distances(w, closed.At(k))[0]
			w.Release(mark)
		}
	}
	for range min(n, fewTests+testBudget/(n*n)/n) {
		k := takeLeast(moved)
		if k < 0 || s.best.Evidence == Firm || w.Stopped() {
			break
		}
		center := closed.Center(w, k, scale)
		s.testNear(w, center, scale)
		if center != closed.At(k) {
			s.testNear(w, closed.At(k), scale)
		}
	}
	return s.best
}

// takeLeast returns the index of the least finite score and makes it infinite, or −1 if there is none.
func takeLeast(scores []float64) int {
	k := slices.Index(scores, slices.Min(scores))
	if k < 0 || math.IsInf(scores[k], 1) {
		return -1
	}
	scores[k] = math.Inf(1)
	return k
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
	return margin <= slack && (s.forInputs || margin >= -slack)
}

// testNear tries the boundary point beside λ, and then λ if it lies beyond.
func (s *search) testNear(w *dense.Workspace, lambda complex128, scale float64) {
	margin := s.region.Margin(lambda)
	if math.Abs(margin) <= boundaryMargin*scale {
		s.test(w, s.region.Project(lambda), alongBoundary)
	}
	if s.forInputs && margin < 0 {
		s.test(w, lambda, anywhere)
	}
}

// test keeps the mode at λ if its evidence is the best so far.
func (s *search) test(w *dense.Workspace, lambda complex128, moves freedom) {
	if s.best.Evidence == Firm {
		return
	}
	defer w.Release(w.Mark())
	distance, vector := lyapunov.LeastSingular(w, s.a, s.e, s.c, lambda)
	if !(distance <= NoiseReach) {
		return
	}
	hidden, far := eigenvectorClaim(w, s.region, s.a, s.e, s.c), farFrom(lambda, s.open)
	// Without c every mode is hidden, however vague its place. And where all eigenvalues
	// coincide except for rounding, no point among them is far.
	const coincident = 1e-9
	if s.c.MaxAbs() == 0 || cmplx.Abs(far-lambda) < coincident*math.Abs(s.region.Margin(lambda)) {
		far = lambda
	}
	point, evidence := hidden.grade(w, lambda, far, moves)
	if evidence < Firm && s.forInputs && moves == alongBoundary && s.c.Present() {
		hidden.allowance = s.noiseAllowance(w)
		if faintPoint, faint := hidden.grade(w, lambda, far, moves); faint >= Sufficient {
			point, evidence = faintPoint, Firm
		}
	}
	if evidence > Vague && s.c.MaxAbs() != 0 && !s.isPlaced(w, point) {
		evidence = Vague
	}
	if distance <= hiddenDistance {
		evidence = max(evidence, Normwise)
	}
	if evidence > s.best.Evidence {
		s.best.Eigenvalue, s.best.Evidence = complex(real(point), math.Abs(imag(point))), evidence
		s.best.Vector.Rows = vector.Rows
		s.best.Vector.Copy(vector)
	}
}

// isPlaced reports whether the data put an eigenvalue at λ, or else are so far from
// normal that rounding would put one anywhere around. Even then a cluster's mean stays put.
func (s *search) isPlaced(w *dense.Workspace, lambda complex128) bool {
	const meanNoise = 64 * dense.Eps
	scale := lyapunov.Region{}.PoleScale(s.a, s.e)
	center := s.open.Center(w, s.open.Nearest(lambda), scale)
	if cmplx.Abs(center-lambda) <= meanNoise*scale && math.Abs(s.region.Margin(lambda)) <= meanNoise {
		return true
	}
	far := farFrom(lambda, s.open) + complex(farShare*math.Abs(s.region.Margin(lambda)), 0)
	eigenvalue := eigenvectorClaim(w, s.region, s.a, s.e, dense.Matrix{})
	return far == lambda || eigenvalue.fitNear(w, far, fixed).distance > roundingDistance
}

// noiseAllowance lets each row of c pass that maps a vector to NoiseReach times their norms.
func (s *search) noiseAllowance(w *dense.Workspace) dense.Matrix {
	n := s.a.Rows
	allowance := w.Zeros(n+s.c.Rows, n)
	for i := range s.c.Rows {
		entry := NoiseReach / hiddenDistance * s.c.RowRange(i, i+1).Norm() / math.Sqrt(float64(n))
		for j := range n {
			allowance.Set(n+i, j, entry)
		}
	}
	return allowance
}
