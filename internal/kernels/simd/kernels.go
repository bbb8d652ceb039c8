//go:build (amd64 || arm64) && !purego

package simd

// Multiply sets D = α·A·B + β·C. A nil C counts as zero, and C may be D.
//
//go:noescape
func Multiply(p *Product)

// MultiplyWide adds α·A·B, with α = ±1, to the double-double matrix whose high
// part is D and whose low part is C.
//
//go:noescape
func MultiplyWide(p *Product)

// Combine sets d = α·a + β·b. Either operand may be d, and all may be empty.
//
//go:noescape
func Combine(d Block, alpha float64, a Block, beta float64, b Block)

// Scale sets d = α·a. They may be the same, or empty.
//
//go:noescape
func Scale(d Block, alpha float64, a Block)

// ScaleSides sets d(i, j) = (left(i, 0)·right(i, j))·a(i, j). A stride of zero
// repeats a factor's row.
//
//go:noescape
func ScaleSides(d, left, a, right Block)

// AddWide adds ±(x + y) to the double-double matrix hi + lo.
//
//go:noescape
func AddWide(hi, lo Block, sign float64, x, y Block)

// SumSquares returns Σ a², with no guard against overflow. a may be empty.
//
//go:noescape
func SumSquares(a Block) float64

// Flush zeroes the entries smaller in magnitude than floor.
//
//go:noescape
func Flush(a Block, floor float64)

// Substitute overwrites b with the solution of a lower triangular system, whose entry
// (i, k) is t[i·tRow + k·tCol], or one on a unit diagonal. Steps and b's stride may be negative.
//
//go:noescape
func Substitute(t *float64, tRow, tCol int, unit bool, b Block)

// Dots sets y = a·x.
//
//go:noescape
func Dots(y *float64, a Block, x *float64)

// MixRows sets a = u·a, for two to four rows.
//
//go:noescape
func MixRows(u *Small, a Block)

// MixCols sets a = a·uᵀ, for two to four columns.
//
//go:noescape
func MixCols(u *Small, a Block)

// Sweep does Gauss–Jordan steps k, k+1, … on a, which holds the rows from first
// on of a matrix being inverted in place. It returns the step at which it ran
// out of rows or met too small a pivot. It may overwrite each row's padding, up
// to a multiple of MaxLanes.
//
//go:noescape
func Sweep(a Block, first, k int) int

// sweepDefinite is Sweep that stops only at a pivot that is not positive.
//
//go:noescape
func sweepDefinite(a Block, first, k int) int

// Transpose sets d = aᵀ. They must not overlap.
//
//go:noescape
func Transpose(d, a Block)

// SymmetricPart sets d = (a + aᵀ)/2, where d may be a. It returns a sum of the
// magnitudes in a − aᵀ that has each pair of entries at least once.
//
//go:noescape
func SymmetricPart(d, a Block) float64

// Skew returns the sum of SymmetricPart, and stores nothing.
//
//go:noescape
func Skew(a Block) float64

// mirrorBlocks is Mirror for an order that is a multiple of four.
//
//go:noescape
func mirrorBlocks(d, a Block)

// Double takes one step on a problem of order n ≤ TileOrder:
//
//	A ← A·(I + GQ)⁻¹·A    G ← G + A·(I + GQ)⁻¹·G·Aᵀ    Q ← Q + Aᵀ·Q·(I + GQ)⁻¹·A
//
// A singular I + GQ leaves sums of squares that are not finite.
//
//go:noescape
func Double(d *Doubling, n int)

// DoubleLinear is Double for G = 0, the step of Smith's method. It reads only A and Q, and
// of the sums of squares it sets only A's.
//
//go:noescape
func DoubleLinear(d *Doubling, n int)
