package dd_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/riccati/riccati/internal/kernels/dd"
)

func exact(x dd.Real) *big.Float {
	sum := new(big.Float).SetPrec(400).SetFloat64(x.Hi)
	return sum.Add(sum, big.NewFloat(x.Lo))
}

func TestOperationsKeepThirtyDigits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func() dd.Real { return dd.Of(0.5 + rng.Float64()).Add(dd.Of(rng.Float64() * 0x1p-53)) }
	for range 1000 {
		x, y, z := random(), random(), random()
		a, b := dd.Complex{Re: x, Im: y}, dd.Complex{Re: z, Im: x.Neg()}
		check := func(name string, got dd.Real, want *big.Float) {
			if miss, _ := want.Sub(want, exact(got)).Float64(); !(math.Abs(miss) < 32*dd.Eps) {
				t.Fatalf("%s of %v and %v is off by %g", name, x, y, miss)
			}
		}
		check("Sub", x.Sub(y), new(big.Float).Sub(exact(x), exact(y)))
		check("Mul", x.Mul(y), new(big.Float).Mul(exact(x), exact(y)))
		check("Div", x.Div(y), new(big.Float).Quo(exact(x), exact(y)))
		check("Sqrt", x.Sqrt(), new(big.Float).Sqrt(exact(x)))
		check("complex Mul", a.Mul(b).Re, new(big.Float).Mul(exact(x), new(big.Float).Add(exact(z), exact(y))))
		check("complex Div", a.Mul(b).Div(b).Im, exact(y))
	}
}
