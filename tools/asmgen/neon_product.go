package main

import "fmt"

// neonPanel is simd.PanelWidth on arm64.
const neonPanel = 12

// neonTile is the part of a product that stays in registers: rows × width from entry
// (i, j), whose right factor starts at panel. The steps are in bytes.
type neonTile struct {
	*neon
	p, i, j, panel   gp
	aRow, aCol, bRow gp
	rows, width      int
}

// A row of the right factor starts at neonRight, and the left factor's entries take turns
// in the two registers from neonLeft. The sums lie below both.
const neonRight, neonLeft = 24, 30

func (t neonTile) field(name string) string { return fmt.Sprintf("%d(%s)", productOffset(name), t.p) }

// tiled emits the loops over a product's tiles, which take the first of the widths that fits.
func (n *neon) tiled(widths []int, body func(neonTile)) {
	t := neonTile{neon: n, p: n.get(n.arg("p")), i: n.get("ZR"), j: n.register(), panel: n.register()}
	t.aRow, t.aCol, t.bRow = n.inBytes(t.field("ARow")), n.inBytes(t.field("ACol")), n.inBytes(t.field("BRow"))
	inPanel := n.register()
	for _, t.rows = range []int{4, 2, 1} {
		strip, done := n.here("strip"), n.label("done")
		t.leaveUnlessFits("M", t.i, t.rows, done)
		n.linef("MOVD ZR, %s", t.j)
		n.linef("MOVD %s, %s", t.field("B"), t.panel)
		nextPanel := n.here("panel")
		n.linef("MOVD $%d, %s", neonPanel, inPanel)
		next := n.here("tile")
		for _, t.width = range widths {
			narrower := n.label("narrower")
			t.leaveUnlessFits("N", t.j, t.width, narrower)
			n.scope(func() { body(t) })
			t.advance(inPanel, next, nextPanel)
			n.mark(narrower)
		}
		n.linef("ADD $%d, %s", t.rows, t.i)
		n.linef("B %s", strip)
		n.mark(done)
	}
}

func (t neonTile) leaveUnlessFits(extent string, position gp, size int, to string) {
	t.scope(func() {
		left := t.get(t.field(extent))
		t.linef("SUB %s, %s", position, left)
		t.linef("CMP $%d, %s", size, left)
		t.linef("BLT %s", to)
	})
}

func (t neonTile) advance(inPanel gp, next, nextPanel string) {
	t.linef("ADD $%d, %s", t.width, t.j)
	t.linef("ADD $%d, %s", 8*t.width, t.panel)
	t.linef("SUB $%d, %s", t.width, inPanel)
	t.linef("CBNZ %s, %s", inPanel, next)
	t.scope(func() { t.linef("ADD %s<<3, %s", t.get(t.field("BPanel")), t.panel) })
	t.linef("SUB $%d, %s", 8*neonPanel, t.panel)
	t.linef("B %s", nextPanel)
}

func (t neonTile) each(body func(r, c int)) {
	for r := range t.rows {
		for c := range vectors(t.width) {
			body(r, c)
		}
	}
}

// inner emits the loop over k, and passes each pair of factors, or of their magnitudes, to term.
func (t neonTile) inner(magnitudes bool, term func(r, c, a, b int)) {
	t.scope(func() {
		a := []gp{t.get(t.field("A"))}
		t.linef("MADD %[1]s, %[2]s, %[3]s, %[2]s", t.i, a[0], t.aRow)
		for r := 1; r < t.rows; r++ {
			a = append(a, t.register())
			t.linef("ADD %s, %s, %s", t.aRow, a[r-1], a[r])
		}
		b, k := t.copyOf(t.panel), t.get("ZR")
		t.repeat(t.get(t.field("K")), func() {
			t.load(b, neonRight, t.width)
			for c := 0; magnitudes && c < vectors(t.width); c++ {
				t.do(fabs, neonRight+c, neonRight+c)
			}
			t.each(func(r, c int) {
				left := neonLeft + r%2
				if c == 0 {
					t.linef("FMOVD (%s)(%s), F%d", a[r], k, left)
				}
				if c == 0 && magnitudes {
					t.do(fabs, left, left)
				}
				term(r, c, left, neonRight+c)
			})
			t.linef("ADD %s, %s", t.aCol, k)
			t.linef("ADD %s, %s", t.bRow, b)
		})
	})
}

