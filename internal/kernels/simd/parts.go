//go:build (amd64 || arm64) && !purego

//nolint:unused // only the assembly calls these functions
package simd

// Assembly cannot be preempted, so a long call would hold up the garbage collector, and
// with it every goroutine. A kernel hands a block of more than MostEntries to its function
// here, which calls it again part by part.

// eachPart passes ranges of b's rows to do. Each has at least four, and all but the last a
// multiple of that. The call of do is where the goroutine can be preempted.
//
//go:noinline
func eachPart(b Block, do func(from, to int)) {
	rows := max(MostEntries/2/b.Cols&^3, 4)
	for from, to := 0, 0; from < b.Rows; from = to {
		to = from + rows
		if to+4 > b.Rows {
			to = b.Rows
		}
		do(from, to)
	}
}

func (b Block) rows(from, to int) Block {
	return Block{offset(b.P, from*b.Stride), to - from, b.Cols, b.Stride}
}

// fromDiagonal returns those rows of a square block, from the diagonal on.
func (b Block) fromDiagonal(from, to int) Block {
	return Block{offset(b.P, from*b.Stride+from), to - from, b.Cols - from, b.Stride}
}

func combineInParts(d Block, alpha float64, a Block, beta float64, b Block) {
	eachPart(d, func(i, j int) { Combine(d.rows(i, j), alpha, a.rows(i, j), beta, b.rows(i, j)) })
}

func scaleInParts(d Block, alpha float64, a Block) {
	eachPart(d, func(i, j int) { Scale(d.rows(i, j), alpha, a.rows(i, j)) })
}

func scaleSidesInParts(d, left, a, right Block) {
	eachPart(d, func(i, j int) { ScaleSides(d.rows(i, j), left.rows(i, j), a.rows(i, j), right.rows(i, j)) })
}

func addWideInParts(hi, lo Block, sign float64, x, y Block) {
	eachPart(hi, func(i, j int) { AddWide(hi.rows(i, j), lo.rows(i, j), sign, x.rows(i, j), y.rows(i, j)) })
}

func sumSquaresInParts(a Block) (sum float64) {
	eachPart(a, func(i, j int) { sum += SumSquares(a.rows(i, j)) })
	return sum
}

func flushInParts(a Block, floor float64) {
	eachPart(a, func(i, j int) { Flush(a.rows(i, j), floor) })
}

func dotsInParts(y *float64, a Block, x *float64) {
	eachPart(a, func(i, j int) { Dots(offset(y, i), a.rows(i, j), x) })
}

func transposeInParts(d, a Block) {
	eachPart(a, func(i, j int) { Transpose(Block{offset(d.P, i), d.Rows, j - i, d.Stride}, a.rows(i, j)) })
}

func symmetricPartInParts(d, a Block) (skew float64) {
	eachPart(a, func(i, j int) { skew += SymmetricPart(d.fromDiagonal(i, j), a.fromDiagonal(i, j)) })
	return skew
}

func skewInParts(a Block) (skew float64) {
	eachPart(a, func(i, j int) { skew += Skew(a.fromDiagonal(i, j)) })
	return skew
}

func mirrorBlocksInParts(d, a Block) {
	eachPart(a, func(i, j int) { mirrorBlocks(d.fromDiagonal(i, j), a.fromDiagonal(i, j)) })
}
