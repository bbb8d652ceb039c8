package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/riccati"
)

// Term is the quadratic term of a residual, given directly for [WithQuadratic].
// Below, N is E in continuous time and A in discrete time.
type Term struct {
	form          termForm
	first, second mat.Matrix
}

type termForm int

const (
	termG termForm = iota + 1
	termD
	termF
	termHK
)

// TermG is NᵀXGXN, with the closed loop A − GXN, for a symmetric G.
//
// In discrete time G is B(R + BᵀXB)⁻¹Bᵀ, which is not the matrix of [WithG].
func TermG(g mat.Matrix) Term { return Term{termG, g, nil} }

// TermD is [TermG] with G = DDᵀ, for an n×m D.
func TermD(d mat.Matrix) Term { return Term{termD, d, nil} }

// TermF is FFᵀ, with the closed loop A − DFᵀ. Both are n×m, and d may be nil if
// the closed loop is not among the outputs.
func TermF(f, d mat.Matrix) Term { return Term{termF, f, d} }

// TermHK is HK, with the closed loop A − BK, for an n×m H and an m×n K whose
// product is symmetric. b may be nil if the closed loop is not among the outputs.
func TermHK(h, k mat.Matrix) Term { return Term{termHK, h, k} }

// WithQuadratic gives [Residual] its quadratic term; pass nil for r.
func WithQuadratic(t Term) Option {
	return func(s *settings) { s.given, s.term = s.given|optQuadratic, t }
}

// checkTerm refuses what would give the quadratic term a second time.
func (c *call) checkTerm(r mat.Matrix) {
	switch rivals := c.given & (optFactoredR | optG | optSpectral | optGain); {
	case c.term.form == 0:
		c.fail(ErrOption, "WithQuadratic got the zero Term; use TermG, TermD, TermF or TermHK")
	case r != nil:
		c.fail(ErrOption, "r contradicts WithQuadratic; pass nil for it")
	case rivals != 0:
		c.fail(ErrOption, "%v contradicts WithQuadratic; leave one out", rivals)
	case c.has(optCrossWeight) && c.term.form <= termD:
		c.fail(ErrOption, "TermG and TermD have no room for WithCrossWeight; use TermF or TermHK, which hold L")
	}
}

func (c *call) readTerm(n int, closedLoop bool) (t riccati.Term) {
	first, second := c.term.first, c.term.second
	if c.term.form == termG {
		c.shape("g of TermG", first, n, n)
		return riccati.Term{G: c.readSymmetric("g of TermG", first, n)}
	}
	name := [...]string{termD: "d of TermD", termF: "f of TermF", termHK: "h of TermHK"}[c.term.form]
	_, m := c.shape(name, first, n, free)
	matrix := c.read(name, first, n, m)
	if c.term.form == termD {
		return riccati.Term{Input: matrix}
	}
	t.Left = c.work.Transposed(matrix)
	if c.term.form == termF {
		if t.Right = t.Left; closedLoop || second != nil {
			c.shape("d of TermF", second, n, m)
			t.Input = c.read("d of TermF", second, n, m)
		}
		return t
	}
	c.shape("k of TermHK", second, m, n)
	t.Right, t.Input = c.read("k of TermHK", second, m, n), c.problem.B
	switch {
	case m == 0:
		t.Input = matrix
	case t.Input.Cols != m && (closedLoop || t.Input.Present()):
		c.fail(ErrShape, "b has %d columns, want the %d of TermHK to form the closed loop", t.Input.Cols, m)
	}
	return t
}
