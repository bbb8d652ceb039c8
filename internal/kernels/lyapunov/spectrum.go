package lyapunov

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/qz"
	"github.com/riccati/riccati/internal/kernels/schur"
)

// Spectrum is the Schur form of a matrix or a pencil; T is absent for a matrix.
type Spectrum struct {
	qz.Form
	sNorm, tNorm float64
}

// Vectors says which Schur vectors to keep.
type Vectors int

// The choices of Schur vectors.
const (
	NoVectors Vectors = iota
	RightVectors
	AllVectors
)

// Decompose overwrites a and e with their Schur form, in at most sweepsEach
// sweeps per eigenvalue.
func Decompose(
	w *dense.Workspace, a, e dense.Matrix, vectors Vectors, sweepsEach int,
) (s Spectrum, sweeps int, ok bool) {
	s = Spectrum{Form: qz.Form{S: a, T: e}, sNorm: a.Norm(), tNorm: e.Norm()}
	if vectors != NoVectors {
		s.Zt = w.Identity(a.Rows)
	}
	if !e.Present() {
		s.Qt = s.Zt
		sweeps, ok = s.matrix().Decompose(w, sweepsEach)
		return s, sweeps, ok
	}
	if vectors == AllVectors {
		s.Qt = w.Identity(a.Rows)
	}
	sweeps, ok = s.Decompose(w, sweepsEach)
	if ok && vectors == AllVectors {
		s.Standardize() // for Solve
	}
	return s, sweeps, ok
}

// SpectrumOf is Decompose on copies of a and e, with the usual cap.
func SpectrumOf(w *dense.Workspace, a, e dense.Matrix, vectors Vectors) (Spectrum, bool) {
	s, _, ok := Decompose(w, w.Clone(a), w.Clone(e), vectors, schur.DefaultSweeps)
	return s, ok
}

func (s *Spectrum) matrix() schur.Form { return schur.Form{T: s.S, Zt: s.Zt} }

// Order returns the number of eigenvalues.
func (s *Spectrum) Order() int { return s.S.Rows }

// Eigenvalue returns the eigenvalue in row k.
func (s *Spectrum) Eigenvalue(k int) complex128 {
	if s.T.Present() {
		return s.Form.Eigenvalue(k)
	}
	return s.matrix().Eigenvalue(k)
}

// Reorder moves the eigenvalues that are wanted to the top, and counts them.
func (s *Spectrum) Reorder(w *dense.Workspace, wanted func(complex128) bool) (count int, ok bool) {
	if s.T.Present() {
		return s.Form.Reorder(w, wanted)
	}
	return s.matrix().Reorder(w, wanted)
}

// Noise returns how far rounding moves eigenvalue k, if it is well conditioned.
func (s *Spectrum) Noise(k int) float64 {
	if !s.T.Present() {
		return dense.Eps * s.sNorm
	}
	lambda := s.Eigenvalue(k)
	first := k + 1 - schur.BlockAbove(s.S, k+1)
	last := first + schur.BlockSize(s.S, first) - 1
	pivot := math.Sqrt(math.Abs(s.T.At(first, first))) * math.Sqrt(math.Abs(s.T.At(last, last)))
	return dense.Eps * (s.sNorm + math.Hypot(real(lambda), imag(lambda))*s.tNorm) / pivot
}
