package simd

import "math"

// Tile is a matrix whose rows fit one vector each.
type Tile [MaxLanes][MaxLanes]float64

// Doubling is the state of the doubling algorithm for a small problem, whose
// step is one kernel because calls would cost more than its arithmetic. At is
// Aᵀ. The columns beyond the problem's order must be zero.
type Doubling struct {
	A, At, G, Q Tile
	v, aw       Tile
	// The sums of squares of the new A, the new Q, and the change in Q.
	ASquares, QSquares, ChangeSquares float64
}

func doublePortable(d *Doubling, n int) {
	loop, v, w := product(&d.G, &d.Q, n), d.A, d.G
	banks := [...]*Tile{&loop, &v, &w}
	for k := range n {
		loop[k][k]++
	}
	for k := range n {
		for i := k + 1; i < n; i++ {
			if math.Abs(loop[i][k]) > math.Abs(loop[k][k]) {
				for _, m := range banks {
					m[i], m[k] = m[k], m[i]
				}
			}
		}
		factors := loop
		for _, m := range banks {
			for j := range n {
				lead := m[k][j] / factors[k][k]
				for i := range n {
					m[i][j] -= factors[i][k] * lead
				}
				m[k][j] = lead
			}
		}
	}
	d.v, d.aw = product(&d.Q, &v, n), product(&d.A, &w, n)
	change, growth := product(&d.At, &d.v, n), product(&d.aw, &d.At, n)
	d.A, d.ASquares, d.QSquares, d.ChangeSquares = product(&d.A, &v, n), 0, 0, 0
	for i := range n {
		for j := range n {
			d.Q[i][j] += change[i][j]
			d.G[i][j] += growth[i][j]
			d.At[j][i] = d.A[i][j]
			d.ASquares += d.A[i][j] * d.A[i][j]
			d.QSquares += d.Q[i][j] * d.Q[i][j]
			d.ChangeSquares += change[i][j] * change[i][j]
		}
	}
}

func product(a, b *Tile, n int) (c Tile) {
	multiplyPortable(&Product{
		M: n, N: n, K: n, Alpha: 1, A: &a[0][0], ARow: MaxLanes, ACol: 1,
		B: &b[0][0], BRow: MaxLanes, D: &c[0][0], DRow: MaxLanes,
	})
	return c
}

// DoublesFast reports whether Double has a vector kernel for order n.
func DoublesFast(n int) bool { return active == AVX512 && n <= 8 || active == AVX2 && n <= 4 }
