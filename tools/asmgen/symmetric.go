package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The vector registers of the kernels for symmetric matrices. The first three start four rows each.
const (
	symUpper = 4 * iota
	symLower
	symSpare
	symHalf
	symAbs  = symHalf + 1
	symSkew = symHalf + 2
)

// blockPairs emits body for each 4×4 block on or above the diagonal of a, with its
// rows loaded from symUpper on. The last blocks overlap, as in transpose. a may be the
// first rows of a square matrix.
func (g *x86) blockPairs(a cursor, body func(i, j reg.Register)) {
	triple := g.triple(a.stride)
	g.blocksOfFour(g.arg("a", "Rows"), nil, func(i reg.Register) {
		g.blocksOfFour(g.arg("a", "Cols"), i, func(j reg.Register) {
			from := g.blockAt(a, i, j)
			for r := range 4 {
				g.VMOVUPD(rowAt(from, a.stride, triple, r), ymm(symUpper+r))
			}
			body(i, j)
		})
	})
}

// loadImage loads the transpose of block (j, i) from symLower on. It turns the halves as it loads them.
func (g *x86) loadImage(a cursor, i, j reg.Register) {
	from, triple := g.blockAt(a, j, i), g.triple(a.stride)
	for r := range 4 {
		half := 16 * (r / 2)
		g.VMOVUPD(rowAt(from, a.stride, triple, r%2).Offset(half), xmm(symSpare+r))
		g.VINSERTF128(op.U8(1), rowAt(from, a.stride, triple, 2+r%2).Offset(half), ymm(symSpare+r), ymm(symSpare+r))
	}
	g.interleave(symSpare, symLower)
}

// addSkew adds the magnitudes of the two blocks' difference to symSkew.
func (g *x86) addSkew() {
	for r := range 4 {
		g.VSUBPD(ymm(symUpper+r), ymm(symLower+r), ymm(symSpare+r))
		g.VANDPD(ymm(symAbs), ymm(symSpare+r), ymm(symSpare+r))
	}
	for _, pair := range [][2]int{{symSpare + 1, symSpare}, {symSpare + 3, symSpare + 2}, {symSpare + 2, symSpare}} {
		g.VADDPD(ymm(pair[0]), ymm(pair[1]), ymm(pair[1]))
	}
	g.VADDPD(ymm(symSpare), ymm(symSkew), ymm(symSkew))
}

// storePair stores the rows from symUpper on as block (i, j), and their transpose as block (j, i).
func (g *x86) storePair(d cursor, i, j reg.Register) {
	to, triple := g.blockAt(d, i, j), g.triple(d.stride)
	for r := range 4 {
		g.VMOVUPD(ymm(symUpper+r), rowAt(to, d.stride, triple, r))
	}
	diagonal := g.label("diagonal")
	g.CMPQ(i, j)
	g.JEQ(diagonal)
	g.interleave(symUpper, symSpare)
	to = g.blockAt(d, j, i)
	for r := range 4 {
		g.VPERM2F128(op.U8(0x20+0x11*(r/2)), ymm(symSpare+2+r%2), ymm(symSpare+r%2), ymm(symLower))
		g.VMOVUPD(ymm(symLower), rowAt(to, d.stride, triple, r))
	}
	g.mark(diagonal)
}

func (g *x86) startSkew() {
	g.VBROADCASTSD(g.masks.Offset(absAt), ymm(symAbs))
	g.zero(symSkew)
}

func (g *x86) returnSkew() {
	g.sumLanes(symSkew, symSpare)
	g.VZEROUPPER()
	g.Store(xmm(symSkew), g.ReturnIndex(0))
	g.RET()
}

func (g *x86) symmetricPart() {
	d, a := g.cursor("d"), g.cursor("a")
	g.VBROADCASTSD(g.masks.Offset(halfAt), ymm(symHalf))
	g.startSkew()
	g.blockPairs(a, func(i, j reg.Register) {
		g.loadImage(a, i, j)
		g.addSkew()
		for r := range 4 {
			g.VMULPD(ymm(symHalf), ymm(symUpper+r), ymm(symUpper+r))
			g.VMULPD(ymm(symHalf), ymm(symLower+r), ymm(symLower+r))
			g.VADDPD(ymm(symLower+r), ymm(symUpper+r), ymm(symUpper+r))
		}
		g.storePair(d, i, j)
	})
	g.returnSkew()
}

func (g *x86) skew() {
	a := g.cursor("a")
	g.startSkew()
	g.blockPairs(a, func(i, j reg.Register) {
		g.loadImage(a, i, j)
		g.addSkew()
	})
	g.returnSkew()
}

// mirror needs an order that is a multiple of four, so that no block straddles the diagonal.
func (g *x86) mirror() {
	d, a := g.cursor("d"), g.cursor("a")
	g.blockPairs(a, func(i, j reg.Register) {
		above := g.label("above")
		g.CMPQ(i, j)
		g.JNE(above)
		g.loadImage(a, i, j)
		for r := 1; r < 4; r++ {
			g.VBLENDPD(op.U8(1<<r-1), ymm(symLower+r), ymm(symUpper+r), ymm(symUpper+r))
		}
		g.mark(above)
		g.storePair(d, i, j)
	})
	g.end()
}
