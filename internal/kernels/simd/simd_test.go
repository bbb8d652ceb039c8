package simd

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// operands hands out random blocks in NaN-padded storage, and remembers them.
type operands struct {
	rng     *rand.Rand
	storage [][]float64
}

func (o *operands) block(rows, cols int) Block {
	stride := (cols+MaxLanes-1)/MaxLanes*MaxLanes + 1
	data := slices.Repeat([]float64{math.NaN()}, (rows+2)*stride)
	b := Block{&data[stride], rows, cols, stride}
	for i := range rows {
		for j := range cols {
			b.row(i)[j] = o.rng.NormFloat64()
		}
	}
	o.storage = append(o.storage, data)
	return b
}

func (o *operands) small() *Small {
	var u Small
	for i := range 16 {
		u[i/4][i%4] = o.rng.NormFloat64()
	}
	return &u
}

func (o *operands) product(m, n, k int, transposed, packed bool) *Product {
	a, b, c, d := o.block(m, k), o.block(k, n), o.block(m, n), o.block(m, n)
	p := &Product{
		M: m, N: n, K: k, Alpha: -1, Beta: 0.5,
		A: a.P, ARow: a.Stride, ACol: 1, B: b.P, BRow: b.Stride, BPanel: PanelWidth(),
		C: c.P, CRow: c.Stride, D: d.P, DRow: d.Stride,
	}
	if transposed {
		a = o.block(k, m)
		p.A, p.ARow, p.ACol = a.P, 1, a.Stride
	}
	if packed {
		b = o.block(k*(n/PanelWidth()+1), PanelWidth())
		p.B, p.BRow, p.BPanel = b.P, b.Stride, k*b.Stride
	}
	return p
}

func eachLevel(t *testing.T, test func(t *testing.T)) {
	defer func(best Level) { active = best }(active)
	for _, active = range available() {
		t.Run(active.String(), test)
	}
}

// agree runs a kernel and its twin on equal operands and compares all storage,
// padding included.
func agree[Kernel any](t *testing.T, name string, kernel, twin Kernel, run func(Kernel, *operands)) {
	t.Helper()
	var results [2]operands
	for i, k := range []Kernel{kernel, twin} {
		results[i].rng = rand.New(rand.NewPCG(1, 2))
		run(k, &results[i])
	}
	near := func(x, y []float64) bool {
		return slices.EqualFunc(x, y, func(x, y float64) bool {
			return math.Abs(x-y) <= 1e-11*(1+math.Abs(y)) || math.IsNaN(x) && math.IsNaN(y)
		})
	}
	if got, want := results[0].storage, results[1].storage; !slices.EqualFunc(got, want, near) {
		t.Fatalf("%s differs from its twin:\n%s", name, cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-11)))
	}
}

func eachShape(t *testing.T, test func(t *testing.T, rows, cols int)) {
	eachLevel(t, func(t *testing.T) {
		for _, rows := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 19} {
			for cols := 1; cols <= 51; cols++ {
				test(t, rows, cols)
			}
		}
	})
}

func TestProductsMatchTwins(t *testing.T) {
	eachShape(t, func(t *testing.T, m, n int) {
		for form := range 4 {
			run := func(multiply func(*Product), o *operands) {
				multiply(o.product(m, n, 1+(m+n)%7, form&1 != 0, form&2 != 0))
			}
			agree(t, "Multiply", Multiply, multiplyPortable, run)
			agree(t, "MultiplyWide", MultiplyWide, multiplyWidePortable, run)
		}
		agree(t, "Multiply without C", Multiply, multiplyPortable, func(multiply func(*Product), o *operands) {
			p := o.product(m, n, 5, false, false)
			p.C = nil
			multiply(p)
		})
	})
}

func TestEntrywiseKernelsMatchTwins(t *testing.T) {
	test := func(t *testing.T, m, n int) {
		agree(t, "Dots", Dots, dotsPortable, func(f func(*float64, Block, *float64), o *operands) {
			f(o.block(1, m).P, o.block(m, n), o.block(1, n).P)
		})
		agree(t, "Combine", Combine, combinePortable, func(f func(Block, float64, Block, float64, Block), o *operands) {
			f(o.block(m, n), 2, o.block(m, n), -3, o.block(m, n))
		})
		agree(t, "Scale", Scale, scalePortable, func(f func(Block, float64, Block), o *operands) {
			f(o.block(m, n), 3, o.block(m, n))
		})
		agree(t, "ScaleSides", ScaleSides, scaleSidesPortable, func(f func(Block, Block, Block, Block), o *operands) {
			f(o.block(m, n), o.block(m, 1), o.block(m, n), Block{o.block(1, n).P, m, n, 0})
		})
		agree(t, "AddWide", AddWide, addWidePortable, func(f func(Block, Block, float64, Block, Block), o *operands) {
			hi, lo := o.block(m, n), o.block(m, n)
			f(hi, lo, -1, o.block(m, n), o.block(m, n))
			combinePortable(lo, 0x1p53, lo, 0, lo) // make the low parts count
		})
		agree(t, "SumSquares", SumSquares, sumSquaresPortable, func(f func(Block) float64, o *operands) {
			*o.block(1, 1).P = f(o.block(m, n))
		})
		agree(t, "Flush", Flush, flushPortable, func(f func(Block, float64), o *operands) { f(o.block(m, n), 0.7) })
		agree(t, "Transpose", Transpose, transposePortable, func(f func(Block, Block), o *operands) {
			f(o.block(n, m), o.block(m, n))
		})
	}
	eachShape(t, test)
	eachLevel(t, func(t *testing.T) { // these are taken in parts
		test(t, 203, 170)
		test(t, 11, 5001)
	})
}

