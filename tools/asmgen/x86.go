package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 emits kernels for one vector length, and hides how it masks.
type x86 struct {
	*build.Context
	lanes  int
	masks  op.Mem
	labels int
	// AVX2 has no mask registers: tailAt points at the current mask, and each
	// masked access loads it into vector register spare.
	tailAt reg.Register
}

const spare = 15

// Byte offsets into the table of laneMasks. A vector loaded r entries before
// onesAt has its lanes from r on set, before zerosAt those below r, and before
// unitAt lane r alone.
const (
	onesAt  = 8 * 8
	zerosAt = 8 * 16
	unitAt  = 8 * 24
	absAt   = 8 * 32
	oneAt   = 8 * 33
	fourAt  = 8 * 34
	slackAt = 8 * 35
	halfAt  = 8 * 36
	lanesAt = 8 * 37 // the integers 0 to 7
	// longUnitAt is unitAt for a row of two vectors.
	longUnitAt = 8 * 60
)

func (g *x86) wide() bool { return g.lanes == 8 }

func (g *x86) bytes() int { return 8 * g.lanes }

// v returns vector register i at full length.
func (g *x86) v(i int) reg.Register {
	if g.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return ymm(i)
}

func ymm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S256) }

func xmm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S128) }

func at(base reg.Register, disp int) op.Mem { return op.Mem{Base: base, Disp: disp} }

func indexed(base, index reg.Register, scale uint8) op.Mem {
	return op.Mem{Base: base, Index: index, Scale: scale}
}

// rowAt addresses row r < 4, given the stride and three times the stride.
func rowAt(base, stride, triple reg.Register, r int) op.Mem {
	return [...]op.Mem{at(base, 0), indexed(base, stride, 1), indexed(base, stride, 2), indexed(base, triple, 1)}[r]
}

func imm(n int) op.Op { return op.U32(n) }

func laneMasks(ctx *build.Context, slack float64) op.Mem {
	table := ctx.StaticGlobal("masks")
	ctx.DataAttributes(attr.RODATA | attr.NOPTR)
	for i := 0; i < absAt; i += 8 {
		var bits uint64
		if onesAt <= i && i < zerosAt || i == unitAt {
			bits = math.MaxUint64
		}
		ctx.AddDatum(i, op.U64(bits))
	}
	ctx.AddDatum(absAt, op.U64(math.MaxInt64))
	ctx.AddDatum(oneAt, op.F64(1))
	ctx.AddDatum(fourAt, op.F64(4))
	ctx.AddDatum(slackAt, op.F64(slack))
	ctx.AddDatum(halfAt, op.F64(0.5))
	for lane := range 8 {
		ctx.AddDatum(lanesAt+8*lane, op.U64(lane))
	}
	for i := lanesAt + 8*8; i < longUnitAt+8*16; i += 8 {
		var bits uint64
		if i == longUnitAt {
			bits = math.MaxUint64
		}
		ctx.AddDatum(i, op.U64(bits))
	}
	return table
}

func (g *x86) end() {
	g.VZEROUPPER()
	g.RET()
}

func (g *x86) label(hint string) op.LabelRef {
	g.labels++
	return op.LabelRef(fmt.Sprintf("%s%d", hint, g.labels))
}

func (g *x86) mark(l op.LabelRef) { g.Label(string(l)) }

// here marks and returns a new label.
func (g *x86) here(hint string) op.LabelRef {
	l := g.label(hint)
	g.mark(l)
	return l
}

// repeat emits body count ≥ 1 times, counting the register down.
func (g *x86) repeat(count reg.Register, body func()) {
	top := g.here("loop")
	body()
	g.DECQ(count)
	g.JNZ(top)
}

// get copies a word into a new register.
func (g *x86) get(from op.Op) reg.Register {
	r := g.GP64()
	g.MOVQ(from, r)
	return r
}

// address computes an address into a new register.
func (g *x86) address(m op.Mem) reg.Register {
	r := g.GP64()
	g.LEAQ(m, r)
	return r
}

// inBytes copies a count of float64s into a new register, as bytes.
func (g *x86) inBytes(from op.Op) reg.Register {
	r := g.get(from)
	g.SHLQ(op.U8(3), r)
	return r
}

func (g *x86) triple(r reg.Register) reg.Register { return g.address(indexed(r, r, 2)) }

