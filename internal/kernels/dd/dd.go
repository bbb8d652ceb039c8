// Package dd is scalar arithmetic in double-double, real and complex. The error
// of each operation is about Eps times the size of its operands.
//
// It is written here because gonum has none. Go may fuse x·y + z, so each product
// whose rounding matters is pinned by a conversion.
package dd

import "math"

// Eps is the relative precision of a Real.
const Eps = 0x1p-104

// Real is the unevaluated sum Hi + Lo.
type Real struct{ Hi, Lo float64 }

// Of returns x as a Real.
func Of(x float64) Real { return Real{Hi: x} }

// sum returns a + b exactly.
func sum(a, b float64) Real {
	hi := a + b
	fromB := hi - a
	return Real{hi, (a - (hi - fromB)) + (b - fromB)}
}

// product returns x·y, whose low part may exceed the last digit of its high part.
func product(x, y Real) Real {
	hi := float64(x.Hi * y.Hi)
	return Real{hi, math.FMA(x.Hi, y.Hi, -hi) + (x.Hi*y.Lo + x.Lo*y.Hi)}
}

// Add returns x + y.
func (x Real) Add(y Real) Real {
	s := sum(x.Hi, y.Hi)
	return sum(s.Hi, s.Lo+(x.Lo+y.Lo))
}

// Neg returns −x.
func (x Real) Neg() Real { return Real{-x.Hi, -x.Lo} }

// Sub returns x − y.
func (x Real) Sub(y Real) Real { return x.Add(y.Neg()) }

// Mul returns x·y.
func (x Real) Mul(y Real) Real {
	p := product(x, y)
	return sum(p.Hi, p.Lo)
}

// Scale returns x times a power of two.
func (x Real) Scale(power float64) Real { return Real{x.Hi * power, x.Lo * power} }

// Div returns x/y.
func (x Real) Div(y Real) Real {
	first := x.Hi / y.Hi
	return sum(first, x.Sub(product(y, Of(first))).Hi/y.Hi)
}

// Sqrt returns the square root of x ≥ 0.
func (x Real) Sqrt() Real {
	root := math.Sqrt(x.Hi)
	if root == 0 {
		return Real{}
	}
	return sum(root, x.Sub(product(Of(root), Of(root))).Hi/(2*root))
}

// Dot3 returns a·x + b·y + c·z, with fewer operations than its parts would take.
func Dot3(a, x, b, y, c, z Real) Real {
	p, q, r := product(a, x), product(b, y), product(c, z)
	partial := sum(p.Hi, q.Hi)
	whole := sum(partial.Hi, r.Hi)
	return sum(whole.Hi, (partial.Lo+whole.Lo)+(p.Lo+q.Lo+r.Lo))
}

// Complex is Re + i·Im.
type Complex struct{ Re, Im Real }

// Round returns z in float64.
func (z Complex) Round() complex128 { return complex(z.Re.Hi, z.Im.Hi) }

// Size returns the larger magnitude of the two parts.
func (z Complex) Size() float64 { return max(math.Abs(z.Re.Hi), math.Abs(z.Im.Hi)) }

// Conj returns the conjugate.
func (z Complex) Conj() Complex { return Complex{z.Re, z.Im.Neg()} }

// Neg returns −z.
func (z Complex) Neg() Complex { return Complex{z.Re.Neg(), z.Im.Neg()} }

// Add returns z + y.
func (z Complex) Add(y Complex) Complex { return Complex{z.Re.Add(y.Re), z.Im.Add(y.Im)} }

// Scale returns z times a power of two.
func (z Complex) Scale(power float64) Complex { return Complex{z.Re.Scale(power), z.Im.Scale(power)} }

// Times returns z·x.
func (z Complex) Times(x Real) Complex { return Complex{z.Re.Mul(x), z.Im.Mul(x)} }

// Mix returns c·x + s·y.
func Mix(c Real, x, s, y Complex) Complex {
	return Complex{Dot3(c, x.Re, s.Re, y.Re, s.Im.Neg(), y.Im), Dot3(c, x.Im, s.Re, y.Im, s.Im, y.Re)}
}

// AddMul returns z + x·y.
func (z Complex) AddMul(x, y Complex) Complex { return Mix(Of(1), z, x, y) }

// Mul returns z·y.
func (z Complex) Mul(y Complex) Complex { return Complex{}.AddMul(z, y) }

// SquaredAbs returns |z|².
func (z Complex) SquaredAbs() Real { return z.Re.Mul(z.Re).Add(z.Im.Mul(z.Im)) }

// Div returns z/y.
func (z Complex) Div(y Complex) Complex {
	_, exponent := math.Frexp(y.Size())
	unit := math.Ldexp(1, -exponent) // keeps |y|² in range
	y = y.Scale(unit)
	return z.Mul(y.Conj()).Times(Of(1).Div(y.SquaredAbs())).Scale(unit)
}

// Exp returns e to the power x, by Taylor's series for a small share of x and then squaring.
func Exp(x Real) Real {
	const halvings, terms = 16, 12 // |x| < 710 leaves a share below 0.011
	small, excess := x.Scale(1.0/(1<<halvings)), Real{}
	for k := terms; k > 0; k-- {
		excess = excess.Add(Of(1)).Mul(small).Div(Of(float64(k)))
	}
	for range halvings { // the excess over one keeps its digits
		excess = excess.Mul(excess.Add(Of(2)))
	}
	return excess.Add(Of(1))
}

// Log returns the natural logarithm of 0 < x ≤ 1, by a Newton step from float64's.
func Log(x float64) Real {
	first := math.Log(x)
	root := Exp(Of(-first / 2)) // in two halves, since 1/x may overflow
	return Of(first).Add(root.Mul(Of(x)).Mul(root).Sub(Of(1)))
}
