//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// available lists the levels that this CPU has, best first.
func available() []Level {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI2:
		return []Level{Portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return []Level{AVX512, AVX2, Portable}
	}
	return []Level{AVX2, Portable}
}

// levelFor prefers a short vector that a row fills to a long one with a mask, whose
// stores are slow to reach the next kernel's loads.
func levelFor(cols int) Level {
	if cols == 4 {
		return min(active, AVX2)
	}
	return active
}

// Multiply sets D = α·A·B + β·C. A nil C counts as zero, and C may be D.
func Multiply(p *Product) {
	switch levelFor(p.N) {
	case AVX512:
		multiplyAVX512(p)
	case AVX2:
		multiplyAVX2(p)
	default:
		multiplyPortable(p)
	}
}

// MultiplyWide adds α·A·B, with α = ±1, to the double-double matrix whose high
// part is D and whose low part is C.
func MultiplyWide(p *Product) {
	switch active {
	case AVX512:
		multiplyWideAVX512(p)
	case AVX2:
		multiplyWideAVX2(p)
	default:
		multiplyWidePortable(p)
	}
}

// Combine sets d = α·a + β·b. Either operand may be d, and all may be empty.
func Combine(d Block, alpha float64, a Block, beta float64, b Block) {
	if d.Rows == 0 || d.Cols == 0 {
		return
	}
	switch levelFor(d.Cols) {
	case AVX512:
		combineAVX512(d, alpha, a, beta, b)
	case AVX2:
		combineAVX2(d, alpha, a, beta, b)
	default:
		combinePortable(d, alpha, a, beta, b)
	}
}

// Scale sets d = α·a. They may be the same, or empty.
func Scale(d Block, alpha float64, a Block) {
	if d.Rows == 0 || d.Cols == 0 {
		return
	}
	switch levelFor(d.Cols) {
	case AVX512:
		scaleAVX512(d, alpha, a)
	case AVX2:
		scaleAVX2(d, alpha, a)
	default:
		scalePortable(d, alpha, a)
	}
}

// ScaleSides sets d(i, j) = (left(i, 0)·right(i, j))·a(i, j). A stride of zero
// repeats a factor's row.
func ScaleSides(d, left, a, right Block) {
	switch levelFor(d.Cols) {
	case AVX512:
		scaleSidesAVX512(d, left, a, right)
	case AVX2:
		scaleSidesAVX2(d, left, a, right)
	default:
		scaleSidesPortable(d, left, a, right)
	}
}

// Substitute overwrites b with the solution of a lower triangular system, whose entry
// (i, k) is t[i·tRow + k·tCol], or one on a unit diagonal. Steps and b's stride may be negative.
func Substitute(t *float64, tRow, tCol int, unit bool, b Block) {
	switch levelFor(b.Cols) {
	case AVX512:
		substituteAVX512(t, tRow, tCol, unit, b)
	case AVX2:
		substituteAVX2(t, tRow, tCol, unit, b)
	default:
		substitutePortable(t, tRow, tCol, unit, b)
	}
}

// AddWide adds ±(x + y) to the double-double matrix hi + lo.
func AddWide(hi, lo Block, sign float64, x, y Block) {
	switch active {
	case AVX512:
		addWideAVX512(hi, lo, sign, x, y)
	case AVX2:
		addWideAVX2(hi, lo, sign, x, y)
	default:
		addWidePortable(hi, lo, sign, x, y)
	}
}

// SumSquares returns Σ a², with no guard against overflow.
func SumSquares(a Block) float64 {
	switch active {
	case AVX512:
		return sumSquaresAVX512(a)
	case AVX2:
		return sumSquaresAVX2(a)
	default:
		return sumSquaresPortable(a)
	}
}

// Flush zeroes the entries smaller in magnitude than floor.
func Flush(a Block, floor float64) {
	switch active {
	case AVX512:
		flushAVX512(a, floor)
	case AVX2:
		flushAVX2(a, floor)
	default:
		flushPortable(a, floor)
	}
}

// Dots sets y = a·x.
func Dots(y *float64, a Block, x *float64) {
	switch active {
	case AVX512:
		dotsAVX512(y, a, x)
	case AVX2:
		dotsAVX2(y, a, x)
	default:
		dotsPortable(y, a, x)
	}
}

// MixRows sets a = u·a, for two to four rows.
func MixRows(u *Small, a Block) {
	switch active {
	case AVX512:
		mixRowsAVX512(u, a)
	case AVX2:
		mixRowsAVX2(u, a)
	default:
		mixRowsPortable(u, a)
	}
}

// Sweep does Gauss–Jordan steps k, k+1, … on a, which holds the rows from first
// on of a matrix being inverted in place. It returns the step at which it ran
// out of rows or met too small a pivot. It may overwrite each row's padding, up
// to a multiple of MaxLanes.
func Sweep(a Block, first, k int) int {
	switch active {
	case AVX512:
		return sweepAVX512(a, first, k)
	case AVX2:
		return sweepAVX2(a, first, k)
	default:
		return sweepPortable(a, first, k)
	}
}

// InvertDefinite replaces the symmetric a by its inverse, as Sweep would without
// exchanges, and reports false if a is not positive definite.
func InvertDefinite(a Block) bool {
	switch active {
	case AVX512:
		return sweepDefiniteAVX512(a, 0, 0) == a.Rows
	case AVX2:
		return sweepDefiniteAVX2(a, 0, 0) == a.Rows
	default:
		return invertDefinitePortable(a)
	}
}

// SymmetricPart sets d = (a + aᵀ)/2, where d may be a. It returns a sum of the
// magnitudes in a − aᵀ that has each pair of entries at least once.
func SymmetricPart(d, a Block) float64 {
	if active == Portable || a.Rows < 4 {
		return symmetricPartPortable(d, a)
	}
	return symmetricPartAVX2(d, a)
}

// Skew returns the sum of SymmetricPart, and stores nothing.
func Skew(a Block) float64 {
	if active == Portable || a.Rows < 4 {
		return skewPortable(a)
	}
	return skewAVX2(a)
}

// Mirror sets d to the symmetric matrix that has a's upper triangle. d may be a.
func Mirror(d, a Block) {
	whole := a.Rows &^ 3
	if active == Portable || whole == 0 {
		mirrorPortable(d, a, 0)
		return
	}
	mirrorAVX2(d, Block{a.P, whole, whole, a.Stride})
	mirrorPortable(d, a, whole)
}

// MixCols sets a = a·uᵀ, for two to four columns.
func MixCols(u *Small, a Block) {
	if active == Portable {
		mixColsPortable(u, a)
		return
	}
	mixColsAVX2(u, a)
}

// Transpose sets d = aᵀ. They must not overlap.
func Transpose(d, a Block) {
	if active == Portable || a.Rows < 4 || a.Cols < 4 {
		transposePortable(d, a)
		return
	}
	transposeAVX2(d, a)
}

// Double takes one step on a problem of order n ≤ TileOrder:
//
//	A ← A·(I + GQ)⁻¹·A    G ← G + A·(I + GQ)⁻¹·G·Aᵀ    Q ← Q + Aᵀ·Q·(I + GQ)⁻¹·A
//
// A singular I + GQ leaves sums of squares that are not finite.
func Double(d *Doubling, n int) {
	switch {
	case !DoublesFast(n):
		doublePortable(d, n)
	case n <= 4:
		doubleAVX2(d, n)
	case active == AVX2:
		doublePairedAVX2(d, n)
	case n <= MaxLanes:
		doubleAVX512(d, n)
	default:
		doublePairedAVX512(d, n)
	}
}
