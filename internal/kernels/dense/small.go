package dense

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// Small is a matrix of order at most four: a rotation, a short reflector, or
// the transformation that swaps two diagonal blocks.
type Small = simd.Small

// MixRows sets m = u·m, where m has two to four rows.
func (m Matrix) MixRows(u *Small) {
	if m.Cols > 0 {
		simd.MixRows(u, simd.Block(m))
	}
}

// MixCols sets m = m·uᵀ, where m has two to four columns.
func (m Matrix) MixCols(u *Small) {
	if m.Rows > 0 {
		simd.MixCols(u, simd.Block(m))
	}
}

// SmallView views the leading rows×cols block of u.
func SmallView(u *Small, rows, cols int) Matrix { return Matrix{&u[0][0], rows, cols, len(u)} }

// Givens returns c and s with c·x + s·y = r and c·y − s·x = 0.
func Givens(x, y float64) (c, s, r float64) {
	if y == 0 {
		return 1, 0, x
	}
	if sum := x*x + y*y; safeSquares(sum) {
		r = math.Sqrt(sum)
		return x / r, y / r, r
	}
	scale := UnitScale(max(math.Abs(x), math.Abs(y)))
	x, y = x*scale, y*scale
	r = math.Sqrt(x*x + y*y)
	return x / r, y / r, r / scale
}

// SetRotation makes the leading 2×2 block of u [c s; −s c].
func SetRotation(u *Small, c, s float64) { u[0][0], u[0][1], u[1][0], u[1][1] = c, s, -s, c }

// SetReflector makes the leading 3×3 block of u the reflector that maps
// (x, y, z) to (β, 0, 0), and returns β. With z = 0 its leading 2×2 block does.
func SetReflector(u *Small, x, y, z float64) (beta float64) {
	if y == 0 && z == 0 {
		*u = Small{{1}, {0, 1}, {0, 0, 1}}
		return x
	}
	sum, scale := x*x+y*y+z*z, 1.0
	if !safeSquares(sum) {
		scale = UnitScale(max(math.Abs(x), math.Abs(y), math.Abs(z)))
		x, y, z = x*scale, y*scale, z*scale
		sum = x*x + y*y + z*z
	}
	beta = -math.Copysign(math.Sqrt(sum), x)
	p, q, vy, vz := y/beta, z/beta, y/(x-beta), z/(x-beta)
	u[0][0], u[0][1], u[0][2] = x/beta, p, q
	u[1][0], u[1][1], u[1][2] = p, 1+p*vy, p*vz
	u[2][0], u[2][1], u[2][2] = q, p*vz, 1+q*vz
	return beta / scale
}

// SmallQR sets qt to the orthogonal matrix that makes the leading rows×cols
// block of a upper triangular, and overwrites a with qt·a.
func SmallQR(qt, a *Small, rows, cols int) {
	*qt = Small{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}
	for j := range cols {
		for i := j + 1; i < rows; i++ {
			c, s, _ := Givens(a[j][j], a[i][j])
			for _, m := range [...]*Small{a, qt} {
				x, y := &m[j], &m[i]
				for k := range x {
					x[k], y[k] = c*x[k]+s*y[k], c*y[k]-s*x[k]
				}
			}
			a[i][j] = 0
		}
	}
}

// System is a linear system of order at most eight, for the Sylvester
// equations between diagonal blocks.
type System struct {
	A [8][8]float64
	B [8]float64
}

// Solve overwrites B with the solution of the leading n equations, by complete
// pivoting. Pivots below floor are raised to it.
func (s *System) Solve(n int, floor float64) {
	var exchanges [8]int
	for k := range n {
		row, col, best := k, k, -1.0
		for i := k; i < n; i++ {
			for j := k; j < n; j++ {
				if v := math.Abs(s.A[i][j]); v > best {
					row, col, best = i, j, v
				}
			}
		}
		exchanges[k] = col
		if row != k {
			s.A[k], s.A[row] = s.A[row], s.A[k]
			s.B[k], s.B[row] = s.B[row], s.B[k]
		}
		for i := 0; col != k && i < n; i++ {
			s.A[i][k], s.A[i][col] = s.A[i][col], s.A[i][k]
		}
		if !(best > floor) {
			s.A[k][k] = floor
		}
		for i := k + 1; i < n; i++ {
			factor := s.A[i][k] / s.A[k][k]
			for j := k + 1; j < n; j++ {
				s.A[i][j] -= factor * s.A[k][j]
			}
			s.B[i] -= factor * s.B[k]
		}
	}
	for k := n - 1; k >= 0; k-- {
		for j := k + 1; j < n; j++ {
			s.B[k] -= s.A[k][j] * s.B[j]
		}
		s.B[k] /= s.A[k][k]
	}
	for k := n - 1; k >= 0; k-- {
		s.B[k], s.B[exchanges[k]] = s.B[exchanges[k]], s.B[k]
	}
}

// ClearedTile zeroes the first n rows of t, and views its leading block of order n.
func ClearedTile(t *simd.Tile, n int) Matrix {
	clear(t[:n])
	return Matrix{&t[0][0], n, n, simd.TileOrder}
}
