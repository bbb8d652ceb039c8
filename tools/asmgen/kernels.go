package main

import "strings"

// block is simd.Block, spelled out for avo's signature parser.
const block = "struct{P *float64; Rows, Cols, Stride int}"

// kernel is a function of package simd. Its assembly picks the instruction set itself,
// since a dispatch in Go would cost as much as a small kernel's work. Where none
// serves, it hands its arguments on to the portable twin.
type kernel struct {
	name, signature string
	// shape names the Block, or the Product p, whose size decides what runs. Four columns
	// fill an AVX2 vector, which is better than a longer one with a mask.
	shape string
	// least is the number of rows and of columns that it must have, or else the twin runs.
	least int
	// parted says that a large one goes to the kernel's function in parts.go.
	parted bool
	// short says that the kernel gains little from AVX-512.
	short bool
	x86   func(*x86)
	neon  func(*neon)
}

// fewRows is the number that is never parted.
const fewRows = 8

// goFunction returns the symbol of one of the kernel's functions in Go.
func (k kernel) goFunction(suffix string) string {
	return "·" + strings.ToLower(k.name[:1]) + k.name[1:] + suffix + "(SB)"
}

func kernels() []kernel {
	return []kernel{
		{name: "Multiply", signature: "(p *byte)", shape: "p", x86: (*x86).multiply, neon: (*neon).multiply},
		{
			name: "MultiplyWide", signature: "(p *byte)",
			shape: "p", x86: (*x86).multiplyWide, neon: (*neon).multiplyWide,
		},
		{
			name: "Combine", signature: "(d Block, alpha float64, a Block, beta float64, b Block)",
			shape: "d", least: 1, parted: true, x86: (*x86).combine, neon: (*neon).combine,
		},
		{
			name: "Scale", signature: "(d Block, alpha float64, a Block)",
			shape: "d", least: 1, parted: true, x86: (*x86).scale, neon: (*neon).scale,
		},
		{
			name: "ScaleSides", signature: "(d Block, left Block, a Block, right Block)",
			shape: "d", parted: true, x86: (*x86).scaleSides, neon: (*neon).scaleSides,
		},
		{
			name: "AddWide", signature: "(hi Block, lo Block, sign float64, x Block, y Block)",
			shape: "hi", parted: true, x86: (*x86).addWide, neon: (*neon).addWide,
		},
		{
			name: "SumSquares", signature: "(a Block) float64",
			shape: "a", least: 1, parted: true, x86: (*x86).sumSquares, neon: (*neon).sumSquares,
		},
		{
			name: "Flush", signature: "(a Block, floor float64)",
			shape: "a", parted: true, x86: (*x86).flush, neon: (*neon).flush,
		},
		{
			name: "Substitute", signature: "(t *float64, tRow int, tCol int, unit bool, b Block)",
			shape: "b", x86: (*x86).substitute, neon: (*neon).substitute,
		},
		{
			name: "Dots", signature: "(y *float64, a Block, x *float64)",
			shape: "a", parted: true, x86: (*x86).dots, neon: (*neon).dots,
		},
		{name: "MixRows", signature: "(u *byte, a Block)", x86: (*x86).mixRows, neon: (*neon).mixRows},
		{name: "MixCols", signature: "(u *byte, a Block)", short: true, x86: (*x86).mixCols, neon: (*neon).mixCols},
		{
			name: "Sweep", signature: "(a Block, first int, k int) int",
			shape: "a", x86: func(g *x86) { g.sweep(false) }, neon: func(n *neon) { n.sweep(false) },
		},
		{
			name: "sweepDefinite", signature: "(a Block, first int, k int) int",
			shape: "a", x86: func(g *x86) { g.sweep(true) }, neon: func(n *neon) { n.sweep(true) },
		},
		{
			name: "Transpose", signature: "(d Block, a Block)",
			shape: "a", least: 4, parted: true, short: true, x86: (*x86).transpose, neon: (*neon).transpose,
		},
		{
			name: "SymmetricPart", signature: "(d Block, a Block) float64",
			shape: "a", least: 4, parted: true, short: true, x86: (*x86).symmetricPart, neon: (*neon).symmetricPart,
		},
		{
			name: "Skew", signature: "(a Block) float64",
			shape: "a", least: 4, parted: true, short: true, x86: (*x86).skew, neon: (*neon).skew,
		},
		{
			name: "mirrorBlocks", signature: "(d Block, a Block)",
			shape: "a", least: 4, parted: true, short: true, x86: (*x86).mirror, neon: (*neon).mirror,
		},
		{name: "Double", signature: "(d *byte, n int)", x86: (*x86).double},
		{name: "DoubleLinear", signature: "(d *byte, n int)", x86: (*x86).doubleLinear},
	}
}
