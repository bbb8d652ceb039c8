package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// notLess is a predicate of VCMPPD that holds for NaN too.
const notLess = op.U8(5)

// entrywise emits body for each vector of the named blocks, which have the
// shape of the first. It runs afterRow, if there is one, at each row's end.
func (g *x86) entrywise(names []string, body func(m []op.Mem, masked bool), afterRow func()) {
	s := g.span(g.arg(names[0], "Cols"))
	var blocks []cursor
	for _, name := range names {
		blocks = append(blocks, g.cursor(name))
	}
	rows := g.get(g.arg(names[0], "Rows"))
	eachRow := func(row func()) {
		g.repeat(rows, func() {
			row()
			for _, b := range blocks {
				g.ADDQ(b.stride, b.row)
			}
			if afterRow != nil {
				afterRow()
			}
		})
	}
	operands := func(address func(reg.Register) op.Mem) (m []op.Mem) {
		for _, b := range blocks {
			m = append(m, address(b.row))
		}
		return m
	}
	long, done := g.label("long"), g.label("finished")
	g.TESTQ(s.whole, s.whole)
	g.JNZ(long)
	eachRow(func() { body(operands(func(row reg.Register) op.Mem { return at(row, 0) }), true) })
	g.JMP(done)
	g.mark(long)
	eachRow(func() {
		g.across(s, func(j reg.Register, masked bool) {
			body(operands(func(row reg.Register) op.Mem { return indexed(row, j, 1) }), masked)
		})
	})
	g.mark(done)
}

func (g *x86) combine() {
	alpha, beta, x, y := g.v(0), g.v(1), g.v(2), g.v(3)
	g.VBROADCASTSD(g.arg("alpha"), alpha)
	g.VBROADCASTSD(g.arg("beta"), beta)
	g.entrywise([]string{"d", "a", "b"}, func(m []op.Mem, masked bool) {
		g.load(m[1], x, masked)
		g.load(m[2], y, masked)
		g.VMULPD(alpha, x, x)
		g.VFMADD231PD(beta, y, x)
		g.store(x, m[0], masked)
	}, nil)
	g.end()
}

func (g *x86) scale() {
	alpha, x := g.v(0), g.v(1)
	g.VBROADCASTSD(g.arg("alpha"), alpha)
	g.entrywise([]string{"d", "a"}, func(m []op.Mem, masked bool) {
		g.load(m[1], x, masked)
		g.VMULPD(alpha, x, x)
		g.store(x, m[0], masked)
	}, nil)
	g.end()
}

func (g *x86) scaleSides() {
	factor, x, left := g.v(0), g.v(1), g.cursor("left")
	g.entrywise([]string{"d", "a", "right"}, func(m []op.Mem, masked bool) {
		g.load(m[2], x, masked)
		g.VBROADCASTSD(at(left.row, 0), factor)
		g.VMULPD(x, factor, factor)
		g.load(m[1], x, masked)
		g.VMULPD(factor, x, x)
		g.store(x, m[0], masked)
	}, func() { g.ADDQ(left.stride, left.row) })
	g.end()
}

func (g *x86) addWide() {
	sign, x, y := g.v(0), g.v(1), g.v(2)
	g.VBROADCASTSD(g.arg("sign"), sign)
	g.entrywise([]string{"hi", "lo", "x", "y"}, func(m []op.Mem, masked bool) {
		g.load(m[2], x, masked)
		g.load(m[3], y, masked)
		g.VMULPD(sign, x, x)
		g.VMULPD(sign, y, y)
		g.addPair(m[0], m[1], x, y, [3]reg.Register{g.v(3), g.v(4), g.v(5)}, masked)
	}, nil)
	g.end()
}

func (g *x86) sumSquares() {
	const total, row, x = 0, 1, 2 // a sum for each row lets rows overlap in the pipeline
	g.zero(total)
	g.zero(row)
	g.entrywise([]string{"a"}, func(m []op.Mem, masked bool) {
		g.load(m[0], g.v(x), masked)
		g.VFMADD231PD(g.v(x), g.v(x), g.v(row))
	}, func() {
		g.VADDPD(g.v(row), g.v(total), g.v(total))
		g.zero(row)
	})
	g.sumLanes(total, x)
	g.VZEROUPPER()
	g.Store(xmm(total), g.ReturnIndex(0))
	g.RET()
}

func (g *x86) flush() {
	floor, abs, x, keep := g.v(0), g.v(1), g.v(2), g.v(3)
	g.VBROADCASTSD(g.arg("floor"), floor)
	g.VBROADCASTSD(g.masks.Offset(absAt), abs)
	g.entrywise([]string{"a"}, func(m []op.Mem, masked bool) {
		g.load(m[0], x, masked)
		g.VANDPD(abs, x, keep)
		if g.wide() {
			g.VCMPPD(notLess, floor, keep, reg.K2)
			g.VMOVAPD_Z(x, reg.K2, x)
		} else {
			g.VCMPPD(notLess, floor, keep, keep)
			g.VANDPD(keep, x, x)
		}
		g.store(x, m[0], masked)
	}, nil)
	g.end()
}

// transpose moves 4×4 blocks. The last of a row or column overlaps its
// neighbour, so no mask is needed, and both dimensions must be at least four.
func (g *x86) transpose() {
	d, a := g.cursor("d"), g.cursor("a")
	dTriple, aTriple := g.triple(d.stride), g.triple(a.stride)
	g.blocksOfFour(g.arg("a", "Cols"), nil, func(j reg.Register) {
		g.blocksOfFour(g.arg("a", "Rows"), nil, func(i reg.Register) {
			from := g.blockAt(a, i, j)
			for r := range 4 {
				g.VMOVUPD(rowAt(from, a.stride, aTriple, r), ymm(r))
			}
			g.interleave(0, 4)
			to := g.blockAt(d, j, i)
			for r := range 4 {
				g.VPERM2F128(op.U8(0x20+0x11*(r/2)), ymm(6+r%2), ymm(4+r%2), ymm(r))
				g.VMOVUPD(ymm(r), rowAt(to, d.stride, dTriple, r))
			}
		})
	})
	g.end()
}

// blocksOfFour emits body for every fourth index from first, or from zero if that is nil,
// with the last moved back to fit.
func (g *x86) blocksOfFour(extent op.Mem, first reg.Register, body func(start reg.Register)) {
	next := g.GP64()
	if first == nil {
		g.XORQ(next, next)
	} else {
		g.MOVQ(first, next)
	}
	top := g.here("block")
	start := g.get(extent)
	g.SUBQ(imm(4), start)
	g.CMPQ(next, start)
	g.CMOVQLT(next, start)
	body(start)
	g.ADDQ(imm(4), next)
	g.CMPQ(next, extent)
	g.JLT(top)
}

// blockAt returns the address of entry (i, j).
func (g *x86) blockAt(m cursor, i, j reg.Register) reg.Register {
	r := g.get(i)
	g.IMULQ(m.stride, r)
	g.ADDQ(m.row, r)
	g.LEAQ(indexed(r, j, 8), r)
	return r
}

// interleave transposes the 2×2 blocks of the four rows in the registers from, into those from to.
func (g *x86) interleave(from, to int) {
	for r := 0; r < 4; r += 2 {
		g.VUNPCKLPD(ymm(from+r+1), ymm(from+r), ymm(to+r))
		g.VUNPCKHPD(ymm(from+r+1), ymm(from+r), ymm(to+r+1))
	}
}