func TestRowKernelsMatchTwins(t *testing.T) {
	eachShape(t, func(t *testing.T, m, n int) {
		agree(t, "Substitute", Substitute, substitutePortable, func(f func(*float64, int, int, bool, Block), o *operands) {
			triangle, b := o.block(m, m), o.block(m, n)
			for i := range m {
				triangle.row(i)[i] += 9
			}
			f(triangle.P, triangle.Stride, 1, false, b)
			f(&triangle.row(m - 1)[m-1], -1, -triangle.Stride, true, Block{&b.row(m - 1)[0], m, n, -b.Stride})
		})
		order := 2 + m%3
		agree(t, "MixRows", MixRows, mixRowsPortable, func(f func(*Small, Block), o *operands) { f(o.small(), o.block(order, n)) })
		agree(t, "MixCols", MixCols, mixColsPortable, func(f func(*Small, Block), o *operands) { f(o.small(), o.block(n, order)) })
		if m > n {
			return
		}
		agree(t, "Sweep", Sweep, sweepPortable, func(f func(Block, int, int) int, o *operands) {
			a, first := o.block(m, n), (n-m)/(1+m%2)
			for i := range m - n%2 { // with odd n the last pivot is left to chance
				a.row(i)[first+i] += 9
			}
			*o.block(1, 1).P = float64(f(a, first, first))
		})
	})
}

func TestSymmetricKernelsMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T) {
		orders := []int{182, 221} // these are taken in parts
		for n := range 35 {
			orders = append(orders, n+1)
		}
		for _, n := range orders {
			agree(t, "SymmetricPart", SymmetricPart, symmetricPartPortable, func(f func(Block, Block) float64, o *operands) {
				d, a := o.block(n, n), o.block(n, n)
				asymmetric, symmetric := f(d, a), f(d, d)
				f(a, a)
				a.row(n - 1)[n/2] = math.Inf(1)
				if asymmetric == 0 != (n == 1) || symmetric != 0 || f(o.block(n, n), a) < math.Inf(1) {
					t.Errorf("order %d: the sums are %g and %g, or miss an infinity", n, asymmetric, symmetric)
				}
				o.storage = o.storage[:1]
			})
			agree(t, "Mirror", Mirror, mirrorBlocksPortable, func(f func(Block, Block), o *operands) {
				d, a := o.block(n, n), o.block(n, n)
				asymmetric := Skew(a)
				f(d, a)
				f(a, a)
				if asymmetric == 0 != (n == 1) || Skew(d) != 0 || skewPortable(d) != 0 {
					t.Errorf("order %d: the sums are %g and %g", n, asymmetric, Skew(d))
				}
			})
			invertTwin := func(a Block) bool { return sweepDefinitePortable(a, 0, 0) == n }
			agree(t, "InvertDefinite", InvertDefinite, invertTwin, func(f func(Block) bool, o *operands) {
				a := o.block(n, n)
				for i := range n {
					a.row(i)[i] += float64(20 + n)
				}
				if n%3 == 0 {
					a.row(n / 2)[n/2] = -20
				}
				if f(a) == (n%3 == 0) {
					t.Errorf("order %d: wrong about definiteness", n)
				}
			})
		}
	})
}

func TestMultiplyWideKeepsThirtyDigits(t *testing.T) {
	const m, n, k = 4, 29, 40
	exact := func(x float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(x) }
	eachLevel(t, func(t *testing.T) {
		o := operands{rng: rand.New(rand.NewPCG(3, 4))}
		p := o.product(m, n, k, false, false)
		for i := range m * n {
			*offset(p.C, i/n*p.CRow+i%n), *offset(p.D, i/n*p.DRow+i%n) = 0, 0
		}
		MultiplyWide(p)
		for e := range m * n {
			i, j := e/n, e%n
			sum := exact(*offset(p.D, i*p.DRow+j))
			sum.Add(sum, exact(*offset(p.C, i*p.CRow+j)))
			for l := range k {
				term := exact(*offset(p.A, i*p.ARow+l))
				sum.Add(sum, term.Mul(term, exact(*offset(p.B, l*p.BRow+j))))
			}
			if err, _ := sum.Float64(); math.Abs(err) > 1e-30*k {
				t.Fatalf("entry (%d, %d) is off by %g", i, j, err)
			}
		}
	})
}

func TestDoubleMatchesTwin(t *testing.T) {
	eachLevel(t, func(t *testing.T) {
		for trial := range 20 * TileOrder {
			n := 1 + trial%TileOrder
			run := func(double func(*Doubling, int), o *operands) {
				var d Doubling
				rng := rand.New(rand.NewPCG(uint64(trial), 5))
				for e := range n * n {
					i, j := e/n, e%n
					d.A[i][j], d.G[i][j], d.Q[i][j] = rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
					d.At[j][i] = d.A[i][j]
				}
				double(&d, n)
				for i := range TileOrder {
					o.storage = append(o.storage, d.A[i][:], d.At[i][:], d.G[i][:], d.Q[i][:])
				}
				o.storage = append(o.storage, []float64{d.ASquares, d.QSquares, d.ChangeSquares})
			}
			agree(t, "Double", Double, doublePortable, run)
			agree(t, "DoubleLinear", DoubleLinear, doubleLinearPortable, run)
		}
	})
}
