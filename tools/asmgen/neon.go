package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// neon writes arm64 assembly as text, since avo is x86 only. A vector is two float64s.
// Go's assembler lacks most vector arithmetic, so that is written as words.
type neon struct {
	bytes.Buffer
	// offsets places the arguments and their fields in the frame.
	offsets map[string]int
	// free is the next general register, and labels counts those of the kernel.
	free, labels int
}

// gp is a general register.
type gp int

func (r gp) String() string { return fmt.Sprint("R", int(r)) }

func arm64Kernels() []byte {
	var n neon
	n.WriteString(header + "\n//go:build !purego\n\n#include \"textflag.h\"\n")
	for _, k := range kernels() {
		n.kernel(k)
	}
	return n.Bytes()
}

func (n *neon) kernel(k kernel) {
	n.free, n.labels = 0, 0
	fmt.Fprintf(&n.Buffer, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", k.name, n.layOut(k.signature))
	if k.neon != nil {
		n.linef("MOVD ·active(SB), R0")
		n.linef("CBZ R0, portable")
		n.scope(func() { n.checkShape(k) })
		k.neon(n)
		n.linef("RET")
		n.mark("portable")
	}
	n.linef("B %s", k.goFunction("Portable"))
}

// checkShape leaves a block that is too small or too large to Go.
func (n *neon) checkShape(k kernel) {
	if !k.parted {
		return
	}
	rows, cols, whole := n.get(n.arg(k.shape+".Rows")), n.get(n.arg(k.shape+".Cols")), n.label("whole")
	for _, extent := range []gp{rows, cols} {
		n.linef("CMP $%d, %s", k.least, extent)
		n.linef("BLT portable")
	}
	n.linef("CMP $%d, %s", fewRows, rows)
	n.linef("BLE %s", whole)
	n.linef("MUL %s, %s", cols, rows)
	n.linef("CMP $%d, %s", simd.MostEntries, rows)
	n.linef("BLE %s", whole)
	n.linef("B %s", k.goFunction("InParts"))
	n.mark(whole)
}

// layOut sets the offsets, and returns the size of the arguments and the result.
func (n *neon) layOut(signature string) (size int) {
	parameters, result, _ := strings.Cut(signature[1:], ")")
	if result != "" {
		parameters += ", ret" + result
	}
	n.offsets = map[string]int{}
	for parameter := range strings.SplitSeq(parameters, ", ") {
		name, kind, _ := strings.Cut(parameter, " ")
		words := []string{""}
		if kind == "Block" {
			words = []string{".P", ".Rows", ".Cols", ".Stride"}
		}
		for _, word := range words {
			n.offsets[name+word] = size
			size += 8
		}
	}
	return size
}

func (n *neon) arg(name string) string {
	return fmt.Sprintf("%s+%d(FP)", strings.ReplaceAll(name, ".", "_"), n.offsets[name])
}

func (n *neon) linef(format string, operands ...any) {
	fmt.Fprintf(&n.Buffer, "\t"+format+"\n", operands...)
}

func (n *neon) label(hint string) string {
	n.labels++
	return fmt.Sprint(hint, n.labels)
}

func (n *neon) mark(label string) { n.WriteString("\n" + label + ":\n") }

// here marks and returns a new label.
func (n *neon) here(hint string) string {
	label := n.label(hint)
	n.mark(label)
	return label
}

// register takes a general register, until the end of the kernel or of a scope.
func (n *neon) register() gp {
	const platform, last = 18, 25
	if n.free == platform {
		n.free++
	}
	if n.free > last {
		panic("a kernel needs too many registers")
	}
	n.free++
	return gp(n.free - 1)
}

// scope frees the registers that body takes.
func (n *neon) scope(body func()) {
	free := n.free
	body()
	n.free = free
}

// get copies a word into a new register.
func (n *neon) get(from string) gp {
	r := n.register()
	n.linef("MOVD %s, %s", from, r)
	return r
}

func (n *neon) copyOf(r gp) gp { return n.get(r.String()) }

// inBytes copies a count of float64s into a new register, as bytes.
func (n *neon) inBytes(from string) gp {
	r := n.get(from)
	n.linef("LSL $3, %s", r)
	return r
}

// repeat emits body count ≥ 1 times, counting the register down.
func (n *neon) repeat(count gp, body func()) {
	top := n.here("loop")
	n.scope(body)
	n.linef("SUB $1, %s", count)
	n.linef("CBNZ %s, %s", count, top)
}

// operation is a vector instruction, with its registers left out.
type operation struct {
	name string
	word uint32
}

var (
	fadd, fsub, fmul = operation{"FADD", 0x4e60d400}, operation{"FSUB", 0x4ee0d400}, operation{"FMUL", 0x6e60dc00}
	fmla, fabs, move = operation{"FMLA", 0x4e60cc00}, operation{"FABS", 0x4ee0f800}, operation{"ORR", 0x4ea01c00}
	zip1, zip2       = operation{"ZIP1", 0x4ec03800}, operation{"ZIP2", 0x4ec07800}
	// above compares magnitudes, and without clears bits.
	above, without = operation{"FACGT", 0x6ee0ec00}, operation{"BIC", 0x4e601c00}
	distance       = operation{"FABD", 0x6ee0d400}
	// sumLanes has a scalar result.
	sumLanes = operation{"FADDP", 0x7e70d800}
	// These take the first lane of their last operand for a scalar.
	times, addTimes = operation{"FMUL[0]", 0x4fc09000}, operation{"FMLA[0]", 0x4fc01000}
	subtractTimes   = operation{"FMLS[0]", 0x4fc05000}
)

// do emits an operation on vector registers. The result comes first, as in Arm's manual.
func (n *neon) do(o operation, registers ...int) {
	word, names := o.word, make([]string, len(registers))
	for i, r := range registers {
		word |= uint32(r) << [...]int{0, 5, 16}[i]
		names[i] = fmt.Sprint("V", r)
	}
	n.linef("WORD $%#08x // %s %s", word, o.name, strings.Join(names, ", "))
}

func (n *neon) zero(v int) { n.linef("VEOR V%[1]d.B16, V%[1]d.B16, V%[1]d.B16", v) }

// vectors returns how many hold a run of width entries, which is one or even.
func vectors(width int) int { return (width + 1) / 2 }

// load reads a run of entries into the registers from first on. A single one leaves a lane of zero.
func (n *neon) load(base gp, first, width int) {
	for v := 0; v < vectors(width); v += 2 {
		switch width - 2*v {
		case 1:
			n.linef("FMOVD %d(%s), F%d", 16*v, base, first+v)
		case 2:
			n.linef("FMOVQ %d(%s), F%d", 16*v, base, first+v)
		default:
			n.linef("FLDPQ %d(%s), (F%d, F%d)", 16*v, base, first+v, first+v+1)
		}
	}
}

func (n *neon) store(first, width int, base gp) {
	for v := 0; v < vectors(width); v += 2 {
		switch width - 2*v {
		case 1:
			n.linef("FMOVD F%d, %d(%s)", first+v, 16*v, base)
		case 2:
			n.linef("FMOVQ F%d, %d(%s)", first+v, 16*v, base)
		default:
			n.linef("FSTPQ (F%d, F%d), %d(%s)", first+v, first+v+1, 16*v, base)
		}
	}
}

// across emits body for runs of 8, 4, 2 and 1 entries that make up a row, and moves the
// pointers along. The body may use four vectors for each operand.
func (n *neon) across(cols gp, pointers []gp, body func(width int)) {
	run := func(width int) {
		n.scope(func() { body(width) })
		for _, p := range pointers {
			n.linef("ADD $%d, %s", 8*width, p)
		}
	}
	count, short := n.register(), n.label("short")
	n.linef("LSR $3, %s, %s", cols, count)
	n.linef("CBZ %s, %s", count, short)
	n.repeat(count, func() { run(8) })
	n.mark(short)
	for bit := 2; bit >= 0; bit-- {
		skip := n.label("skip")
		n.linef("TBZ $%d, %s, %s", bit, cols, skip)
		run(1 << bit)
		n.mark(skip)
	}
}

// twoSum sets sum = a + b rounded and a = the rounding error. It overwrites b and tmp.
func (n *neon) twoSum(a, b, sum, tmp int) {
	n.do(fadd, sum, a, b)
	n.do(fsub, tmp, sum, a)
	n.do(fsub, b, b, tmp)
	n.do(fsub, tmp, sum, tmp)
	n.do(fsub, a, a, tmp)
	n.do(fadd, a, a, b)
}

// addPair adds the double-double vector (x, y) to (hi, lo). It overwrites x, y and tmp.
func (n *neon) addPair(hi, lo, x, y, tmp int) {
	n.do(fadd, y, y, lo)
	n.twoSum(hi, x, lo, tmp)
	n.do(fadd, y, y, hi)
	n.twoSum(lo, y, hi, tmp)
}
