package testmat

import (
	"math/big"

	"gonum.org/v1/gonum/mat"
)

const bigBits = 400

// Big is a matrix in 400-bit arithmetic, for reference values.
type Big [][]*big.Float

func bigFloat() *big.Float { return new(big.Float).SetPrec(bigBits) }

func newBig(rows, cols int, entry func(i, j int) *big.Float) Big {
	m := make(Big, rows)
	for i := range m {
		for j := range cols {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

// Exact converts a without rounding.
func Exact(a mat.Matrix) Big {
	rows, cols := a.Dims()
	return newBig(rows, cols, func(i, j int) *big.Float { return bigFloat().SetFloat64(a.At(i, j)) })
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
		sum, term := bigFloat(), bigFloat()
		for k := range b {
			sum.Add(sum, term.Mul(a[i][k], b[k][j]))
		}
		return sum
	})
}

// Solve returns a⁻¹·b, by Gauss–Jordan elimination.
func (a Big) Solve(b Big) Big {
	n := len(a)
	m := newBig(n, n+len(b[0]), func(i, j int) *big.Float {
		if j < n {
			return bigFloat().Set(a[i][j])
		}
		return bigFloat().Set(b[i][j-n])
	})
	term := bigFloat()
	for k := range n {
		for i := k + 1; i < n; i++ {
			if bigFloat().Abs(m[i][k]).Cmp(term.Abs(m[k][k])) > 0 {
				m[i], m[k] = m[k], m[i]
			}
		}
		for i := range n {
			factor := bigFloat().Quo(m[i][k], m[k][k])
			for j := k; j < len(m[i]) && i != k; j++ {
				m[i][j].Sub(m[i][j], term.Mul(factor, m[k][j]))
			}
		}
	}
	return newBig(n, len(b[0]), func(i, j int) *big.Float { return bigFloat().Quo(m[i][n+j], m[i][i]) })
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

// Lyapunov solves the equation of (a, E) and c as one linear system.
func (p BigProblem) Lyapunov(a, c Big) Big {
	n := len(a)
	operator := newBig(n*n, n*n, func(equation, unknown int) *big.Float {
		i, j, k, l := equation/n, equation%n, unknown/n, unknown%n
		if p.Discrete {
			return bigFloat().Sub(bigFloat().Mul(a[k][i], a[l][j]), bigFloat().Mul(p.E[k][i], p.E[l][j]))
		}
		return bigFloat().Add(bigFloat().Mul(a[k][i], p.E[l][j]), bigFloat().Mul(p.E[k][i], a[l][j]))
	})
	x := operator.Solve(newBig(n*n, 1, func(i, _ int) *big.Float { return bigFloat().Neg(c[i/n][i%n]) }))
	return newBig(n, n, func(i, j int) *big.Float { return x[i*n+j][0] })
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
