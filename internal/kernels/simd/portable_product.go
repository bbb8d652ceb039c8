package simd

import (
	"math"
	"unsafe"
)

// column returns the address of column j of the right factor.
func (p *Product) column(j int) *float64 {
	w := PanelWidth()
	return offset(p.B, j/w*p.BPanel+j%w)
}

func (p *Product) store(i, j int, sum float64) {
	sum *= p.Alpha
	if p.C != nil {
		sum += p.Beta * *offset(p.C, i*p.CRow+j)
	}
	*offset(p.D, i*p.DRow+j) = sum
}

func multiplyPortable(p *Product) {
	i := 0
	for ; i+2 <= p.M; i += 2 {
		j := 0
		for ; j+4 <= p.N; j += 4 {
			p.tile2x4(i, j)
		}
		for ; j < p.N; j++ {
			p.entry(i, j)
			p.entry(i+1, j)
		}
	}
	if i < p.M {
		for j := range p.N {
			p.entry(i, j)
		}
	}
}

func (p *Product) entry(i, j int) {
	a, b := offset(p.A, i*p.ARow), p.column(j)
	var sum float64
	for k := range p.K {
		sum += *offset(a, k*p.ACol) * *offset(b, k*p.BRow)
	}
	p.store(i, j, sum)
}

func (p *Product) tile2x4(i, j int) {
	a0, a1, b := offset(p.A, i*p.ARow), offset(p.A, (i+1)*p.ARow), p.column(j)
	aStep, bStep := p.ACol, p.BRow
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for k, ka, kb := p.K, 0, 0; k > 0; k, ka, kb = k-1, ka+aStep, kb+bStep {
		x, y := *offset(a0, ka), *offset(a1, ka)
		r := (*[4]float64)(unsafe.Pointer(offset(b, kb)))
		s0, t0 = s0+x*r[0], t0+y*r[0]
		s1, t1 = s1+x*r[1], t1+y*r[1]
		s2, t2 = s2+x*r[2], t2+y*r[2]
		s3, t3 = s3+x*r[3], t3+y*r[3]
	}
	for c, s := range [...]float64{s0, s1, s2, s3, t0, t1, t2, t3} {
		p.store(i+c/4, j+c%4, s)
	}
}

// twoSum returns a + b rounded, and the rounding error.
func twoSum(a, b float64) (sum, err float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}

// addPair adds the double-double number (x, y) to (*hi, *lo).
func addPair(hi, lo *float64, x, y float64) {
	sum, err := twoSum(*hi, x)
	*hi, *lo = twoSum(sum, err+(*lo+y))
}

// multiplyWidePortable starts each sum at a bias of 4·Σ|a||b|. All partial sums
// then lie within a factor of two, so their differences are exact and one more
// FMA recovers each rounding error: half the operations of a two-sum.
func multiplyWidePortable(p *Product) {
	aStep, bStep := p.ACol, p.BRow
	for i := range p.M {
		for j := range p.N {
			a, b := offset(p.A, i*p.ARow), p.column(j)
			var bias, low float64
			for k := range p.K {
				bias += math.Abs(*offset(a, k*aStep) * *offset(b, k*bStep))
			}
			bias = float64(4 * bias)
			sum := bias
			for k := range p.K {
				x, y := *offset(a, k*aStep), *offset(b, k*bStep)
				next := math.FMA(x, y, sum)
				low += math.FMA(x, y, sum-next)
				sum = next
			}
			addPair(offset(p.D, i*p.DRow+j), offset(p.C, i*p.CRow+j), float64(p.Alpha*(sum-bias)), float64(p.Alpha*low))
		}
	}
}
