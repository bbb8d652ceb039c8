package main

import (
	"bytes"
	"fmt"
)

// neon writes the arm64 product as text, since avo is x86 only.
//
// R0 holds the Product, R1 and R2 the tile's row and column, R3 its columns of
// B, and R4 the columns left in the panel. R5, R6 and R7 hold ARow, ACol and
// BRow in bytes. V0–V15 are sums, V16–V19 a row of B, V20–V23 a column of A,
// V24–V27 results, and V30 and V31 are α and β.
type neon struct{ bytes.Buffer }

const neonPanel = 24 // simd.PanelWidth on arm64

func (n *neon) line(text string) { n.WriteString("\t" + text + "\n") }

func (n *neon) label(name string) { n.WriteString("\n" + name + ":\n") }

func (n *neon) field(name, to string) {
	n.line(fmt.Sprintf("MOVD %d(R0), %s", productOffset(name), to))
}

func (n *neon) inBytes(name, to string) {
	n.field(name, to)
	n.line("LSL $3, " + to)
}

func vectorList(first, count int) string {
	list := fmt.Sprintf("[V%d.D2", first)
	for i := 1; i < count; i++ {
		list += fmt.Sprintf(", V%d.D2", first+i)
	}
	return list + "]"
}

func neonProduct() []byte {
	var n neon
	n.WriteString(header + "\n//go:build !purego\n\n#include \"textflag.h\"\n\n")
	n.WriteString("// func multiplyNEON(p *Product)\nTEXT ·multiplyNEON(SB), NOSPLIT, $0-8\n")
	n.line("MOVD p+0(FP), R0")
	n.inBytes("ARow", "R5")
	n.inBytes("ACol", "R6")
	n.inBytes("BRow", "R7")
	n.field("Alpha", "R8")
	n.line("VDUP R8, V30.D2")
	n.field("Beta", "R8")
	n.line("VDUP R8, V31.D2")
	n.line("MOVD ZR, R1")
	for _, rows := range []int{4, 2, 1} {
		n.strip(rows)
	}
	n.line("RET")
	return n.Bytes()
}

// strip computes strips of the given height for as long as they fit.
func (n *neon) strip(rows int) {
	top, next, done := fmt.Sprint("strip", rows), fmt.Sprint("tile", rows), fmt.Sprint("done", rows)
	n.label(top)
	n.leave("M", "R1", rows, done)
	n.line("MOVD ZR, R2")
	n.field("B", "R3")
	n.line(fmt.Sprintf("MOVD $%d, R4", neonPanel))
	n.label(next)
	for _, cols := range []int{8, 4, 2} {
		name := fmt.Sprintf("%dx%d", rows, cols)
		n.leave("N", "R2", cols, "not"+name)
		n.tile(name, rows, cols/2)
		n.line(fmt.Sprintf("ADD $%d, R2", cols))
		n.line(fmt.Sprintf("ADD $%d, R3", 8*cols))
		n.line(fmt.Sprintf("SUB $%d, R4", cols))
		n.line("CBNZ R4, " + next)
		n.field("BPanel", "R8")
		n.line("ADD R8<<3, R3")
		n.line(fmt.Sprintf("SUB $%d, R3", 8*neonPanel))
		n.line(fmt.Sprintf("MOVD $%d, R4", neonPanel))
		n.line("B " + next)
		n.label("not" + name)
	}
	n.line(fmt.Sprintf("ADD $%d, R1", rows))
	n.line("B " + top)
	n.label(done)
}

// leave jumps away if fewer than need rows or columns lie beyond position.
func (n *neon) leave(extent, position string, need int, to string) {
	n.field(extent, "R8")
	n.line("SUB " + position + ", R8")
	n.line(fmt.Sprintf("CMP $%d, R8", need))
	n.line("BLT " + to)
}

func (n *neon) clear(first, count int) {
	for v := first; v < first+count; v++ {
		n.line(fmt.Sprintf("VEOR V%[1]d.B16, V%[1]d.B16, V%[1]d.B16", v))
	}
}

// addProducts adds register factor times count registers from x to those from sum.
func (n *neon) addProducts(factor, x, sum, count int) {
	for c := range count {
		n.line(fmt.Sprintf("VFMLA V%d.D2, V%d.D2, V%d.D2", factor, x+c, sum+c))
	}
}

// corner sets pointer to the tile's first entry in C or D, and stride to its stride.
func (n *neon) corner(matrix, pointer, stride string) {
	n.inBytes(matrix+"Row", stride)
	n.field(matrix, pointer)
	n.line(fmt.Sprintf("MADD R1, %[1]s, %[2]s, %[1]s", pointer, stride))
	n.line("ADD R2<<3, " + pointer)
}

func (n *neon) tile(name string, rows, vectors int) {
	n.clear(0, rows*vectors)
	n.field("A", "R10")
	n.line("MADD R1, R10, R5, R10")
	for r := 1; r < rows; r++ {
		n.line(fmt.Sprintf("ADD R5, R%d, R%d", 9+r, 10+r))
	}
	n.line("MOVD R3, R9")
	n.field("K", "R8")
	n.label("sum" + name)
	n.line("VLD1.P (R9)(R7), " + vectorList(16, vectors))
	for r := range rows {
		n.line(fmt.Sprintf("VLD1R.P (R%d)(R6), [V%d.D2]", 10+r, 20+r))
	}
	for r := range rows {
		n.addProducts(20+r, 16, r*vectors, vectors)
	}
	n.line("SUB $1, R8")
	n.line("CBNZ R8, sum" + name)

	n.field("C", "R8")
	n.corner("C", "R9", "R10")
	n.corner("D", "R11", "R12")
	for r := range rows {
		write := fmt.Sprintf("write%s_%d", name, r)
		n.clear(24, vectors)
		n.addProducts(30, r*vectors, 24, vectors)
		n.line("CBZ R8, " + write)
		n.line("VLD1.P (R9)(R10), " + vectorList(16, vectors))
		n.addProducts(31, 16, 24, vectors)
		n.label(write)
		n.line("VST1.P " + vectorList(24, vectors) + ", (R11)(R12)")
	}
}
