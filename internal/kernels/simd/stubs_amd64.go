//go:build !purego

package simd

//go:noescape
func multiplyAVX512(p *Product)

//go:noescape
func multiplyAVX2(p *Product)

//go:noescape
func multiplyWideAVX512(p *Product)

//go:noescape
func multiplyWideAVX2(p *Product)

//go:noescape
func combineAVX512(d Block, alpha float64, a Block, beta float64, b Block)

//go:noescape
func combineAVX2(d Block, alpha float64, a Block, beta float64, b Block)

//go:noescape
func addWideAVX512(hi, lo Block, sign float64, x, y Block)

//go:noescape
func addWideAVX2(hi, lo Block, sign float64, x, y Block)

//go:noescape
func sumSquaresAVX512(a Block) float64

//go:noescape
func sumSquaresAVX2(a Block) float64

//go:noescape
func flushAVX512(a Block, floor float64)

//go:noescape
func flushAVX2(a Block, floor float64)

//go:noescape
func dotsAVX512(y *float64, a Block, x *float64)

//go:noescape
func dotsAVX2(y *float64, a Block, x *float64)

//go:noescape
func mixRowsAVX512(u *Small, a Block)

//go:noescape
func mixRowsAVX2(u *Small, a Block)

//go:noescape
func sweepAVX512(a Block, first, k int) int

//go:noescape
func sweepAVX2(a Block, first, k int) int

//go:noescape
func mixColsAVX2(u *Small, a Block)

//go:noescape
func transposeAVX2(d, a Block)

//go:noescape
func doubleAVX512(d *Doubling, n int)

//go:noescape
func doubleAVX2(d *Doubling, n int)

//go:noescape
func sweepDefiniteAVX512(a Block, first, k int) int

//go:noescape
func sweepDefiniteAVX2(a Block, first, k int) int

//go:noescape
func symmetricPartAVX2(d, a Block) float64

//go:noescape
func skewAVX2(a Block) float64

//go:noescape
func mirrorAVX2(d, a Block)

//go:noescape
func scaleAVX512(d Block, alpha float64, a Block)

//go:noescape
func scaleAVX2(d Block, alpha float64, a Block)

//go:noescape
func scaleSidesAVX512(d, left, a, right Block)

//go:noescape
func scaleSidesAVX2(d, left, a, right Block)

//go:noescape
func substituteAVX512(t *float64, tRow, tCol int, unit bool, b Block)

//go:noescape
func substituteAVX2(t *float64, tRow, tCol int, unit bool, b Block)

//go:noescape
func doublePairedAVX512(d *Doubling, n int)

//go:noescape
func doublePairedAVX2(d *Doubling, n int)
