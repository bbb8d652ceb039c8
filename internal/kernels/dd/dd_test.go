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

func TestExpAndLog(t *testing.T) {
	e := dd.Real{Hi: 2.718281828459045, Lo: 1.4456468917292502e-16}
	ln2 := dd.Real{Hi: 0.6931471805599453, Lo: 2.3190468138462996e-17}
	for name, miss := range map[string]dd.Real{
		"Exp(1)": dd.Exp(dd.Of(1)).Sub(e), "Log(1/2)": dd.Log(0.5).Add(ln2), "Log(1)": dd.Log(1),
		"Log(2⁻⁹⁰⁰)": dd.Log(0x1p-900).Div(dd.Of(900)).Add(ln2),
	} {
		if !(math.Abs(miss.Hi) < 1e-30) {
			t.Errorf("%s is off by %g", name, miss.Hi)
		}
	}
}