// corner returns the address of the tile's first entry in C or D, and a step to the next row.
func (t neonTile) corner(matrix string) (row gp, next func()) {
	row, stride := t.get(t.field(matrix)), t.inBytes(t.field(matrix+"Row"))
	t.linef("MADD %[1]s, %[2]s, %[3]s, %[2]s", t.i, row, stride)
	t.linef("ADD %s<<3, %s", t.j, row)
	return row, func() { t.linef("ADD %s, %s", stride, row) }
}

func (n *neon) multiply() {
	n.tiled([]int{neonPanel, 8, 4, 2, 1}, func(t neonTile) {
		sum := func(r, c int) int { return r*vectors(t.width) + c }
		t.each(func(r, c int) { n.zero(sum(r, c)) })
		t.inner(false, func(r, c, a, b int) { n.do(addTimes, sum(r, c), b, a) })

		write := n.label("write")
		n.linef("FMOVD %s, F%d", t.field("Alpha"), neonLeft)
		t.each(func(r, c int) { n.do(times, sum(r, c), sum(r, c), neonLeft) })
		n.linef("CBZ %s, %s", n.get(t.field("C")), write)
		n.linef("FMOVD %s, F%d", t.field("Beta"), neonLeft)
		addend, nextAddend := t.corner("C")
		t.each(func(r, c int) {
			if c == 0 {
				n.load(addend, neonRight, t.width)
				nextAddend()
			}
			n.do(addTimes, sum(r, c), neonRight+c, neonLeft)
		})
		n.mark(write)
		out, nextOut := t.corner("D")
		for r := range t.rows {
			n.store(sum(r, 0), t.width, out)
			nextOut()
		}
	})
}

// multiplyWide follows simd.multiplyWidePortable, with three registers an entry.
func (n *neon) multiplyWide() {
	n.tiled([]int{4, 2, 1}, func(t neonTile) {
		const bias, sum, low = 0, 1, 2
		const hi, lo, tmp = neonRight, neonRight + 2, neonRight + 4
		v := func(part, r, c int) int { return 3*(2*r+c) + part }
		t.each(func(r, c int) {
			n.zero(v(bias, r, c))
			n.zero(v(low, r, c))
		})
		t.inner(true, func(r, c, a, b int) { n.do(addTimes, v(bias, r, c), b, a) })
		n.linef("FMOVD $4.0, F%d", neonLeft)
		t.each(func(r, c int) {
			n.do(times, v(sum, r, c), v(bias, r, c), neonLeft)
			n.do(times, v(bias, r, c), v(bias, r, c), neonLeft)
		})
		t.inner(false, func(r, c, a, b int) {
			n.do(move, tmp+c, v(sum, r, c), v(sum, r, c))
			n.do(addTimes, v(sum, r, c), b, a)
			n.do(fsub, tmp+c, tmp+c, v(sum, r, c))
			n.do(addTimes, tmp+c, b, a)
			n.do(fadd, v(low, r, c), v(low, r, c), tmp+c)
		})

		n.linef("FMOVD %s, F%d", t.field("Alpha"), neonLeft)
		high, nextHigh := t.corner("D")
		rest, nextRest := t.corner("C")
		for r := range t.rows {
			n.load(high, hi, t.width)
			n.load(rest, lo, t.width)
			for c := range vectors(t.width) {
				x, y := v(sum, r, c), v(low, r, c)
				n.do(fsub, x, x, v(bias, r, c))
				n.do(times, x, x, neonLeft)
				n.do(times, y, y, neonLeft)
				n.addPair(hi+c, lo+c, x, y, tmp)
			}
			n.store(hi, t.width, high)
			n.store(lo, t.width, rest)
			nextHigh()
			nextRest()
		}
	})
}
