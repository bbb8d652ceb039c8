//go:build !purego

package simd

func available() []Level { return []Level{NEON, Portable} }

// Multiply sets D = α·A·B + β·C. A nil C counts as zero, and C may be D.
func Multiply(p *Product) {
	if active == Portable {
		multiplyPortable(p)
		return
	}
	if p.N > 1 {
		multiplyNEON(p)
	}
	if p.N%2 == 1 {
		for i := range p.M {
			p.entry(i, p.N-1)
		}
	}
}

// multiplyNEON leaves out the last column where N is odd.
//
//go:noescape
func multiplyNEON(p *Product)
