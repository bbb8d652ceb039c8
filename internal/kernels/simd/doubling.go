package simd

import "math"

// TileOrder is the largest order of a Tile, whose rows then take two vectors.
const TileOrder = 2 * MaxLanes

// Tile is a small matrix. Its spare row keeps neighbouring tiles out of step in the cache.
type Tile [TileOrder + 1][TileOrder]float64

// Doubling is the state of the doubling algorithm for a small problem, whose
// step is one kernel because calls would cost more than its arithmetic. At is
// Aᵀ. The columns beyond the problem's order must be zero.
type Doubling struct {
	A, At, G, Q Tile
	// These are the kernels' scratch.
	v, w, change, loop, aw, oldAt Tile //nolint:unused // read by offset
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
	qv, aw := product(&d.Q, &v, n), product(&d.A, &w, n)
	change, growth := product(&d.At, &qv, n), product(&aw, &d.At, n)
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

func doubleLinearPortable(d *Doubling, n int) {
	var at Tile
	transposePortable(Block{&at[0][0], n, n, TileOrder}, Block{&d.A[0][0], n, n, TileOrder})
	half := product(&d.Q, &d.A, n)
	change := product(&at, &half, n)
	d.A = product(&d.A, &d.A, n)
	d.ASquares = sumSquaresPortable(Block{&d.A[0][0], n, n, TileOrder})
	q := Block{&d.Q[0][0], n, n, TileOrder}
	combinePortable(q, 1, q, 1, Block{&change[0][0], n, n, TileOrder})
}

func product(a, b *Tile, n int) (c Tile) {
	multiplyPortable(&Product{
		M: n, N: n, K: n, Alpha: 1, A: &a[0][0], ARow: TileOrder, ACol: 1,
		B: &b[0][0], BRow: TileOrder, D: &c[0][0], DRow: TileOrder, BPanel: PanelWidth(),
	})
	return c
}

// DoublesFast reports whether Double and DoubleLinear have vector kernels for order n.
func DoublesFast(n int) bool {
	return active == AVX512 && n <= TileOrder || active == AVX2 && n <= TileOrder/2
}
