// Package lyapunov solves Lyapunov's and Stein's equations for a symmetric X,
//
//	AᵀXE + EᵀXA + C = 0    and    AᵀXA − EᵀXE + C = 0,
//
// and decides whether a pencil (A, E) is stable. An absent E is the identity.
// It is written here because gonum has no such solver.
package lyapunov

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Region is the open part of the plane where the poles belong: the left half
// plane or the unit disc, or with Anti the other side of that boundary.
type Region struct{ Discrete, Anti bool }

// Margin returns the distance from λ to the boundary, negative outside the region.
func (r Region) Margin(lambda complex128) float64 {
	margin := -real(lambda)
	if r.Discrete {
		margin = 1 - cmplx.Abs(lambda)
	}
	return r.Sign() * margin
}

// Sign is 1 for the stable region and −1 for the other.
func (r Region) Sign() float64 {
	if r.Anti {
		return -1
	}
	return 1
}

// Contains reports whether λ lies in the region.
func (r Region) Contains(lambda complex128) bool { return r.Margin(lambda) > 0 }

// Project returns the point of the boundary nearest to λ.
func (r Region) Project(lambda complex128) complex128 {
	if !r.Discrete {
		return complex(0, imag(lambda))
	}
	if size := cmplx.Abs(lambda); size > 0 {
		return complex(real(lambda)/size, imag(lambda)/size)
	}
	return 1
}

// PoleScale returns the size against which a margin of the pencil (a, e) is measured.
func (r Region) PoleScale(a, e dense.Matrix) float64 {
	switch {
	case r.Discrete:
		return 1
	case e.Present():
		return a.Norm() / e.Norm()
	}
	return a.Norm() / math.Sqrt(float64(a.Rows))
}

// OperatorNorm bounds the norm of Lyapunov's or Stein's operator.
func OperatorNorm(discrete bool, a, e dense.Matrix) float64 {
	dynamics, descriptor := a.Norm(), 1.0
	if e.Present() {
		descriptor = e.Norm()
	}
	if discrete {
		return dynamics*dynamics + descriptor*descriptor
	}
	return 2 * dynamics * descriptor
}

// OperatorFits reports whether the direct solver's sums stay in range. An overflow
// would make its result zero. A zero operator is left to be found singular.
func OperatorFits(discrete bool, a, e dense.Matrix) bool {
	size := OperatorNorm(discrete, a, e)
	return size < dense.NearOverflow && (size > dense.NearUnderflow || a.MaxAbs() == 0)
}

// Tangent returns the direction of the boundary at its point λ.
func (r Region) Tangent(lambda complex128) complex128 {
	if r.Discrete {
		return 1i * lambda
	}
	return 1i
}

// Mirror returns the image of λ in the boundary.
func (r Region) Mirror(lambda complex128) complex128 {
	if r.Discrete {
		return 1 / cmplx.Conj(lambda)
	}
	return -cmplx.Conj(lambda)
}
