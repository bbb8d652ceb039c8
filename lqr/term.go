package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/equation"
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
	return func(s *settings) {
		s.given |= optQuadratic
		s.term = t
	}
}

// checkTerm refuses what would give the quadratic term a second time.
func (s *settings) checkTerm(r mat.Matrix) error {
	rivals := s.given & (optFactoredR | optG | optSpectral | optGain)
	switch {
	case s.term.form == 0:
		return errorf(ErrOption, "WithQuadratic got the zero Term; use TermG, TermD, TermF or TermHK")
	case r != nil:
		return errorf(ErrOption, "r contradicts WithQuadratic; pass nil for it")
	case rivals != 0:
		return errorf(ErrOption, "%v contradicts WithQuadratic; leave one out", rivals)
	case s.has(optCrossWeight) && s.term.form <= termD:
		return errorf(ErrOption, "TermG and TermD have no room for WithCrossWeight; use TermF or TermHK, which hold L")
	}
	return nil
}

func (t Term) read(in *reader, p *equation.Problem, closedLoop bool) (term equation.Term) {
	n := p.A.Rows
	if t.form == termG {
		in.shape("g of TermG", t.first, n, n)
		return equation.Term{G: in.readSymmetric("g of TermG", t.first, n)}
	}
	name := [...]string{termD: "d of TermD", termF: "f of TermF", termHK: "h of TermHK"}[t.form]
	first := in.checkAndRead(name, t.first, n, free)
	m := first.Cols
	if t.form == termD {
		return equation.Term{Input: first}
	}
	term.Left = in.work.Transposed(first)
	if t.form == termF {
		term.Right = term.Left
		if closedLoop || t.second != nil {
			term.Input = in.checkAndRead("d of TermF", t.second, n, m)
		}
		return term
	}
	term.Right, term.Input = in.checkAndRead("k of TermHK", t.second, m, n), p.B
	switch {
	case m == 0:
		term.Input = first
	case p.B.Cols != m && (closedLoop || p.B.Present()):
		in.fail(ErrShape, "b has %d columns, want the %d of TermHK to form the closed loop", p.B.Cols, m)
	}
	return term
}
