package testmat

import (
	"math/big"

	"gonum.org/v1/gonum/mat"
)

// Big is a matrix in long arithmetic, for reference values.
type Big [][]*big.Float

// bigFloat returns a zero that takes the precision of its operands.
func bigFloat() *big.Float { return new(big.Float) }

func newBig(rows, cols int, entry func(i, j int) *big.Float) Big {
	m := make(Big, rows)
	for i := range m {
		for j := range cols {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

// Exact converts a without rounding. Arithmetic on the result keeps 400 bits.
func Exact(a mat.Matrix) Big { return ExactIn(400, a) }

// ExactIn is Exact with the given number of bits.
func ExactIn(bits uint, a mat.Matrix) Big {
	rows, cols := a.Dims()
	return newBig(rows, cols, func(i, j int) *big.Float { return bigFloat().SetPrec(bits).SetFloat64(a.At(i, j)) })
}

// Round converts to float64.
func (a Big) Round() *mat.Dense {
	m := mat.NewDense(len(a), len(a[0]), nil)
	m.Apply(func(i, j int, _ float64) float64 { v, _ := a[i][j].Float64(); return v }, m)
	return m
}

// T returns aᵀ.
func (a Big) T() Big { return newBig(len(a[0]), len(a), func(i, j int) *big.Float { return a[j][i] }) }

// Plus returns a + b.
func (a Big) Plus(b Big) Big {
	return newBig(len(a), len(a[0]), func(i, j int) *big.Float { return bigFloat().Add(a[i][j], b[i][j]) })
}

// Minus returns a − b.
func (a Big) Minus(b Big) Big {
	return newBig(len(a), len(a[0]), func(i, j int) *big.Float { return bigFloat().Sub(a[i][j], b[i][j]) })
}

// Times returns a·b.
func (a Big) Times(b Big) Big {
	return newBig(len(a), len(b[0]), func(i, j int) *big.Float {
		sum := bigFloat()
		for k := range b {
			sum = bigFloat().Add(sum, bigFloat().Mul(a[i][k], b[k][j]))
		}
		return sum
	})
}

// Solve returns a⁻¹·b, by Gauss–Jordan elimination, or nil at a zero pivot.
func (a Big) Solve(b Big) Big {
	n := len(a)
	m := newBig(n, n+len(b[0]), func(i, j int) *big.Float {
		if j < n {
			return bigFloat().Set(a[i][j])
		}
		return bigFloat().Set(b[i][j-n])
	})
	for k := range n {
		for i := k + 1; i < n; i++ {
			if bigFloat().Abs(m[i][k]).Cmp(bigFloat().Abs(m[k][k])) > 0 {
				m[i], m[k] = m[k], m[i]
			}
		}
		if m[k][k].Sign() == 0 {
			return nil
		}
		for i := range n {
			factor := bigFloat().Quo(m[i][k], m[k][k])
			for j := k; j < len(m[i]) && i != k; j++ {
				m[i][j] = bigFloat().Sub(m[i][j], bigFloat().Mul(factor, m[k][j]))
			}
		}
	}
	return newBig(n, len(b[0]), func(i, j int) *big.Float { return bigFloat().Quo(m[i][n+j], m[i][i]) })
}

// Definite reports whether a is there and positive definite. It overwrites a.
func (a Big) Definite() bool {
	for k := range a {
		if a[k][k].Sign() <= 0 {
			return false
		}
		for i := k + 1; i < len(a); i++ {
			for j := k + 1; j < len(a); j++ {
				a[i][j] = bigFloat().Sub(a[i][j], bigFloat().Quo(bigFloat().Mul(a[i][k], a[k][j]), a[k][k]))
			}
		}
	}
	return a != nil
}

// BigProblem is a Riccati equation with every matrix present.
type BigProblem struct {
	Discrete         bool
	A, E, B, Q, R, L Big
}

// Evaluate returns the residual and the gain at x.
func (p BigProblem) Evaluate(x Big) (residual, k Big) {
	h, weight := p.E.T().Times(x).Times(p.B).Plus(p.L), p.R
	linear := p.A.T().Times(x).Times(p.E)
	linear = linear.Plus(linear.T())
	if p.Discrete {
		h, weight = p.A.T().Times(x).Times(p.B).Plus(p.L), p.R.Plus(p.B.T().Times(x).Times(p.B))
		linear = p.A.T().Times(x).Times(p.A).Minus(p.E.T().Times(x).Times(p.E))
	}
	k = weight.Solve(h.T())
	return linear.Minus(h.Times(k)).Plus(p.Q), k
}

// Lyapunov solves the equation of (a, E) and c as one linear system in X's lower
// triangle. It returns nil if that is singular.
func (p BigProblem) Lyapunov(a, c Big) Big {
	n := len(a)
	index := func(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }
	zero := func(_, _ int) *big.Float { return bigFloat() }
	operator, right := newBig(index(n, 0), index(n, 0), zero), newBig(index(n, 0), 1, zero)
	for i := range n {
		for j := range i + 1 {
			right[index(i, j)][0].Neg(c[i][j])
			for e := range n * n {
				k, l := e/n, e%n
				first, second := bigFloat().Mul(a[k][i], p.E[l][j]), bigFloat().Mul(p.E[k][i], a[l][j])
				if p.Discrete {
					first, second = bigFloat().Mul(a[k][i], a[l][j]), bigFloat().Mul(p.E[k][i], p.E[l][j])
					second.Neg(second)
				}
				entry := &operator[index(i, j)][index(k, l)]
				*entry = bigFloat().Add(*entry, bigFloat().Add(first, second))
			}
		}
	}
	x := operator.Solve(right)
	if x == nil {
		return nil
	}
	return newBig(n, n, func(i, j int) *big.Float { return x[index(i, j)][0] })
}

// Newton returns the solution that Newton's method reaches from start, and its gain.
func (p BigProblem) Newton(start Big) (x, k Big) {
	x = start
	for range 100 {
		var residual Big
		residual, k = p.Evaluate(x)
		delta := p.Lyapunov(p.A.Minus(p.B.Times(k)), residual)
		if x = x.Plus(delta); Norm(delta.Round()) <= 1e-50*Norm(x.Round()) {
			break
		}
	}
	return x, k
}
