package lyapunov

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// Map is the Möbius transformation λ ↦ σ + ρ/(λ − γ) of a region onto the unit
// disc. In continuous time it is Cayley's. In discrete time it pulls apart the
// poles that fast sampling crowds around one, which saves a squaring for each
// halving of their distance from it.
type Map struct {
	Diagonal, Weight, Shift float64 // σ, ρ, γ
}

// Crowded is the Spread below which a Map pays in discrete time.
const Crowded = 0.25

// Spread estimates the typical distance of the poles of (a, e) from zero, or in
// discrete time from one.
func (r Region) Spread(w *dense.Workspace, a, e dense.Matrix) float64 {
	scale := math.Sqrt(float64(a.Rows))
	if e.Present() {
		scale = e.Norm()
	}
	if !r.Discrete {
		return a.Norm() / scale
	}
	if !e.Present() { // the diagonal alone may show that there is no crowd
		var sum float64
		for i := range a.Rows {
			sum += (a.At(i, i) - 1) * (a.At(i, i) - 1)
		}
		if diagonal := math.Sqrt(sum) / scale; diagonal > Crowded {
			return diagonal
		}
	}
	defer w.Release(w.Mark())
	difference := w.Clone(a)
	difference.AddOrIdentity(-1, e)
	return difference.Norm() / scale
}

// WorthMapping reports whether poles of this spread need a Map, or gain by one.
func (r Region) WorthMapping(spread float64) bool {
	const leastSpread = 1e-12 // below it, the shift 1 + spread has too few of its digits
	crowded := leastSpread < spread && spread <= Crowded
	return !r.Discrete || !r.Anti && crowded
}

// Map returns the transformation that suits poles of this spread.
func (r Region) Map(spread float64) Map {
	if !r.Discrete {
		return Map{1, 2 * r.Sign() * spread, r.Sign() * spread}
	}
	shift := 1 + spread
	return Map{shift, (shift - 1) * (shift + 1), shift}
}
