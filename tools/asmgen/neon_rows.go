package main

import "github.com/riccati/riccati/internal/kernels/simd"

func (n *neon) dots() {
	y, row, cols := n.get(n.arg("y")), n.get(n.arg("a.P")), n.get(n.arg("a.Cols"))
	stride := n.inBytes(n.arg("a.Stride"))
	n.repeat(n.get(n.arg("a.Rows")), func() {
		a, x := n.copyOf(row), n.get(n.arg("x"))
		n.startSums()
		n.across(cols, []gp{a, x}, func(width int) {
			n.load(a, 0, width)
			n.load(x, neonRun, width)
			for c := range vectors(width) {
				n.do(fmla, neonScalar+c, c, neonRun+c)
			}
		})
		n.finishSums()
		n.linef("FMOVD.P F%d, 8(%s)", neonScalar, y)
		n.linef("ADD %s, %s", stride, row)
	})
}

// substitute follows simd.substitutePortable.
func (n *neon) substitute() {
	const inverse, factor = neonScalar, neonScalar + 1
	t, tRow, tCol := n.get(n.arg("t")), n.inBytes(n.arg("tRow")), n.inBytes(n.arg("tCol"))
	row, cols, stride := n.get(n.arg("b.P")), n.get(n.arg("b.Cols")), n.inBytes(n.arg("b.Stride"))
	diagonal, unit := n.copyOf(t), n.register()
	n.linef("MOVBU %s, %s", n.arg("unit"), unit)
	n.repeat(n.get(n.arg("b.Rows")), func() {
		ready := n.label("ready")
		n.linef("FMOVD $1.0, F%d", inverse)
		n.linef("CBNZ %s, %s", unit, ready)
		n.linef("FMOVD (%s), F%d", diagonal, factor)
		n.linef("FDIVD F%d, F%d", factor, inverse)
		n.mark(ready)
		top, own := n.get(n.arg("b.P")), n.copyOf(row)
		n.across(cols, []gp{top, own}, func(width int) {
			n.load(own, 0, width)
			entry, solved := n.copyOf(t), n.copyOf(top)
			term, summed := n.here("term"), n.label("summed")
			n.linef("CMP %s, %s", solved, own)
			n.linef("BEQ %s", summed)
			n.linef("FMOVD (%s), F%d", entry, factor)
			n.load(solved, neonRun, width)
			for c := range vectors(width) {
				n.do(subtractTimes, c, neonRun+c, factor)
			}
			n.linef("ADD %s, %s", tCol, entry)
			n.linef("ADD %s, %s", stride, solved)
			n.linef("B %s", term)
			n.mark(summed)
			for c := range vectors(width) {
				n.do(times, c, c, inverse)
			}
			n.store(0, width, own)
		})
		n.linef("ADD %s, %s", stride, row)
		n.linef("ADD %s, %s", tRow, t)
		n.linef("ADD %s, %s", tRow, diagonal)
		n.linef("ADD %s, %s", tCol, diagonal)
	})
}

// orders emits a copy of body for each order of a Small.
func (n *neon) orders(extent string, body func(order int)) {
	order := n.get(n.arg(extent))
	for _, k := range []int{3, 2} {
		other := n.label("order")
		n.linef("CMP $%d, %s", k, order)
		n.linef("BNE %s", other)
		n.scope(func() { body(k) })
		n.linef("RET")
		n.mark(other)
	}
	body(4)
}

// addTerm sets sum to x times the first lane of factor if the term is the first, and else adds that.
func (n *neon) addTerm(term, sum, x, factor int) {
	if term == 0 {
		n.do(times, sum, x, factor)
	} else {
		n.do(addTimes, sum, x, factor)
	}
}

func (n *neon) mixRows() {
	const factor, sum = neonScalar, 4 * neonRun
	u, cols, stride := n.get(n.arg("u")), n.get(n.arg("a.Cols")), n.inBytes(n.arg("a.Stride"))
	n.orders("a.Rows", func(order int) {
		rows := []gp{n.get(n.arg("a.P"))}
		for r := 1; r < order; r++ {
			rows = append(rows, n.register())
			n.linef("ADD %s, %s, %s", stride, rows[r-1], rows[r])
		}
		n.across(cols, rows, func(width int) {
			for r, row := range rows {
				n.load(row, neonRun*r, width)
			}
			for r, row := range rows {
				for k := range order {
					n.linef("FMOVD %d(%s), F%d", 8*(4*r+k), u, factor)
					for c := range vectors(width) {
						n.addTerm(k, sum+c, neonRun*k+c, factor)
					}
				}
				n.store(sum, width, row)
			}
		})
	})
}

