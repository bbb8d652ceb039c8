package main

import (
	"reflect"

	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// panelVectors is the width of a full tile, in vectors.
const panelVectors = 3

func offsetOf[Operands simd.Product | simd.Doubling](field string) int {
	f, ok := reflect.TypeFor[Operands]().FieldByName(field)
	if !ok {
		panic("a kernel's operands have no field " + field)
	}
	return int(f.Offset)
}

func productOffset(field string) int { return offsetOf[simd.Product](field) }

// tile is the part of a product that stays in registers: rows × vectors from
// entry (i, j), whose right factor starts at panel.
type tile struct {
	*x86
	p, i, j, panel reg.Register
	rows, vectors  int
	masked         bool // the last vector is partial
}

// full reports a tile of the largest shape, which does the bulk of a large product.
func (t tile) full() bool { return t.rows == t.lanes && t.vectors == panelVectors && !t.masked }

func (t tile) field(name string) op.Mem { return at(t.p, productOffset(name)) }

func (t tile) partial(c int) bool { return t.masked && c == t.vectors-1 }

// tiled emits the loops over a product's tiles, with one body for each shape.
func (g *x86) tiled(maxRows, maxVectors int, body func(tile)) {
	t := tile{x86: g, p: g.get(g.arg("p")), i: g.GP64(), j: g.GP64()}
	g.setTail(g.get(t.field("N")))
	g.XORQ(t.i, t.i)
	nextRows := g.here("rows")
	g.XORQ(t.j, t.j)
	t.panel = g.get(t.field("B"))
	nextPanel, tileDone := g.here("panel"), g.label("advance")
	rowsLeft, colsLeft := g.get(t.field("M")), g.get(t.field("N"))
	g.SUBQ(t.i, rowsLeft)
	g.SUBQ(t.j, colsLeft)
	for t.vectors = 1; t.vectors <= maxVectors; t.vectors++ {
		for _, t.masked = range []bool{true, false} {
			wider := g.label("wider")
			switch {
			case t.masked:
				g.CMPQ(colsLeft, imm(t.vectors*g.lanes))
				g.JGE(wider)
			case t.vectors < maxVectors:
				g.JNE(wider)
			}
			t.heights(rowsLeft, 1, maxRows, tileDone, body)
			if t.masked || t.vectors < maxVectors {
				g.mark(wider)
			}
		}
	}
	g.mark(tileDone)
	g.ADDQ(g.inBytes(t.field("BPanel")), t.panel)
	g.ADDQ(imm(panelVectors*g.lanes), t.j)
	g.CMPQ(t.j, t.field("N"))
	g.JLT(nextPanel)
	g.ADDQ(imm(maxRows), t.i)
	g.CMPQ(t.i, t.field("M"))
	g.JLT(nextRows)
	g.end()
}

// heights picks by bisection among the tiles of lo to hi rows.
func (t tile) heights(rowsLeft reg.Register, lo, hi int, done op.LabelRef, body func(tile)) {
	if lo == hi {
		t.rows = lo
		body(t)
		t.JMP(done)
		return
	}
	middle, taller := (lo+hi)/2, t.label("taller")
	t.CMPQ(rowsLeft, imm(middle))
	t.JGT(taller)
	t.heights(rowsLeft, lo, middle, done, body)
	t.mark(taller)
	t.heights(rowsLeft, middle+1, hi, done, body)
}

// Both factors pass through registers 12 to 15, which every variant has.
const firstRight = 12

// register returns the n-th register that does not carry a factor.
func (t tile) register(n int) int {
	if n >= firstRight {
		n += panelVectors + 1
	}
	return n
}

func (t tile) each(body func(r, c int)) {
	for r := range t.rows {
		for c := range t.vectors {
			body(r, c)
		}
	}
}

// inner emits the loop over k. It passes each loaded factor to prepare, if
// there is one, and each pair of factors to term.
func (t tile) inner(prepare func(reg.Register), term func(r, c int, a, b reg.Register)) {
	aRow, aCol, bRow := t.inBytes(t.field("ARow")), t.inBytes(t.field("ACol")), t.inBytes(t.field("BRow"))
	a := []reg.Register{t.get(t.i)}
	t.IMULQ(aRow, a[0])
	t.ADDQ(t.field("A"), a[0])
	triple := aRow
	if t.rows > 3 {
		triple = t.triple(aRow)
	}
	if t.rows > 4 {
		a = append(a, t.address(indexed(a[0], aRow, 4)))
	}
	if prepare == nil {
		prepare = func(reg.Register) {}
	}
	var ahead reg.Register
	if t.full() {
		ahead = t.rowsAhead(a[0], aRow)
		a = append(a, ahead)
	}
	b := t.get(t.panel)
	t.repeat(t.get(t.field("K")), func() {
		for r := 0; ahead != nil && r < t.rows/4; r++ {
			t.PREFETCHT1(rowAt(ahead, aRow, triple, r))
		}
		for c := range t.vectors {
			t.load(at(b, c*t.bytes()), t.v(firstRight+c), t.partial(c))
			prepare(t.v(firstRight + c))
		}
		t.each(func(r, c int) {
			if c == 0 {
				t.VBROADCASTSD(rowAt(a[r/4], aRow, triple, r%4), t.v(spare))
				prepare(t.v(spare))
			}
			term(r, c, t.v(spare), t.v(firstRight+c))
		})
		for _, p := range a {
			t.ADDQ(aCol, p)
		}
		t.ADDQ(bRow, b)
	})
}

// rowsAhead points at a quarter of the left factor's rows for the tiles below.
// Four panels in a row pick each quarter once, and fetch it as they go, which
// hides the wait for memory or for another core's cache.
func (t tile) rowsAhead(a, stride reg.Register) reg.Register {
	row := t.get(t.j)
	t.SHRQ(op.U8(2), row)
	t.ANDQ(imm(3*t.rows/4), row)
	t.ADDQ(imm(t.rows), row)
	t.IMULQ(stride, row)
	t.ADDQ(a, row)
	return row
}

// fetchResult asks for the tile's place in D, if the sum is long enough to cover the wait.
func (t tile) fetchResult() {
	const longSum = 48
	skip := t.label("short")
	t.CMPQ(t.field("K"), imm(longSum))
	t.JLT(skip)
	out := t.corner("D")
	t.each(func(r, c int) { t.PREFETCHT0(t.entry(out, r, c)) })
	t.mark(skip)
}

// corner returns a cursor on the tile's first entry in matrix C or D.
func (t tile) corner(matrix string) cursor {
	c := cursor{t.get(t.i), t.inBytes(t.field(matrix + "Row"))}
	t.IMULQ(c.stride, c.row)
	t.ADDQ(t.field(matrix), c.row)
	t.LEAQ(indexed(c.row, t.j, 8), c.row)
	return c
}

// entry addresses vector c of row r, for calls in the order of each.
func (t tile) entry(m cursor, r, c int) op.Mem {
	if r > 0 && c == 0 {
		t.ADDQ(m.stride, m.row)
	}
	return at(m.row, c*t.bytes())
}

func (g *x86) multiply() {
	g.tiled(g.lanes, panelVectors, func(t tile) {
		sum := func(r, c int) int { return t.register(r*t.vectors + c) }
		if t.full() {
			t.fetchResult()
		}
		t.each(func(r, c int) { g.zero(sum(r, c)) })
		t.inner(nil, func(r, c int, a, b reg.Register) { g.VFMADD231PD(a, b, g.v(sum(r, c))) })

		scalar, loaded, write := g.v(firstRight), g.v(firstRight+1), g.label("write")
		g.VBROADCASTSD(t.field("Alpha"), scalar)
		t.each(func(r, c int) { g.VMULPD(scalar, g.v(sum(r, c)), g.v(sum(r, c))) })
		g.CMPQ(t.field("C"), imm(0))
		g.JEQ(write)
		g.VBROADCASTSD(t.field("Beta"), scalar)
		addend := t.corner("C")
		t.each(func(r, c int) {
			g.load(t.entry(addend, r, c), loaded, t.partial(c))
			g.VFMADD231PD(scalar, loaded, g.v(sum(r, c)))
		})
		g.mark(write)
		out := t.corner("D")
		t.each(func(r, c int) { g.store(g.v(sum(r, c)), t.entry(out, r, c), t.partial(c)) })
	})
}

// multiplyWide follows simd.multiplyWidePortable, with three registers an entry.
func (g *x86) multiplyWide() {
	entries := 3 // in vectors, that the registers have room for
	if g.wide() {
		entries = 9
	}
	body := func(t tile) {
		const bias, sum, low = 0, 1, 2
		number := func(part, r, c int) int { return t.register(1 + 3*(r*t.vectors+c) + part) }
		v := func(part, r, c int) reg.Register { return g.v(number(part, r, c)) }
		tmp := g.v(0)

		t.each(func(r, c int) { g.zero(number(bias, r, c)); g.zero(number(low, r, c)) })
		g.VBROADCASTSD(g.masks.Offset(absAt), tmp)
		t.inner(func(x reg.Register) { g.VANDPD(tmp, x, x) },
			func(r, c int, a, b reg.Register) { g.VFMADD231PD(a, b, v(bias, r, c)) })
		g.VBROADCASTSD(g.masks.Offset(fourAt), tmp)
		t.each(func(r, c int) {
			g.VMULPD(tmp, v(bias, r, c), v(bias, r, c))
			g.VMOVAPD(v(bias, r, c), v(sum, r, c))
		})
		t.inner(nil, func(r, c int, a, b reg.Register) {
			g.VMOVAPD(v(sum, r, c), tmp)
			g.VFMADD231PD(a, b, v(sum, r, c))
			g.VSUBPD(v(sum, r, c), tmp, tmp)
			g.VFMADD231PD(a, b, tmp)
			g.VADDPD(tmp, v(low, r, c), v(low, r, c))
		})

		g.VBROADCASTSD(t.field("Alpha"), tmp)
		hi, lo := t.corner("D"), t.corner("C")
		t.each(func(r, c int) {
			x, y := v(sum, r, c), v(low, r, c)
			g.VSUBPD(v(bias, r, c), x, x)
			g.VMULPD(tmp, x, x)
			g.VMULPD(tmp, y, y)
			free := [3]reg.Register{g.v(firstRight), g.v(firstRight + 1), g.v(firstRight + 2)}
			g.addPair(t.entry(hi, r, c), t.entry(lo, r, c), x, y, free, t.partial(c))
		})
	}
	broad := g.label("broad")
	g.CMPQ(g.columns("p"), imm(g.lanes))
	g.JGT(broad)
	g.tiled(min(entries, g.lanes), 1, body)
	g.mark(broad)
	g.tiled(entries/panelVectors, panelVectors, body)
}
