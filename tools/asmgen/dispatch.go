package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"

	"github.com/riccati/riccati/internal/kernels/simd"
)

// amd64Kernels returns the kernels, each with its choice of instruction set.
func amd64Kernels() ([]byte, error) {
	ctx := build.NewContext()
	ctx.ConstraintExpr("!purego")
	g := x86{Context: ctx, masks: laneMasks(ctx, simd.PivotSlack)}
	for _, k := range kernels() {
		g.kernel(k)
	}
	file, err := ctx.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		return nil, fmt.Errorf("building the amd64 kernels: %w", err)
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "tools/asmgen"}).Print(file)
	// avo has no tail call, so each function in Go is called and returned from.
	return regexp.MustCompile(`CALL +(·.*)\n\tRET`).ReplaceAll(text, []byte("RET $1")), err
}

// The labels of every kernel.
const useAVX2, useTwin = op.LabelRef("avx2"), op.LabelRef("portable")

func (g *x86) kernel(k kernel) {
	g.Function(k.name)
	g.Attributes(attr.NOSPLIT)
	g.SignatureExpr("func" + strings.ReplaceAll(k.signature, "Block", block))
	g.labels = 0
	if k.least > 0 {
		for _, extent := range []string{"Rows", "Cols"} {
			g.CMPQ(g.arg(k.shape, extent), imm(k.least))
			g.JLT(useTwin)
		}
	}
	active := op.NewDataAddr(op.Symbol{Name: "·active"}, 0)
	g.CMPQ(active, imm(int(simd.AVX2)))
	g.JLT(useTwin)
	if k.parted {
		g.partIfLarge(k)
	}
	if !k.short {
		g.CMPQ(active, imm(int(simd.AVX2)))
		g.JEQ(useAVX2)
		if k.shape != "" {
			g.CMPQ(g.columns(k.shape), imm(4))
			g.JEQ(useAVX2)
		}
		g.lanes = 8
		k.x86(g)
		g.mark(useAVX2)
	}
	g.lanes = 4
	k.x86(g)
	g.mark(useTwin)
	g.handOn(k.goFunction("Portable"))
}

func (g *x86) handOn(function string) {
	g.CALL(op.LabelRef(function))
	g.RET()
}

func (g *x86) partIfLarge(k kernel) {
	whole, size := g.label("whole"), g.get(g.arg(k.shape, "Rows"))
	g.CMPQ(size, imm(fewRows))
	g.JLE(whole)
	g.IMULQ(g.arg(k.shape, "Cols"), size)
	g.CMPQ(size, imm(simd.MostEntries))
	g.JLE(whole)
	g.handOn(k.goFunction("InParts"))
	g.mark(whole)
}

// columns addresses their number in a Block argument, or in the Product p.
func (g *x86) columns(shape string) op.Mem {
	if shape == "p" {
		return at(g.get(g.arg(shape)), productOffset("N"))
	}
	return g.arg(shape, "Cols")
}
