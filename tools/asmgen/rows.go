package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (g *x86) dots() {
	s, a := g.span(g.arg("a", "Cols")), g.cursor("a")
	x, y, left, triple := g.get(g.arg("x")), g.get(g.arg("y")), g.get(g.arg("a", "Rows")), g.triple(a.stride)
	const factor, loaded = 4, 5
	for _, rows := range []int{4, 1} {
		top, done := g.here("rows"), g.label("done")
		g.CMPQ(left, imm(rows))
		g.JLT(done)
		for r := range rows {
			g.zero(r)
		}
		g.across(s, func(j reg.Register, masked bool) {
			g.load(indexed(x, j, 1), g.v(factor), masked)
			column := g.address(indexed(a.row, j, 1))
			for r := range rows {
				g.load(rowAt(column, a.stride, triple, r), g.v(loaded), masked)
				g.VFMADD231PD(g.v(factor), g.v(loaded), g.v(r))
			}
		})
		for r := range rows {
			g.sumLanes(r, loaded)
			g.VMOVSD(xmm(r), at(y, 8*r))
		}
		g.ADDQ(imm(8*rows), y)
		g.LEAQ(indexed(a.row, a.stride, uint8(rows)), a.row)
		g.SUBQ(imm(rows), left)
		g.JMP(top)
		g.mark(done)
	}
	g.end()
}

// substitute follows simd.substitutePortable.
func (g *x86) substitute() {
	const inverse, sum, factor, x = 0, 1, 2, 3
	s, b := g.span(g.arg("b", "Cols")), g.cursor("b")
	t, tRow, tCol, row := g.get(g.arg("t")), g.inBytes(g.arg("tRow")), g.inBytes(g.arg("tCol")), g.get(b.row)
	diagonal := g.get(t)
	g.repeat(g.get(g.arg("b", "Rows")), func() {
		ready := g.label("ready")
		g.VMOVSD(g.masks.Offset(oneAt), xmm(inverse))
		g.CMPB(g.arg("unit"), op.U8(0))
		g.JNE(ready)
		g.VDIVSD(at(diagonal, 0), xmm(inverse), xmm(inverse))
		g.mark(ready)
		g.VBROADCASTSD(xmm(inverse), g.v(inverse))
		g.across(s, func(j reg.Register, masked bool) {
			g.load(indexed(row, j, 1), g.v(sum), masked)
			entry, solved := g.get(t), g.get(b.row)
			term, done := g.here("term"), g.label("summed")
			g.CMPQ(solved, row)
			g.JEQ(done)
			g.VBROADCASTSD(at(entry, 0), g.v(factor))
			g.load(indexed(solved, j, 1), g.v(x), masked)
			g.VFNMADD231PD(g.v(factor), g.v(x), g.v(sum))
			g.ADDQ(tCol, entry)
			g.ADDQ(b.stride, solved)
			g.JMP(term)
			g.mark(done)
			g.VMULPD(g.v(inverse), g.v(sum), g.v(sum))
			g.store(g.v(sum), indexed(row, j, 1), masked)
		})
		g.ADDQ(b.stride, row)
		g.ADDQ(tRow, t)
		g.ADDQ(tRow, diagonal)
		g.ADDQ(tCol, diagonal)
	})
	g.end()
}

// orders emits a copy of body, ending in a return, for each order of a Small.
func (g *x86) orders(order op.Mem, body func(order int)) {
	for _, k := range []int{3, 2} {
		other := g.label("order")
		g.CMPQ(order, imm(k))
		g.JNE(other)
		body(k)
		g.end()
		g.mark(other)
	}
	body(4)
	g.end()
}

func small(u reg.Register, i, j int) op.Mem { return at(u, 8*(4*i+j)) }

// accumulate sets sum = a·b for the first term, and adds a·b for the others.
func (g *x86) accumulate(term int, a, b, sum reg.Register) {
	if term == 0 {
		g.VMULPD(a, b, sum)
	} else {
		g.VFMADD231PD(a, b, sum)
	}
}

func (g *x86) mixRows() {
	u, s, a := g.get(g.arg("u")), g.span(g.arg("a", "Cols")), g.cursor("a")
	triple := g.triple(a.stride)
	const sum, firstWeight = 4, 5
	g.orders(g.arg("a", "Rows"), func(order int) {
		resident := g.wide() || firstWeight+order*order <= spare
		weight := func(i, j int) reg.Register { return g.v(firstWeight + i*order + j) }
		if resident {
			for n := range order * order {
				g.VBROADCASTSD(small(u, n/order, n%order), weight(n/order, n%order))
			}
		}
		g.across(s, func(j reg.Register, masked bool) {
			column := g.address(indexed(a.row, j, 1))
			for r := range order {
				g.load(rowAt(column, a.stride, triple, r), g.v(r), masked)
			}
			for i := range order {
				for r := range order {
					w := weight(i, r)
					if !resident {
						w = g.v(firstWeight)
						g.VBROADCASTSD(small(u, i, r), w)
					}
					g.accumulate(r, w, g.v(r), g.v(sum))
				}
				g.store(g.v(sum), rowAt(column, a.stride, triple, i), masked)
			}
		})
	})
}

func (g *x86) mixCols() {
	u, a, rows := g.get(g.arg("u")), g.cursor("a"), g.get(g.arg("a", "Rows"))
	const sum, entry = 4, 5
	g.orders(g.arg("a", "Cols"), func(order int) {
		for j := range order { // register j holds column j of u
			g.VMOVSD(small(u, 0, j), xmm(j))
			g.VMOVHPD(small(u, 1, j), xmm(j), xmm(j))
			if order > 2 {
				g.VMOVSD(small(u, 2, j), xmm(entry))
				g.VMOVHPD(small(u, 3, j), xmm(entry), xmm(entry))
				g.VINSERTF128(op.U8(1), xmm(entry), ymm(j), ymm(j))
			}
		}
		g.repeat(rows, func() {
			for j := range order {
				g.VBROADCASTSD(at(a.row, 8*j), ymm(entry))
				g.accumulate(j, ymm(j), ymm(entry), ymm(sum))
			}
			if order == 4 {
				g.VMOVUPD(ymm(sum), at(a.row, 0))
			} else {
				g.VMOVUPD(xmm(sum), at(a.row, 0))
			}
			if order == 3 {
				g.VEXTRACTF128(op.U8(1), ymm(sum), xmm(sum))
				g.VMOVSD(xmm(sum), at(a.row, 16))
			}
			g.ADDQ(a.stride, a.row)
		})
	})
}
