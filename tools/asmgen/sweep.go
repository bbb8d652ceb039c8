package main

import "github.com/mmcloughlin/avo/reg"

// The vector registers of the sweep kernel.
const (
	sweepAbs = iota
	sweepOne
	sweepSlack
	sweepTail
	sweepPivot
	sweepInverse
	sweepUnit
	sweepLead
	sweepLargest
	sweepFactor
	sweepEntry
)

// sweep follows simd.sweepPortable. It moves only whole vectors, so that each
// step's stores forward to the next step's loads.
func (g *x86) sweep(definite bool) {
	a, k := g.cursor("a"), g.get(g.arg("k"))
	g.VBROADCASTSD(g.masks.Offset(absAt), g.v(sweepAbs))
	g.VBROADCASTSD(g.masks.Offset(oneAt), g.v(sweepOne))
	g.VBROADCASTSD(g.masks.Offset(slackAt), g.v(sweepSlack))
	lastColumn := g.get(g.arg("a", "Cols"))
	g.DECQ(lastColumn)
	last, lastLane := g.locate(lastColumn)
	g.VMOVUPD(at(g.maskFor(zerosAt-8, lastLane), 0), g.v(sweepTail))

	step, done := g.here("step"), g.label("done")
	lead := g.get(k)
	g.SUBQ(g.arg("first"), lead)
	g.CMPQ(lead, g.arg("a", "Rows"))
	g.JGE(done)
	g.IMULQ(a.stride, lead)
	g.ADDQ(a.row, lead)
	g.VBROADCASTSD(indexed(lead, k, 8), g.v(sweepPivot))
	g.VDIVSD(xmm(sweepPivot), xmm(sweepOne), xmm(sweepInverse))
	g.VBROADCASTSD(xmm(sweepInverse), g.v(sweepInverse))
	home, lane := g.locate(k)
	if definite {
		g.zero(sweepLargest)
		g.VUCOMISD(xmm(sweepLargest), xmm(sweepPivot))
		g.JLS(done)
	} else {
		g.testPivot(lead, home, lane, last)
		g.JNZ(done)
	}

	// The pivot's own vector goes last, since it holds the rows' factors.
	j := g.get(last)
	vector, skip := g.here("vector"), g.label("skip")
	g.CMPQ(j, home)
	g.JEQ(skip)
	g.eliminate(a, lead, j, k, false)
	g.mark(skip)
	g.SUBQ(imm(g.bytes()), j)
	g.JGE(vector)
	g.VMOVUPD(at(g.maskFor(unitAt, lane), 0), g.v(sweepUnit))
	g.eliminate(a, lead, home, k, true)
	g.INCQ(k)
	g.JMP(step)

	g.mark(done)
	g.Store(k, g.ReturnIndex(0))
	g.end()
}

// locate returns the byte offset of a column's vector, and its lane.
func (g *x86) locate(column reg.Register) (vector, lane reg.Register) {
	lane = g.get(column)
	g.ANDQ(imm(g.lanes-1), lane)
	vector = g.inBytes(column)
	g.SUBQ(g.inBytes(lane), vector)
	return vector, lane
}

// testPivot clears the zero flag if an entry right of the pivot is too large.
func (g *x86) testPivot(lead, home, lane, last reg.Register) {
	x, largest, limit := g.v(sweepEntry), g.v(sweepLargest), g.v(sweepPivot)
	g.zero(sweepLargest)
	j := g.get(home)
	g.VANDPD(indexed(lead, j, 1), g.v(sweepAbs), x)
	g.VANDPD(at(g.maskFor(onesAt-8, lane), 0), x, x)
	top, end := g.here("search"), g.label("searched")
	g.CMPQ(j, last)
	g.JGE(end)
	g.VMAXPD(x, largest, largest)
	g.ADDQ(imm(g.bytes()), j)
	g.VANDPD(indexed(lead, j, 1), g.v(sweepAbs), x)
	g.JMP(top)
	g.mark(end)
	g.VANDPD(g.v(sweepTail), x, x)
	g.VMAXPD(x, largest, largest)
	g.VANDPD(g.v(sweepAbs), limit, limit)
	g.VMULPD(g.v(sweepSlack), limit, limit)
	if g.wide() {
		g.VCMPPD(notLess, limit, largest, reg.K2)
		g.KORTESTB(reg.K2, reg.K2)
	} else {
		g.VCMPPD(notLess, limit, largest, x)
		g.VTESTPD(x, x)
	}
}

// eliminate updates the vector at offset j of every row. The lead row is
// updated like the others, which saves a branch, and then overwritten.
func (g *x86) eliminate(a cursor, lead, j, k reg.Register, holdsPivot bool) {
	scaled, unit, x := g.v(sweepLead), g.v(sweepUnit), g.v(sweepEntry)
	g.VMOVUPD(indexed(lead, j, 1), scaled)
	if holdsPivot {
		g.VANDNPD(scaled, unit, scaled)
		g.VANDPD(g.v(sweepOne), unit, x)
		g.VORPD(x, scaled, scaled)
	}
	g.VMULPD(g.v(sweepInverse), scaled, scaled)
	row := g.get(a.row)
	g.repeat(g.get(g.arg("a", "Rows")), func() {
		g.VBROADCASTSD(indexed(row, k, 8), g.v(sweepFactor))
		if holdsPivot {
			g.VANDNPD(indexed(row, j, 1), unit, x)
		} else {
			g.VMOVUPD(indexed(row, j, 1), x)
		}
		g.VFNMADD231PD(g.v(sweepFactor), scaled, x)
		g.VMOVUPD(x, indexed(row, j, 1))
		g.ADDQ(a.stride, row)
	})
	g.VMOVUPD(scaled, indexed(lead, j, 1))
}
