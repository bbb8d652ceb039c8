package lyapunov

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/simd"
)

const (
	// maxSquarings reaches a margin of about 1e-12. Nearer the boundary, rounding
	// could make the powers of a marginal matrix vanish too.
	maxSquarings = 44
	// contracting is the norm of a power that proves stability, with room for rounding.
	contracting = 0.9
)

// Tolerance is the error at which Square may stop. Either bound suffices, but the
// absolute one only for an X whose norm is at most UpTo.
type Tolerance struct{ Absolute, UpTo, Relative float64 }

func (t Tolerance) allows(tail, norm float64) bool {
	return tail <= t.Relative || norm <= t.UpTo && tail*norm <= t.Absolute
}

// Proof is what Square learned of a pencil whose powers vanished.
type Proof struct {
	// Sensitivity estimates the reciprocal of the least change in A that would
	// put a pole on the boundary.
	Sensitivity float64
	// Tail and Rounding are the relative errors in X from stopping and from rounding.
	Tail, Rounding float64
}

// Accurate reports whether rounding leaves X two digits, which is enough for a correction.
func (p Proof) Accurate() bool {
	const maxRounding = 0.01
	return p.Rounding < maxRounding
}

// Square reports whether all poles of (a, e) lie in the region, and if so
// overwrites c, which may be absent, with the solution X. spread is that of the Map to
// apply, or zero for an estimate.
//
// The equation is brought to the form X = MᵀXM + C. Its solution Σ (Mᵀ)ᵏCMᵏ
// doubles its number of terms with each squaring of M, and a power of M of norm
// below one proves stability. False may also mean that the margin is too small.
func Square(w *dense.Workspace, region Region, spread float64, a, e, c dense.Matrix, tol Tolerance) (Proof, bool) {
	defer w.Release(w.Mark())
	form, ok := fixedFormOf(w, region, spread, a, e)
	if !ok || c.Present() && !form.transform(w, c) {
		return Proof{}, false
	}
	if simd.DoublesFast(a.Rows) {
		return form.sumSmall(w, c, tol)
	}
	var watch powerWatch
	m, next := form.m, w.Matrix(a.Rows, a.Rows)
	for range maxSquarings {
		if !watch.observe(w, m) {
			break
		}
		if c.Present() {
			addCongruence(w, c, m)
		}
		if watch.stable {
			proof := watch.proof(form.gain)
			if !c.Present() {
				return Proof{Sensitivity: proof.Sensitivity}, true
			}
			if tol.allows(proof.Tail, c.Norm()) {
				return proof, true
			}
		}
		w.Mul(next, m, m, dense.AB)
		m, next = next, m
	}
	return Proof{}, false
}

// sumSmall is Square's loop, with each step in one fused kernel.
func (f *fixedForm) sumSmall(w *dense.Workspace, c dense.Matrix, tol Tolerance) (Proof, bool) {
	n, state := f.m.Rows, w.Doubling()
	sum := dense.ClearedTile(&state.Q, n)
	if c.Present() {
		sum.Copy(c)
	}
	dense.ClearedTile(&state.A, n).Copy(f.m)
	var watch powerWatch
	for step, norm := 0, f.m.Norm(); step < maxSquarings && watch.record(norm, n); step++ {
		if watch.stable && !c.Present() {
			return Proof{Sensitivity: watch.proof(f.gain).Sensitivity}, true
		}
		simd.DoubleLinear(state, n)
		norm = math.Sqrt(state.ASquares)
		if !watch.stable {
			continue
		}
		if proof := watch.proof(f.gain); tol.allows(proof.Tail, sum.Norm()) {
			c.Copy(sum)
			return proof, true
		}
	}
	return Proof{}, false
}

// addCongruence adds MᵀXM to x.
func addCongruence(w *dense.Workspace, x, m dense.Matrix) {
	mark := w.Mark()
	w.MulAdd(x, 1, m, w.Product(x, m, dense.AB), dense.AtB|dense.Symmetric)
	w.Release(mark)
}

