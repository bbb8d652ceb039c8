// Package simd holds the micro-kernels under every dense operation: generated
// assembly for AVX-512, AVX2 with FMA, and NEON, and a portable twin of each.
// The purego build tag leaves only the twins.
//
// They replace gonum's BLAS, whose product is SSE2 only, has no arm64 assembly
// and starts goroutines of its own.
//
// The kernels check nothing and expect no empty operand: package dense does
// both for them.
package simd

import "unsafe"

//go:generate go -C ../../../tools run -tags purego ./asmgen -dir ../internal/kernels/simd

// Level is an instruction set.
type Level int

// The instruction sets that have kernels.
const (
	Portable Level = iota
	NEON
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"portable", "NEON", "AVX2", "AVX-512"}[l] }

// MaxLanes is the length of the longest vector, in float64s.
const MaxLanes = 8

// active is the best level of this CPU. Only this package's tests change it.
var active = available()[0]

// Active returns the instruction set in use.
func Active() Level { return active }

// PanelWidth is the number of columns that a product kernel takes at a time.
func PanelWidth() int {
	if active == AVX2 || active == NEON {
		return 12
	}
	return 24
}

// MostEntries bounds a block that an entrywise kernel takes in one call, to keep it under
// about 100 µs where the block comes from memory.
const MostEntries = 1 << 15

// MostMultiplications is that bound for a product, which its caller must keep. One in
// double-double counts WideCost times.
func MostMultiplications() int {
	return [...]int{Portable: 1 << 30, NEON: 1 << 19, AVX2: 1 << 20, AVX512: 1 << 21}[active]
}

// WideCost is about the time of MultiplyWide over that of Multiply.
const WideCost = 5

// Block is a row-major matrix. It holds a pointer, not a slice, because the
// compiler keeps a struct in registers only up to four words.
type Block struct {
	P                  *float64
	Rows, Cols, Stride int
}

func (b Block) row(i int) []float64 { return unsafe.Slice(offset(b.P, i*b.Stride), b.Cols) }

func offset(p *float64, i int) *float64 { return (*float64)(unsafe.Add(unsafe.Pointer(p), 8*i)) }

// Product holds the operands of an M×N product with inner dimension K ≥ 1.
// Steps count float64s. With w = PanelWidth(), entry (i, k) of the left factor
// is A[i·ARow + k·ACol] and entry (k, j) of the right one is
// B[k·BRow + ⌊j/w⌋·BPanel + j mod w], which covers plain and packed storage.
type Product struct {
	M, N, K      int
	Alpha, Beta  float64
	A            *float64
	ARow, ACol   int
	B            *float64
	BRow, BPanel int
	C            *float64
	CRow         int
	D            *float64
	DRow         int
}

// Set gives p its sizes, α, the left factor with its steps, and a right factor that is not packed.
func (p *Product) Set(m, n, k int, alpha float64, a *float64, aRow, aCol int, b Block) {
	p.M, p.N, p.K, p.Alpha, p.Beta = m, n, k, alpha, 1
	p.A, p.ARow, p.ACol = a, aRow, aCol
	p.B, p.BRow, p.BPanel = b.P, b.Stride, PanelWidth()
}

// Into makes the product replace the matrix at d.
func (p *Product) Into(d *float64, stride int) { p.C, p.D, p.DRow = nil, d, stride }

// AddTo makes the product add to the matrix at d.
func (p *Product) AddTo(d *float64, stride int) { p.C, p.CRow, p.D, p.DRow = d, stride, d, stride }

// Small is a matrix of order at most four.
type Small [4][4]float64

// PivotSlack is the factor by which Sweep lets an entry exceed its row's pivot.
// Slack makes exchanges rare, which keeps the search off the critical path.
const PivotSlack = 4

// WholeOrder is the order up to which MultiplyUpper computes the whole product,
// since further calls would cost more than they save.
const WholeOrder = 16

// MultiplyUpper is Multiply for a square product of which only the upper triangle
// is wanted. It may write more. The right factor must not be packed.
func MultiplyUpper(p *Product) {
	if p.N <= WholeOrder {
		Multiply(p)
		return
	}
	part := *p
	for from := 0; from < p.N; from += MaxLanes {
		part.M, part.N = min(MaxLanes, p.N-from), p.N-from
		part.A, part.B, part.D = offset(p.A, from*p.ARow), offset(p.B, from), offset(p.D, from*p.DRow+from)
		if p.C != nil {
			part.C = offset(p.C, from*p.CRow+from)
		}
		Multiply(&part)
	}
}

// InvertDefinite replaces the symmetric a by its inverse, as Sweep would without
// exchanges, and reports false if a is not positive definite.
func InvertDefinite(a Block) bool { return sweepDefinite(a, 0, 0) == a.Rows }

// Mirror sets d to the symmetric matrix that has a's upper triangle. d may be a.
func Mirror(d, a Block) {
	whole := a.Rows &^ 3
	mirrorBlocks(d, Block{a.P, whole, whole, a.Stride})
	mirrorPortable(d, a, whole)
}
