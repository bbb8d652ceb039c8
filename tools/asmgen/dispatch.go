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
	// avo has no tail call, so each twin is called and returned from.
	return regexp.MustCompile(`CALL +(·.*)\n\tRET`).ReplaceAll(text, []byte("RET $1")), err
}

// The labels of every kernel.
const useAVX2, useTwin = op.LabelRef("avx2"), op.LabelRef("portable")

func (g *x86) kernel(k kernel) {
	g.Function(k.name)
	g.Attributes(attr.NOSPLIT)
	g.SignatureExpr("func" + strings.ReplaceAll(k.signature, "Block", block))
	g.labels = 0
	for _, extent := range k.extents {
		g.CMPQ(g.named(extent), imm(k.least))
		g.JLT(useTwin)
	}
	g.CMPQ(op.NewDataAddr(op.Symbol{Name: "·active"}, 0), imm(int(simd.AVX2)))
	g.JLT(useTwin)
	if !k.short {
		g.JEQ(useAVX2)
		if k.width != "" {
			g.CMPQ(g.named(k.width), imm(4))
			g.JEQ(useAVX2)
		}
		g.lanes = 8
		k.x86(g)
		g.mark(useAVX2)
	}
	g.lanes = 4
	k.x86(g)
	g.mark(useTwin)
	g.CALL(op.LabelRef(k.twin()))
	g.RET()
}

// named addresses a field of a Block argument, or of the Product p.
func (g *x86) named(path string) op.Mem {
	name, field, _ := strings.Cut(path, ".")
	if name == "p" {
		return at(g.get(g.arg(name)), productOffset(field))
	}
	return g.arg(name, field)
}
