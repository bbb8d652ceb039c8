package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// This file is the home of every guard against underflow and overflow.

const (
	// NearUnderflow is the least magnitude that leaves room for double-double's digits.
	NearUnderflow = 1e-280
	// NearOverflow is the largest magnitude that leaves room for a long sum.
	NearOverflow = 1e300
	// LeastPrecise is the least magnitude whose rounding errors are still nearly normal numbers.
	LeastPrecise = 1e-295
	// NearSubnormal is negligible beside a matrix of norm one, whatever its grading.
	NearSubnormal = 1e-290
	// Diverged is the size at which an iteration gives up, while a product of
	// three such factors is still finite.
	Diverged = 1e100
	// DivergedPower is Diverged for a matrix that is squared before it is used again.
	DivergedPower = 1e50
	// Negligible is the relative size below which a product of three could be subnormal.
	Negligible = 1e-100
	// subnormalScale is the UnitScale beyond which a norm has lost digits to underflow.
	subnormalScale = 1e290
	// leastModerate and mostModerate bound the numbers that can be squared safely.
	leastModerate, mostModerate = 1e-140, 1e140
	leastSquares, mostSquares   = NearUnderflow, 1e280
)

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Moderate reports whether the square of x is far from both ends of the range.
func Moderate(x float64) bool { return leastModerate < math.Abs(x) && math.Abs(x) < mostModerate }

// safeSquares reports whether a sum of squares has lost nothing to either end of the range.
func safeSquares(sum float64) bool { return leastSquares < sum && sum < mostSquares }

// Ratio returns x/y, with 0/0 = 0.
func Ratio(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x / y
}

// Exponent returns ⌊log₂|x|⌋ for normal x.
func Exponent(x float64) int { return int(math.Float64bits(x)>>52&0x7ff) - 1023 }

// Pow2 returns 2^e, with e clamped so that it and its reciprocal are normal.
func Pow2(e int) float64 { return math.Float64frombits(uint64(min(max(e, -1022), 1022)+1023) << 52) }

// UnitScale returns a power of two that brings x into [1, 2), or 1 for zero.
func UnitScale(x float64) float64 {
	if x == 0 {
		return 1
	}
	return Pow2(-Exponent(x))
}

// FlushTiny zeroes the entries that are negligible beside norm. Many CPUs handle
// subnormal numbers a hundred times more slowly, and powers and inverses of
// banded matrices are full of them.
func (m Matrix) FlushTiny(norm float64) {
	const roomForDecay = 24 // smaller matrices have none
	if m.Rows > roomForDecay {
		simd.Flush(simd.Block(m), Negligible*norm)
	}
}
