package main

import (
	"math"

	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// pairedDoubler emits a step of simd.Double for an order whose rows take two vectors.
// The matrices stay in memory, and only a product's result is held in registers.
type pairedDoubler struct{ doubler }

// tileRow is the length of a Tile's row in bytes.
const tileRow = 8 * simd.TileOrder

// The registers that carry a product's factors. Its sums take the others.
const (
	pairedRight = firstRight
	pairedLeft  = firstRight + 2
)

func (d pairedDoubler) step() {
	d.product("loop", identity, d.across("G"), "Q")
	d.prepare()
	d.invert()
	d.update()
}

// The addends of a product that are not fields of the state.
const nothing, identity = "0", "I"

// leftFactor is a matrix as it is or transposed: its field, and its steps in bytes.
type leftFactor struct {
	field    string
	row, col int
}

func (pairedDoubler) across(field string) leftFactor { return leftFactor{field, tileRow, 8} }

func (pairedDoubler) down(field string) leftFactor { return leftFactor{field, 8, tileRow} }

// half addresses one of the two vectors of a row, in the state or at an offset into it.
func (d pairedDoubler) half(base reg.Register, field string, i, h int) op.Mem {
	return at(base, offsetOf[simd.Doubling](field)+i*tileRow+h*d.bytes())
}

// product sets to = addend + left·right. It may overwrite a left factor that is not transposed.
func (d pairedDoubler) product(to, addend string, left leftFactor, right string) {
	mostRows := 6
	if d.wide() {
		mostRows = 14
	}
	groups := (d.n + mostRows - 1) / mostRows
	for group := range groups {
		from := group * d.n / groups
		sums := tile{x86: d.x86, rows: (group+1)*d.n/groups - from, vectors: 2}
		sum := func(r, h int) int { return sums.register(2*r + h) }
		sums.each(func(r, h int) {
			d.startSum(sum(r, h), addend, from+r, h)
		})
		a, b := d.address(d.entry(left.field, 0, 0).Offset(from*left.row)), d.get(d.state)
		d.repeat(d.get(imm(d.n)), func() {
			for h := range 2 {
				d.VMOVUPD(d.half(b, right, 0, h), d.v(pairedRight+h))
			}
			sums.each(func(r, h int) {
				if h == 0 {
					d.VBROADCASTSD(at(a, r*left.row), d.v(pairedLeft))
				}
				d.VFMADD231PD(d.v(pairedLeft), d.v(pairedRight+h), d.v(sum(r, h)))
			})
			d.ADDQ(imm(left.col), a)
			d.ADDQ(imm(tileRow), b)
		})
		sums.each(func(r, h int) { d.VMOVUPD(d.v(sum(r, h)), d.half(d.state, to, from+r, h)) })
	}
}

// startSum sets a register to vector h of the addend's row i.
func (d pairedDoubler) startSum(sum int, addend string, i, h int) {
	switch {
	case addend == identity && i/d.lanes == h:
		d.VBROADCASTSD(d.masks.Offset(oneAt), d.v(sum))
		d.VANDPD(d.masks.Offset(unitAt-8*(i%d.lanes)), d.v(sum), d.v(sum))
	case addend == identity || addend == nothing:
		d.zero(sum)
	default:
		d.VMOVUPD(d.half(d.state, addend, i, h), d.v(sum))
	}
}

// eachRow emits a loop over the rows. The body gets the state's address plus the row's offset.
func (d pairedDoubler) eachRow(body func(row reg.Register)) {
	row := d.get(d.state)
	d.repeat(d.get(imm(d.n)), func() {
		body(row)
		d.ADDQ(imm(tileRow), row)
	})
}

// prepare copies the right-hand sides A and G to tiles that are free for now, and keeps Aᵀ.
func (d pairedDoubler) prepare() {
	d.eachRow(func(row reg.Register) {
		for _, copied := range [][2]string{{"A", "change"}, {"G", "aw"}, {"At", "oldAt"}} {
			for h := range 2 {
				d.VMOVUPD(d.half(row, copied[0], 0, h), d.v(0))
				d.VMOVUPD(d.v(0), d.half(row, copied[1], 0, h))
			}
		}
	})
}

// invert replaces I + GQ by its inverse, as Sweep does. It exchanges rows, and those of
// the right-hand sides with them.
func (d pairedDoubler) invert() {
	const scaled, unit, one, factor, x = 0, 2, 4, 5, 6 // the first two take a register for each half
	k, unitRow := d.GP64(), d.address(d.masks.Offset(longUnitAt))
	d.XORQ(k, k)
	d.VBROADCASTSD(d.masks.Offset(oneAt), d.v(one))
	inColumn := func(row reg.Register) op.Mem { return indexed(row, k, 8).Offset(offsetOf[simd.Doubling]("loop")) }
	d.eachRow(func(lead reg.Register) {
		d.exchange(lead, inColumn)
		d.VDIVSD(inColumn(lead), xmm(one), xmm(factor))
		d.VBROADCASTSD(xmm(factor), d.v(factor))
		for h := range 2 {
			d.VMOVUPD(at(unitRow, h*d.bytes()), d.v(unit+h))
			d.VANDNPD(d.half(lead, "loop", 0, h), d.v(unit+h), d.v(scaled+h))
			d.VANDPD(d.v(one), d.v(unit+h), d.v(x))
			d.VORPD(d.v(x), d.v(scaled+h), d.v(scaled+h))
			d.VMULPD(d.v(factor), d.v(scaled+h), d.v(scaled+h))
		}
		d.eachRow(func(row reg.Register) { // the lead too, which saves a branch
			d.VBROADCASTSD(inColumn(row), d.v(factor))
			for h := range 2 {
				d.VANDNPD(d.half(row, "loop", 0, h), d.v(unit+h), d.v(x))
				d.VFNMADD231PD(d.v(factor), d.v(scaled+h), d.v(x))
				d.VMOVUPD(d.v(x), d.half(row, "loop", 0, h))
			}
		})
		for h := range 2 {
			d.VMOVUPD(d.v(scaled+h), d.half(lead, "loop", 0, h))
		}
		d.INCQ(k)
		d.SUBQ(imm(8), unitRow)
	})
}

// exchange brings the row with the column's largest entry to the lead, if the one that is
// there is too small. Magnitudes are compared by their bits, shifted past the sign.
func (d pairedDoubler) exchange(lead reg.Register, inColumn func(reg.Register) op.Mem) {
	magnitude := func(row reg.Register) reg.Register {
		bits := d.get(inColumn(row))
		d.ADDQ(bits, bits)
		return bits
	}
	best, row, end := d.get(lead), d.get(lead), d.address(at(d.state, d.n*tileRow))
	largest := magnitude(lead)
	d.ADDQ(d.get(op.U64((math.Float64bits(simd.PivotSlack)-math.Float64bits(1))<<1)), largest)
	search, searched, kept := d.here("search"), d.label("searched"), d.label("kept")
	d.ADDQ(imm(tileRow), row)
	d.CMPQ(row, end)
	d.JCC(searched)
	rival := magnitude(row)
	d.CMPQ(rival, largest)
	d.CMOVQHI(rival, largest)
	d.CMOVQHI(row, best)
	d.JMP(search)
	d.mark(searched)
	d.CMPQ(best, lead)
	d.JEQ(kept)
	for _, field := range []string{"loop", "change", "aw"} {
		for h := range 2 {
			d.VMOVUPD(d.half(lead, field, 0, h), d.v(0))
			d.VMOVUPD(d.half(best, field, 0, h), d.v(1))
			d.VMOVUPD(d.v(0), d.half(best, field, 0, h))
			d.VMOVUPD(d.v(1), d.half(lead, field, 0, h))
		}
	}
	d.mark(kept)
}

// update finishes the step from the inverse.
func (d pairedDoubler) update() {
	d.product("v", nothing, d.across("loop"), "change")
	d.product("w", nothing, d.across("loop"), "aw")
	d.product("loop", nothing, d.across("Q"), "v")
	d.product("aw", nothing, d.across("A"), "w")
	d.product("change", nothing, d.down("A"), "loop")
	d.product("G", "G", d.across("aw"), "oldAt")
	d.product("A", nothing, d.across("A"), "v")
	d.product("At", nothing, d.down("v"), "oldAt")

	const change, q, a, x = 0, 2, 4, 6 // two registers for each sum of squares
	for v := range x {
		d.zero(v)
	}
	d.eachRow(func(row reg.Register) {
		for h := range 2 {
			d.VMOVUPD(d.half(row, "change", 0, h), d.v(x))
			d.VFMADD231PD(d.v(x), d.v(x), d.v(change+h))
			d.VADDPD(d.half(row, "Q", 0, h), d.v(x), d.v(x))
			d.VFMADD231PD(d.v(x), d.v(x), d.v(q+h))
			d.VMOVUPD(d.v(x), d.half(row, "Q", 0, h))
			d.VMOVUPD(d.half(row, "A", 0, h), d.v(x))
			d.VFMADD231PD(d.v(x), d.v(x), d.v(a+h))
		}
	})
	for i, field := range []string{"ChangeSquares", "QSquares", "ASquares"} {
		d.VADDPD(d.v(2*i+1), d.v(2*i), d.v(2*i))
		d.report(2*i, x, field)
	}
}

func (d pairedDoubler) linearStep() {
	d.product("v", nothing, d.across("A"), "A")
	d.product("loop", nothing, d.across("Q"), "A")
	d.product("Q", "Q", d.down("A"), "loop")
	const squares, x = 0, 2
	d.zero(squares)
	d.zero(squares + 1)
	d.eachRow(func(row reg.Register) {
		for h := range 2 {
			d.VMOVUPD(d.half(row, "v", 0, h), d.v(x))
			d.VFMADD231PD(d.v(x), d.v(x), d.v(squares+h))
			d.VMOVUPD(d.v(x), d.half(row, "A", 0, h))
		}
	})
	d.VADDPD(d.v(squares+1), d.v(squares), d.v(squares))
	d.report(squares, x, "ASquares")
}
