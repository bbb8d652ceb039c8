package schur

import "math"

// Shifts is a conjugate pair Re1 ± i·Im, or the real numbers Re1 and Re2.
type Shifts struct{ Re1, Re2, Im float64 }

// FrancisShifts returns the eigenvalues of [a b; c d] if they are complex, and
// otherwise, twice, the one nearer to d.
func FrancisShifts(a, b, c, d float64) Shifts {
	scale := math.Abs(a-d) + math.Abs(b) + math.Abs(c)
	if scale == 0 {
		return Shifts{d, d, 0}
	}
	half, product := (a-d)/(2*scale), (b/scale)*(c/scale)
	discriminant := half*half + product
	if discriminant <= 0 {
		return Shifts{(a + d) / 2, (a + d) / 2, scale * math.Sqrt(-discriminant)}
	}
	near := d - scale*product/(half+math.Copysign(math.Sqrt(discriminant), half))
	return Shifts{near, near, 0}
}

// StallPeriod is the number of sweeps without a deflation after which
// exceptional shifts are due.
const StallPeriod = 10

// ExceptionalShifts returns a pair at the given distance from center. The angle
// turns with each stall, so that no symmetry of the spectrum can outlast it.
func ExceptionalShifts(center, distance float64, stalls int) Shifts {
	const turn = 0.07 // radians
	sin, cos := math.Sincos(turn * float64(stalls))
	return Shifts{center + distance*cos, center + distance*cos, distance * math.Abs(sin)}
}

// FirstColumn returns a multiple of (H − s₁)(H − s₂)e₁ for a Hessenberg H.
func (s Shifts) FirstColumn(h00, h01, h10, h11, h21 float64) (x, y, z float64) {
	scale := math.Abs(h00-s.Re2) + math.Abs(s.Im) + math.Abs(h10)
	if scale == 0 {
		return 0, 0, 0
	}
	h10 /= scale
	x = (h00-s.Re1)*((h00-s.Re2)/scale) + s.Im*(s.Im/scale) + h01*h10
	return x, h10 * ((h00 - s.Re1) + (h11 - s.Re2)), h10 * h21
}
