package main

import (
	"math"

	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// doubler unrolls a step of simd.Double for one order, with a row in each
// register: three banks of n rows, then four temporaries.
type doubler struct {
	*x86
	n     int
	state reg.Register
}

// The banks. They start as the rows of [I + GQ | A | G].
const (
	bankLoop = iota
	bankV
	bankW
)

func (g *x86) double() { g.eachTileOrder(doubler.step, pairedDoubler.step) }

func (g *x86) doubleLinear() { g.eachTileOrder(doubler.linearStep, pairedDoubler.linearStep) }

// eachTileOrder emits a step for each order whose rows fit two vectors, in the shortest that they fit.
func (g *x86) eachTileOrder(single func(doubler), paired func(pairedDoubler)) {
	first := 1
	if g.wide() {
		first = g.lanes/2 + 1
		g.CMPQ(g.arg("n"), imm(first))
		g.JLT(useAVX2)
	}
	d := doubler{x86: g, state: g.get(g.arg("d"))}
	for d.n = first; d.n <= 2*g.lanes; d.n++ {
		larger := useTwin
		if d.n < 2*g.lanes {
			larger = g.label("larger")
		}
		g.CMPQ(g.arg("n"), imm(d.n))
		g.JGT(larger)
		if d.n <= g.lanes {
			single(d)
		} else {
			paired(pairedDoubler{d})
		}
		g.end()
		if larger != useTwin {
			g.mark(larger)
		}
	}
}

func (d doubler) step() {
	d.start()
	for k := range d.n {
		d.choosePivot(k)
		d.eliminate(k)
	}
	d.update()
}

func (d doubler) row(bank, i int) reg.Register { return d.v(bank*d.n + i) }

func (d doubler) tmp(i int) int { return 3*d.n + i }

func (d doubler) entry(field string, i, j int) op.Mem {
	return at(d.state, offsetOf[simd.Doubling](field)+8*(i*simd.TileOrder+j))
}

// addRows adds to sum the combination of a bank's rows with the given weights.
func (d doubler) addRows(sum reg.Register, fresh bool, bank int, weight func(j int) op.Mem) {
	for j := range d.n {
		term := 1
		if fresh {
			term = j
		}
		switch {
		case !d.wide():
			d.VBROADCASTSD(weight(j), d.v(d.tmp(0)))
			d.accumulate(term, d.v(d.tmp(0)), d.row(bank, j), sum)
		case term == 0:
			d.VMULPD_BCST(weight(j), d.row(bank, j), sum)
		default:
			d.VFMADD231PD_BCST(weight(j), d.row(bank, j), sum)
		}
	}
}

func (d doubler) across(field string, i int) func(int) op.Mem {
	return func(j int) op.Mem { return d.entry(field, i, j) }
}

func (d doubler) down(field string, j int) func(int) op.Mem {
	return func(i int) op.Mem { return d.entry(field, i, j) }
}

func (d doubler) loadBank(bank int, field string) {
	for i := range d.n {
		d.VMOVUPD(d.entry(field, i, 0), d.row(bank, i))
	}
}

func (d doubler) start() {
	d.loadBank(bankV, "Q")
	d.VBROADCASTSD(d.masks.Offset(oneAt), d.v(d.tmp(1)))
	for i := range d.n {
		d.VANDPD(d.masks.Offset(unitAt-8*i), d.v(d.tmp(1)), d.row(bankLoop, i))
		d.addRows(d.row(bankLoop, i), false, bankV, d.across("G", i))
	}
	d.loadBank(bankV, "A")
	d.loadBank(bankW, "G")
}

// jumpUnlessAbove jumps unless lane k of x exceeds that of y. It overwrites x.
func (d doubler) jumpUnlessAbove(x, y reg.Register, k int, to op.LabelRef) {
	const greater = op.U8(14)
	bits := d.GP32()
	if d.wide() {
		d.VCMPPD(greater, y, x, reg.K2)
		d.KMOVW(reg.K2, bits)
	} else {
		d.VCMPPD(greater, y, x, x)
		d.VMOVMSKPD(x, bits)
	}
	d.TESTL(imm(1<<k), bits)
	d.JZ(to)
}

// choosePivot brings the row with the largest entry in column k to row k, if
// the one that is there is too small.
func (d doubler) choosePivot(k int) {
	if k == d.n-1 {
		return
	}
	abs, pivot, rival, x := d.v(d.tmp(0)), d.v(d.tmp(1)), d.v(d.tmp(2)), d.v(d.tmp(3))
	d.VBROADCASTSD(d.masks.Offset(absAt), abs)
	d.VANDPD(abs, d.row(bankLoop, k+1), rival)
	for i := k + 2; i < d.n; i++ {
		d.VANDPD(abs, d.row(bankLoop, i), x)
		d.VMAXPD(x, rival, rival)
	}
	d.VANDPD(abs, d.row(bankLoop, k), pivot)
	d.VBROADCASTSD(d.masks.Offset(slackAt), x)
	d.VMULPD(pivot, x, x)
	chosen := d.label("chosen")
	d.jumpUnlessAbove(rival, x, k, chosen)
	for i := k + 1; i < d.n; i++ {
		keep := chosen
		if i < d.n-1 {
			keep = d.label("keep")
		}
		d.VANDPD(abs, d.row(bankLoop, k), pivot)
		d.VANDPD(abs, d.row(bankLoop, i), rival)
		d.jumpUnlessAbove(rival, pivot, k, keep)
		for bank := range 3 {
			d.VMOVAPD(d.row(bank, k), x)
			d.VMOVAPD(d.row(bank, i), d.row(bank, k))
			d.VMOVAPD(x, d.row(bank, i))
		}
		d.mark(keep)
	}
}

// eliminate does Gauss–Jordan step k on all three banks.
func (d doubler) eliminate(k int) {
	lane, factor, one := d.v(d.tmp(0)), d.tmp(1), d.tmp(2)
	if d.wide() {
		d.VBROADCASTSD(d.masks.Offset(lanesAt+8*k), lane)
	}
	spread := func(i int) {
		if d.wide() {
			d.VPERMPD(d.row(bankLoop, i), lane, d.v(factor))
		} else {
			d.VPERMPD(op.U8(k*(math.MaxUint8/3)), d.row(bankLoop, i), d.v(factor))
		}
	}
	spread(k)
	d.VMOVSD(d.masks.Offset(oneAt), xmm(one))
	d.VDIVSD(xmm(factor), xmm(one), xmm(one))
	d.VBROADCASTSD(xmm(one), d.v(one))
	for bank := range 3 {
		d.VMULPD(d.v(one), d.row(bank, k), d.row(bank, k))
	}
	for step := 1; step < d.n; step++ {
		i := (k + step) % d.n // the next pivot's row first
		spread(i)
		for bank := range 3 {
			d.VFNMADD231PD(d.v(factor), d.row(bank, k), d.row(bank, i))
		}
	}
}

// update finishes the step from V = (I + GQ)⁻¹A and W = (I + GQ)⁻¹G.
func (d doubler) update() {
	sum, squares, moreSquares := d.v(d.tmp(1)), d.tmp(2), d.tmp(3)
	for i := range d.n {
		d.VMOVUPD(d.row(bankV, i), d.entry("v", i, 0))
		d.addRows(d.row(bankLoop, i), true, bankV, d.across("Q", i))
	}
	for i := range d.n { // Q += Aᵀ·(QV)
		d.addRows(sum, true, bankLoop, d.down("A", i))
		d.accumulate(i, sum, sum, d.v(squares))
		d.VADDPD(d.entry("Q", i, 0), sum, sum)
		d.accumulate(i, sum, sum, d.v(moreSquares))
		d.VMOVUPD(sum, d.entry("Q", i, 0))
	}
	d.report(squares, d.tmp(0), "ChangeSquares")
	d.report(moreSquares, d.tmp(0), "QSquares")
	for i := range d.n { // A·W, and A ← A·V
		d.addRows(sum, true, bankW, d.across("A", i))
		d.VMOVUPD(sum, d.entry("aw", i, 0))
		d.addRows(sum, true, bankV, d.across("A", i))
		d.accumulate(i, sum, sum, d.v(squares))
		d.VMOVUPD(sum, d.entry("A", i, 0))
	}
	d.report(squares, d.tmp(0), "ASquares")
	d.loadBank(bankLoop, "At")
	for i := range d.n { // G += (AW)·Aᵀ, and Aᵀ ← Vᵀ·Aᵀ
		d.VMOVUPD(d.entry("G", i, 0), sum)
		d.addRows(sum, false, bankLoop, d.across("aw", i))
		d.VMOVUPD(sum, d.entry("G", i, 0))
		d.addRows(sum, true, bankLoop, d.down("v", i))
		d.VMOVUPD(sum, d.entry("At", i, 0))
	}
}

// report stores the sum of a register's lanes in a field.
func (d doubler) report(register, tmp int, field string) {
	d.sumLanes(register, tmp)
	d.VMOVSD(xmm(register), d.entry(field, 0, 0))
}

func (d doubler) linearStep() {
	sum, squares := d.v(d.tmp(1)), d.tmp(2)
	d.loadBank(bankV, "A")
	for i := range d.n {
		d.addRows(d.row(bankLoop, i), true, bankV, d.across("Q", i))
		d.addRows(d.row(bankW, i), true, bankV, d.across("A", i))
		d.accumulate(i, d.row(bankW, i), d.row(bankW, i), d.v(squares))
	}
	for i := range d.n { // Q += Aᵀ·(QA)
		d.VMOVUPD(d.entry("Q", i, 0), sum)
		d.addRows(sum, false, bankLoop, d.down("A", i))
		d.VMOVUPD(sum, d.entry("Q", i, 0))
	}
	for i := range d.n {
		d.VMOVUPD(d.row(bankW, i), d.entry("A", i, 0))
	}
	d.report(squares, d.tmp(0), "ASquares")
}
