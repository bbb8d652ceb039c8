//go:build !(amd64 || arm64) || purego

package simd

func available() []Level { return []Level{Portable} }

// Multiply is its portable twin here.
func Multiply(p *Product) { multiplyPortable(p) }

// MultiplyWide is its portable twin here.
func MultiplyWide(p *Product) { multiplyWidePortable(p) }

// Combine is its portable twin here.
func Combine(d Block, alpha float64, a Block, beta float64, b Block) {
	combinePortable(d, alpha, a, beta, b)
}

// Scale is its portable twin here.
func Scale(d Block, alpha float64, a Block) { scalePortable(d, alpha, a) }

// ScaleSides is its portable twin here.
func ScaleSides(d, left, a, right Block) { scaleSidesPortable(d, left, a, right) }

// AddWide is its portable twin here.
func AddWide(hi, lo Block, sign float64, x, y Block) { addWidePortable(hi, lo, sign, x, y) }

// SumSquares is its portable twin here.
func SumSquares(a Block) float64 { return sumSquaresPortable(a) }

// Flush is its portable twin here.
func Flush(a Block, floor float64) { flushPortable(a, floor) }

// Substitute is its portable twin here.
func Substitute(t *float64, tRow, tCol int, unit bool, b Block) {
	substitutePortable(t, tRow, tCol, unit, b)
}

// Dots is its portable twin here.
func Dots(y *float64, a Block, x *float64) { dotsPortable(y, a, x) }

// MixRows is its portable twin here.
func MixRows(u *Small, a Block) { mixRowsPortable(u, a) }

// MixCols is its portable twin here.
func MixCols(u *Small, a Block) { mixColsPortable(u, a) }

// Sweep is its portable twin here.
func Sweep(a Block, first, k int) int { return sweepPortable(a, first, k) }

func sweepDefinite(a Block, first, k int) int { return sweepDefinitePortable(a, first, k) }

// Transpose is its portable twin here.
func Transpose(d, a Block) { transposePortable(d, a) }

// SymmetricPart is its portable twin here.
func SymmetricPart(d, a Block) float64 { return symmetricPartPortable(d, a) }

// Skew is its portable twin here.
func Skew(a Block) float64 { return skewPortable(a) }

func mirrorBlocks(d, a Block) { mirrorBlocksPortable(d, a) }

// Double is its portable twin here.
func Double(d *Doubling, n int) { doublePortable(d, n) }

// DoubleLinear is its portable twin here.
func DoubleLinear(d *Doubling, n int) { doubleLinearPortable(d, n) }