// arg addresses an argument, or one of its fields.
func (g *x86) arg(name string, fields ...string) op.Mem {
	c := g.Param(name)
	for _, f := range fields {
		c = c.Field(f)
	}
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// cursor walks down the rows of a Block argument.
type cursor struct{ row, stride reg.Register }

func (g *x86) cursor(name string) cursor {
	return cursor{g.get(g.arg(name, "P")), g.inBytes(g.arg(name, "Stride"))}
}

func (g *x86) zero(i int) { g.VXORPD(xmm(i), xmm(i), xmm(i)) }

// maskFor returns the address count entries before an offset into the mask table.
func (g *x86) maskFor(offset int, count reg.Register) reg.Register {
	r := g.address(g.masks.Offset(offset))
	g.SUBQ(g.inBytes(count), r)
	return r
}

// setTail makes masked accesses touch the first count mod lanes lanes.
func (g *x86) setTail(count reg.Register) {
	rest := g.get(count)
	g.ANDQ(imm(g.lanes-1), rest)
	if !g.wide() {
		g.tailAt = g.maskFor(zerosAt, rest)
		return
	}
	bits := g.GP64()
	g.MOVQ(imm(255), bits)
	g.BZHIQ(rest, bits, bits)
	g.KMOVW(bits.As32(), reg.K1)
}

func (g *x86) load(from op.Mem, to reg.Register, masked bool) {
	switch {
	case !masked:
		g.VMOVUPD(from, to)
	case g.wide():
		g.VMOVUPD_Z(from, reg.K1, to)
	default:
		g.VMOVUPD(at(g.tailAt, 0), g.v(spare))
		g.VMASKMOVPD(from, g.v(spare), to)
	}
}

func (g *x86) store(from reg.Register, to op.Mem, masked bool) {
	switch {
	case !masked:
		g.VMOVUPD(from, to)
	case g.wide():
		g.VMOVUPD(from, reg.K1, to)
	default:
		g.VMOVUPD(at(g.tailAt, 0), g.v(spare))
		g.VMASKMOVPD(from, g.v(spare), to)
	}
}

// span is a row's length, split into whole vectors and a masked tail.
type span struct{ count, whole reg.Register }

func (g *x86) span(count op.Op) span {
	s := span{count: g.get(count)}
	g.setTail(s.count)
	s.whole = g.inBytes(s.count)
	g.ANDQ(op.I32(-g.bytes()), s.whole)
	return s
}

// across emits body for each vector of a row; j is its offset in bytes.
func (g *x86) across(s span, body func(j reg.Register, masked bool)) {
	j, tail, done := g.GP64(), g.label("tail"), g.label("done")
	g.XORQ(j, j)
	g.TESTQ(s.whole, s.whole)
	g.JZ(tail)
	top := g.here("vector")
	body(j, false)
	g.ADDQ(imm(g.bytes()), j)
	g.CMPQ(j, s.whole)
	g.JLT(top)
	g.mark(tail)
	g.TESTQ(imm(g.lanes-1), s.count)
	g.JZ(done)
	body(j, true)
	g.mark(done)
}

// sumLanes leaves the sum of register i's lanes in its first lane.
func (g *x86) sumLanes(i, tmp int) {
	if g.wide() {
		g.VEXTRACTF64X4(op.U8(1), g.v(i), ymm(tmp))
		g.VADDPD(ymm(tmp), ymm(i), ymm(i))
		g.VEXTRACTF64X2(op.U8(1), ymm(i), xmm(tmp))
	} else {
		g.VEXTRACTF128(op.U8(1), ymm(i), xmm(tmp))
	}
	g.VADDPD(xmm(tmp), xmm(i), xmm(i))
	g.VUNPCKHPD(xmm(i), xmm(i), xmm(tmp))
	g.VADDSD(xmm(tmp), xmm(i), xmm(i))
}

// twoSum sets sum = a + b rounded and a = the rounding error. It overwrites b and tmp.
func (g *x86) twoSum(a, b, sum, tmp reg.Register) {
	g.VADDPD(a, b, sum)
	g.VSUBPD(a, sum, tmp)
	g.VSUBPD(tmp, b, b)
	g.VSUBPD(tmp, sum, tmp)
	g.VSUBPD(tmp, a, a)
	g.VADDPD(b, a, a)
}

// addPair adds the double-double vector (x, y) to the one in memory at (hi, lo).
// It overwrites x, y and the three temporaries.
func (g *x86) addPair(hi, lo op.Mem, x, y reg.Register, tmp [3]reg.Register, masked bool) {
	g.load(lo, tmp[0], masked)
	g.VADDPD(tmp[0], y, y)
	g.load(hi, tmp[0], masked)
	g.twoSum(tmp[0], x, tmp[1], tmp[2])
	g.VADDPD(tmp[0], y, y)
	g.twoSum(tmp[1], y, x, tmp[2])
	g.store(x, hi, masked)
	g.store(tmp[1], lo, masked)
}
