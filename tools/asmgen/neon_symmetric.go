package main

// A 4×4 block takes eight vectors, two for each row. These are the first of each block's.
const neonUpper, neonLower, neonTurned = 0, 8, 16

// neonBlocks addresses the blocks of a Block argument.
type neonBlocks struct {
	*neon
	top, stride gp
}

func (n *neon) blocks(name string) neonBlocks {
	return neonBlocks{n, n.get(n.arg(name + ".P")), n.inBytes(n.arg(name + ".Stride"))}
}

// eachRow passes the address of each row of the block at (i, j).
func (b neonBlocks) eachRow(i, j gp, body func(r int, row gp)) {
	b.scope(func() {
		row := b.register()
		b.linef("MADD %s, %s, %s, %s", i, b.top, b.stride, row)
		b.linef("ADD %s<<3, %s", j, row)
		for r := range 4 {
			body(r, row)
			b.linef("ADD %s, %s", b.stride, row)
		}
	})
}

func (b neonBlocks) loadBlock(i, j gp, to int) {
	b.eachRow(i, j, func(r int, row gp) { b.load(row, to+2*r, 4) })
}

func (b neonBlocks) storeBlock(from int, i, j gp) {
	b.eachRow(i, j, func(r int, row gp) { b.store(from+2*r, 4, row) })
}

// turn transposes one block of registers into another.
func (n *neon) turn(from, to int) {
	for r := range 4 {
		for half := range 2 {
			n.do([...]operation{zip1, zip2}[r%2], to+2*r+half, from+4*half+r/2, from+4*half+2+r/2)
		}
	}
}

// blocksOfFour emits body for every fourth index from first, with the last moved back to fit.
func (n *neon) blocksOfFour(first, extent string, body func(start gp)) {
	start, last, done := n.get(first), n.get(n.arg(extent)), n.label("done")
	n.linef("SUB $4, %s", last)
	top := n.here("block")
	n.scope(func() { body(start) })
	n.linef("CMP %s, %s", last, start)
	n.linef("BEQ %s", done)
	n.linef("ADD $4, %s", start)
	n.linef("CMP %s, %s", last, start)
	n.linef("CSEL LT, %[1]s, %[2]s, %[1]s", start, last)
	n.linef("B %s", top)
	n.mark(done)
}

func (n *neon) transpose() {
	d, a := n.blocks("d"), n.blocks("a")
	n.blocksOfFour("ZR", "a.Cols", func(j gp) {
		n.blocksOfFour("ZR", "a.Rows", func(i gp) {
			a.loadBlock(i, j, neonUpper)
			n.turn(neonUpper, neonTurned)
			d.storeBlock(neonTurned, j, i)
		})
	})
}

// blockPairs is x86.blockPairs, with the block loaded from neonUpper on.
func (n *neon) blockPairs(a neonBlocks, body func(i, j gp)) {
	n.blocksOfFour("ZR", "a.Rows", func(i gp) {
		n.blocksOfFour(i.String(), "a.Cols", func(j gp) {
			a.loadBlock(i, j, neonUpper)
			body(i, j)
		})
	})
}

// addSkew loads the transpose of block (j, i) from neonLower on, and sums its distance from the upper one.
func (n *neon) addSkew(a neonBlocks, i, j gp) {
	a.loadBlock(j, i, neonTurned)
	n.turn(neonTurned, neonLower)
	for v := range 8 {
		n.do(distance, neonTurned+v, neonUpper+v, neonLower+v)
		n.do(fadd, neonScalar+v%neonRun, neonScalar+v%neonRun, neonTurned+v)
	}
}

func (n *neon) skew() {
	a := n.blocks("a")
	n.startSums()
	n.blockPairs(a, func(i, j gp) { n.addSkew(a, i, j) })
	n.returnSums()
}

func (n *neon) symmetricPart() {
	const half = neonScalar - 1
	d, a := n.blocks("d"), n.blocks("a")
	n.linef("FMOVD $0.5, F%d", half)
	n.startSums()
	n.blockPairs(a, func(i, j gp) {
		n.addSkew(a, i, j)
		for v := range 8 {
			n.do(times, neonUpper+v, neonUpper+v, half)
			n.do(times, neonLower+v, neonLower+v, half)
			n.do(fadd, neonUpper+v, neonUpper+v, neonLower+v)
		}
		n.turn(neonUpper, neonTurned)
		d.storeBlock(neonUpper, i, j)
		d.storeBlock(neonTurned, j, i)
	})
	n.returnSums()
}

func (n *neon) mirror() {
	d, a := n.blocks("d"), n.blocks("a")
	n.blockPairs(a, func(i, j gp) {
		above := n.label("above")
		n.turn(neonUpper, neonTurned)
		d.storeBlock(neonTurned, j, i)
		n.linef("CMP %s, %s", i, j)
		n.linef("BNE %s", above)
		for entry := range 16 { // a block on the diagonal takes its own lower half from its image
			if r, c := entry/4, entry%4; c < r {
				n.linef("VMOV V%[1]d.D[%[2]d], V%[3]d.D[%[2]d]", neonTurned+entry/2, c%2, neonUpper+entry/2)
			}
		}
		n.mark(above)
		d.storeBlock(neonUpper, i, j)
	})
}