// mixCols holds each column of u in two vectors, and combines them for each row.
func (n *neon) mixCols() {
	const columns, entries, sum = 16, 8, 12
	u, row, stride := n.get(n.arg("u")), n.get(n.arg("a.P")), n.inBytes(n.arg("a.Stride"))
	n.load(u, 0, 16)
	for k := range 4 {
		for c := range 2 {
			n.do([...]operation{zip1, zip2}[k%2], columns+2*k+c, 4*c+k/2, 4*c+2+k/2)
		}
	}
	n.orders("a.Cols", func(order int) {
		n.repeat(n.get(n.arg("a.Rows")), func() {
			for k := range order {
				n.linef("FMOVD %d(%s), F%d", 8*k, row, entries+k)
				for c := range vectors(order) {
					n.addTerm(k, sum+c, columns+2*k+c, entries+k)
				}
			}
			n.store(sum, order&^1, row)
			if order == 3 {
				n.linef("FMOVD F%d, 16(%s)", sum+1, row)
			}
			n.linef("ADD %s, %s", stride, row)
		})
	})
}

// The scalar registers of the sweep kernel.
const (
	neonPivot = neonScalar + iota
	neonInverse
	neonFactor
)

// sweep follows simd.sweepPortable. While the rows are updated the lead has a zero in
// the pivot's place, so that their factors stay in that column, and its own is zero.
func (n *neon) sweep(definite bool) {
	top, stride, cols := n.get(n.arg("a.P")), n.inBytes(n.arg("a.Stride")), n.get(n.arg("a.Cols"))
	rows, k, lead, pivot := n.get(n.arg("a.Rows")), n.get(n.arg("k")), n.register(), n.register()
	step, done := n.here("step"), n.label("done")
	n.linef("SUB %s, %s, %s", n.get(n.arg("first")), k, lead)
	n.linef("CMP %s, %s", rows, lead)
	n.linef("BGE %s", done)
	n.linef("MADD %[1]s, %[2]s, %[3]s, %[1]s", lead, top, stride)
	n.linef("ADD %s<<3, %s, %s", k, lead, pivot)
	n.linef("FMOVD (%s), F%d", pivot, neonPivot)
	if definite {
		n.linef("FCMPD $(0.0), F%d", neonPivot)
		n.linef("BLE %s", done)
	} else {
		n.scope(func() { n.leaveAtSmallPivot(lead, pivot, cols, done) })
	}
	n.linef("FMOVD $1.0, F%d", neonInverse)
	n.linef("FDIVD F%d, F%d", neonPivot, neonInverse)
	n.linef("MOVD ZR, (%s)", pivot)

	column, corner := n.register(), n.copyOf(top)
	n.linef("ADD %s<<3, %s, %s", k, top, column)
	n.across(cols, []gp{lead, corner}, func(width int) { n.eliminate(width, lead, corner, column, stride, rows) })
	n.repeat(n.copyOf(rows), func() {
		n.linef("FMOVD (%s), F%d", column, neonFactor)
		n.linef("FNMULD F%d, F%d", neonInverse, neonFactor)
		n.linef("FMOVD F%d, (%s)", neonFactor, column)
		n.linef("ADD %s, %s", stride, column)
	})
	n.linef("FMOVD F%d, (%s)", neonInverse, pivot)
	n.linef("ADD $1, %s", k)
	n.linef("B %s", step)
	n.mark(done)
	n.linef("MOVD %s, %s", k, n.arg("ret"))
}

// leaveAtSmallPivot jumps unless the entries right of the pivot are within its slack.
func (n *neon) leaveAtSmallPivot(lead, pivot, cols gp, to string) {
	const largest, x = 0, 1
	entry, end := n.copyOf(pivot), n.register()
	n.linef("ADD %s<<3, %s, %s", cols, lead, end)
	n.zero(largest)
	search, searched := n.here("search"), n.label("searched")
	n.linef("ADD $8, %s", entry)
	n.linef("CMP %s, %s", end, entry)
	n.linef("BHS %s", searched)
	n.linef("FMOVD (%s), F%d", entry, x)
	n.linef("FABSD F%[1]d, F%[1]d", x)
	n.linef("FMAXD F%d, F%d", x, largest)
	n.linef("B %s", search)
	n.mark(searched)
	n.linef("FMOVD $%d.0, F%d", simd.PivotSlack, x)
	n.linef("FMULD F%d, F%d", neonPivot, x)
	n.linef("FABSD F%[1]d, F%[1]d", x)
	n.linef("FCMPD F%d, F%d", largest, x)
	n.linef("BLE %s", to)
}

// eliminate scales a run of the lead, and takes it from the same run of every row.
func (n *neon) eliminate(width int, lead, corner, column, stride, rows gp) {
	n.load(lead, 0, width)
	for c := range vectors(width) {
		n.do(times, c, c, neonInverse)
	}
	n.store(0, width, lead)
	row, apart := n.copyOf(corner), n.register()
	n.linef("SUB %s, %s, %s", corner, column, apart)
	n.repeat(n.copyOf(rows), func() {
		n.linef("FMOVD (%s)(%s), F%d", row, apart, neonFactor)
		n.load(row, neonRun, width)
		for c := range vectors(width) {
			n.do(subtractTimes, neonRun+c, c, neonFactor)
		}
		n.store(neonRun, width, row)
		n.linef("ADD %s, %s", stride, row)
	})
}
