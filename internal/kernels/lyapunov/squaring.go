package lyapunov

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

const (
	// maxSquarings reaches a margin of about 1e-12. Nearer the boundary, rounding
	// could make the powers of a marginal matrix vanish too.
	maxSquarings = 44
	// contracting is the norm of a power that proves stability, with room for rounding.
	contracting = 0.9
	// maxRounding leaves X two digits, which is enough for a correction.
	maxRounding = 0.01
)

// Tolerance is the error at which Square may stop; either bound suffices.
type Tolerance struct{ Absolute, Relative float64 }

// Proof is what Square learned of a pencil whose powers vanished.
type Proof struct {
	// Sensitivity estimates the reciprocal of the least change in A that would
	// put a pole on the boundary.
	Sensitivity float64
	// Tail and Rounding are the relative errors in X from stopping and from rounding.
	Tail, Rounding float64
}

// Square reports whether all poles of (a, e) lie in the region, and if so
// overwrites c, which may be absent, with the solution X.
//
// The equation is brought to the form X = MᵀXM + C. Its solution Σ (Mᵀ)ᵏCMᵏ
// doubles its number of terms with each squaring of M, and a power of M of norm
// below one proves stability. False may also mean that the margin is too slim,
// or that rounding leaves X fewer than two digits.
func Square(w *dense.Workspace, region Region, a, e, c dense.Matrix, tol Tolerance) (proof Proof, ok bool) {
	mark := w.Mark()
	m, gain, ok := fixedPoint(w, region, a, e, c)
	if ok {
		proof, ok = sumPowers(w, m, c, tol)
		proof.Sensitivity *= gain
	}
	w.Release(mark)
	return proof, ok && proof.Rounding < maxRounding
}

// fixedPoint returns M = σI + ρ·N·D⁻¹, transforms c, and estimates ‖ΔM‖/‖ΔA‖.
func fixedPoint(w *dense.Workspace, region Region, a, e, c dense.Matrix) (m dense.Matrix, gain float64, ok bool) {
	spread := region.Spread(w, a, e)
	mapped := region.WorthMapping(spread)
	if !mapped && !region.Anti && !e.Present() {
		return w.Clone(a), 1, true
	}
	m = w.Matrix(a.Rows, a.Rows)
	mark := w.Mark()
	transform, numerator, denominator := Map{Weight: region.Sign()}, e, a
	if mapped {
		transform = region.Map(spread)
	} else if !region.Anti {
		numerator, denominator = a, e
	}
	inverse := w.Clone(denominator)
	if mapped {
		inverse.AddOrIdentity(-transform.Shift, e)
	}
	if !dense.Moderate(inverse.Norm()) || !w.Invert(inverse) { // an overflow would turn entries to zero
		return m, 0, false
	}
	root, size, eSize := math.Sqrt(float64(a.Rows)), inverse.Norm(), 1.0
	cNorm := c.Norm()
	cUnderflows := cNorm != 0 && cNorm*min(1, size*size) < dense.LeastPrecise
	if !dense.Moderate(size) || !dense.Moderate(transform.Weight) || cUnderflows {
		return m, 0, false
	}
	inverse.FlushTiny(size)
	if numerator.Present() {
		w.Gemm(m, 0, dense.Matrix{}, transform.Weight, numerator, inverse, dense.AB)
		eSize = numerator.Norm() / root
	} else {
		m.Scaled(transform.Weight, inverse)
	}
	m.AddDiagonal(transform.Diagonal)
	gain = size / root
	if mapped || region.Anti {
		weight := math.Abs(transform.Weight) * eSize
		gain = max(weight*gain*gain, 4/weight)
	}
	if c.Present() {
		half := w.Product(c, inverse, dense.AB)
		w.Gemm(c, 0, dense.Matrix{}, transform.Weight, inverse, half, dense.AtB|dense.Symmetric)
	}
	w.Release(mark)
	return m, gain, true
}

func sumPowers(w *dense.Workspace, m, x dense.Matrix, tol Tolerance) (Proof, bool) {
	next := w.Matrix(m.Rows, m.Rows)
	terms, peak := 1.0, 1.0
	for range maxSquarings {
		norm := m.Norm()
		if !(norm < dense.DivergedPower) || w.Stopped() {
			break
		}
		m.FlushTiny(norm)
		peak = max(peak, norm*norm/float64(m.Rows))
		if x.Present() {
			w.Mul(next, x, m, dense.AB)
			w.MulAdd(x, 1, m, next, dense.AtB|dense.Symmetric)
		}
		terms *= 2
		if norm < contracting {
			proof := Proof{Sensitivity: terms * peak}
			if !x.Present() {
				return proof, true
			}
			power := norm * norm * norm * norm
			if tail := power / (1 - power); tail <= tol.Relative || tail*x.Norm() <= tol.Absolute {
				// Powers that swell to peak are rounded at that size, and the sum amplifies it.
				proof.Tail, proof.Rounding = tail, dense.Eps*peak*proof.Sensitivity
				return proof, true
			}
			terms /= 2 // stability is settled: further terms only add digits
		}
		w.Mul(next, m, m, dense.AB)
		m, next = next, m
	}
	return Proof{}, false
}