// powerWatch follows the norms of M, M², M⁴, …
type powerWatch struct {
	// squarings counts the powers that did not prove stability, and stable says that the last does.
	squarings int
	stable    bool
	// peak is the largest mean square of a power's rows.
	norm, peak float64
}

// observe takes the next power, and reports false if the powers diverge.
func (p *powerWatch) observe(w *dense.Workspace, m dense.Matrix) bool {
	norm := m.Norm()
	m.FlushTiny(norm)
	return p.record(norm, m.Rows) && !w.Stopped()
}

// record is observe for a power of order n whose norm is known.
func (p *powerWatch) record(norm float64, n int) bool {
	p.norm, p.stable = norm, norm < contracting
	if mean := norm * norm / float64(n); mean > p.peak {
		p.peak = mean
	}
	if !p.stable {
		p.squarings++
	}
	return norm < dense.DivergedPower
}

// proof is that of a sum that has taken in the last power. Powers that swell to
// peak are rounded at that size, and the sum amplifies it.
func (p *powerWatch) proof(gain float64) Proof {
	peak := max(p.peak, 1)
	sum, next := peak*dense.Pow2(p.squarings+1), p.norm*p.norm*p.norm*p.norm
	return Proof{Sensitivity: sum * gain, Tail: next / (1 - next), Rounding: dense.Eps * peak * sum}
}

// fixedForm is the equation as X = MᵀXM + ρ·SᵀCS, with M = σI + ρ·N·S and the
// inverse S of a denominator. Where S is absent, C stays as it is.
type fixedForm struct {
	m, inverse dense.Matrix
	// gain estimates ‖ΔM‖/‖ΔA‖.
	weight, gain, inverseNorm float64
}

func fixedFormOf(w *dense.Workspace, region Region, spread float64, a, e dense.Matrix) (fixedForm, bool) {
	if spread == 0 {
		spread = region.Spread(w, a, e)
	}
	mapped := region.WorthMapping(spread)
	if !mapped && !region.Anti && !e.Present() {
		return fixedForm{m: w.Clone(a), gain: 1}, true
	}
	transform, numerator, denominator := Map{Weight: region.Sign()}, e, a
	if mapped {
		transform = region.Map(spread)
	} else if !region.Anti {
		numerator, denominator = a, e
	}
	f := fixedForm{m: w.Matrix(a.Rows, a.Rows), inverse: w.Clone(denominator), weight: transform.Weight}
	if mapped {
		f.inverse.AddOrIdentity(-transform.Shift, e)
	}
	if !dense.Moderate(f.inverse.Norm()) || !w.Invert(f.inverse) { // an overflow would turn entries to zero
		return f, false
	}
	f.inverseNorm = f.inverse.Norm()
	f.inverse.FlushTiny(f.inverseNorm)
	root, eSize := math.Sqrt(float64(a.Rows)), 1.0
	if numerator.Present() {
		w.Gemm(f.m, 0, dense.Matrix{}, f.weight, numerator, f.inverse, dense.AB)
		eSize = numerator.Norm() / root
	} else {
		f.m.Scaled(f.weight, f.inverse)
	}
	f.m.AddDiagonal(transform.Diagonal)
	f.gain = f.inverseNorm / root
	if mapped || region.Anti {
		weight := math.Abs(f.weight) * eSize
		f.gain = max(weight*f.gain*f.gain, 4/weight)
	}
	return f, dense.Moderate(f.inverseNorm) && dense.Moderate(f.weight)
}

// transform sets c to ρ·SᵀCS, and reports false if underflow takes digits from it.
func (f *fixedForm) transform(w *dense.Workspace, c dense.Matrix) bool {
	if !f.inverse.Present() {
		return true
	}
	norm, mark := c.Norm(), w.Mark()
	half := w.Product(c, f.inverse, dense.AB)
	w.Gemm(c, 0, dense.Matrix{}, f.weight, f.inverse, half, dense.AtB|dense.Symmetric)
	w.Release(mark)
	return norm == 0 || norm*min(1, f.inverseNorm*f.inverseNorm) >= dense.LeastPrecise
}
