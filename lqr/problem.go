package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/design"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// arguments are the positional matrices of a function that takes a problem.
type arguments struct {
	a, b, q, r mat.Matrix
	// x is the point of evaluation, where the function takes one.
	x      mat.Matrix
	takesX bool
	// qOptional and rOptional say that the function can do without.
	qOptional, rOptional bool
	// sensors says that b is the m×n matrix C of an estimator, and B = Cᵀ.
	sensors bool
	// held asks for the room to sample the problem, and keepScratch for none at all.
	held, keepScratch bool
}

// sizes are a problem's dimensions. weighted is the order of q, which is n except
// with WithNoiseInput or WithOutputWeight. The others count the rows of L and of the factors.
type sizes struct{ n, m, weighted, crossRows, qRows, rRows int }

// The names of the matrices that options carry.
const (
	nameE         = "e of WithE"
	nameL         = "l of WithCrossWeight"
	nameRFactor   = "d of WithFactoredR"
	nameQFactor   = "c of WithFactoredQ"
	nameG         = "g of WithG"
	nameSpectralC = "c of WithSpectral"
	nameSpectralD = "d of WithSpectral"
	nameGuess     = "x0 of WithInitialGuess"
	nameOutputC   = "c of WithOutputWeight"
	nameOutputD   = "d of WithOutputWeight"
	nameNoise     = "g of WithNoiseInput"
)

// loader turns the arguments and options of a call into a problem.
type loader struct {
	*call
	arguments
	sizes
}

// load checks the arguments and options, and returns their problem. Every size
// is checked before any entry is read or any memory taken.
func load(c *call, args *arguments) (p equation.Problem) {
	l := loader{call: c, arguments: *args}
	if c.has(problemOptions &^ limitOptions) {
		l.checkCombination()
	}
	l.measurePlant()
	l.measureWeights()
	l.measureRest()
	switch {
	case l.held:
		c.reserve(l.n+l.m, l.m)
	case !l.keepScratch:
		c.reserve(l.n, l.m)
	}
	p.Discrete = c.discrete
	if c.err == nil {
		l.readPlant(&p)
		l.readStateWeight(&p)
		l.readInputWeight(&p)
	}
	if c.has(optOutputWeight) {
		outputs := c.read(nameOutputC, c.outputC, l.weighted, l.n)
		direct := c.readOptional(nameOutputD, c.outputD, l.weighted, l.m)
		if c.err == nil {
			p = design.WeighOutputs(&c.work, p, outputs, direct)
		}
	}
	return p
}

func (l *loader) hasR() bool { return l.r != nil || l.has(optFactoredR) }

func (l *loader) checkCombination() {
	hasB, hasR := l.b != nil || l.has(optSpectral), l.hasR()
	switch {
	case l.has(optFactoredQ) && l.q != nil:
		l.fail(ErrOption, "%s contradicts WithFactoredQ; pass nil for it", l.words.q)
	case l.has(optFactoredR) && l.r != nil:
		l.fail(ErrOption, "%s contradicts WithFactoredR; pass nil for it", l.words.r)
	case l.has(optSpectral) && (l.b != nil || hasR):
		l.fail(ErrOption, "b, r and WithFactoredR contradict WithSpectral, which gives B and R; pass nil for them")
	case l.has(optG) && (l.discrete && hasB || hasR && !hasB):
		l.fail(ErrOption, "WithG stands for b and r here; pass nil for both")
	case l.has(optCrossWeight) && !hasB && !hasR && !l.has(optQuadratic):
		l.fail(ErrOption, "WithCrossWeight needs b and r; with G, fold L into A and Q")
	}
}

func (l *loader) measurePlant() {
	l.n = l.order(l.words.a, l.a)
	switch {
	case l.has(optSpectral):
		l.m = l.outputCount(nameSpectralC, l.spectralC, l.n)
		l.shape(nameSpectralD, l.spectralD, l.m, l.m)
	case l.sensors:
		l.m = l.outputCount(l.words.b, l.b, l.n)
	case l.b != nil || l.hasR():
		_, l.m = l.shape(l.words.b, l.b, l.n, free)
	}
}

func (l *loader) measureWeights() {
	l.weighted = l.n
	if l.has(optNoiseInput) {
		_, l.weighted = l.shape(nameNoise, l.noiseInput, l.n, free)
		if l.weighted == 0 {
			l.fail(ErrShape, "%s has no columns", nameNoise)
		}
	}
	l.crossRows = l.weighted
	if l.has(optOutputWeight) {
		l.weighted = l.outputCount(nameOutputC, l.outputC, l.n)
		if l.outputD != nil {
			l.shape(nameOutputD, l.outputD, l.weighted, l.m)
		}
	}
	switch {
	case l.has(optFactoredQ):
		l.qRows, _ = l.shape(nameQFactor, l.qFactor, free, l.weighted)
	case l.q != nil || !l.qOptional:
		l.shape(l.words.q, l.q, l.weighted, l.weighted)
	}
	switch {
	case l.has(optFactoredR):
		l.rRows, _ = l.shape(nameRFactor, l.rFactor, free, l.m)
	case l.r != nil || l.b != nil && !l.rOptional:
		l.shape(l.words.r, l.r, l.m, l.m)
	}
}

func (l *loader) measureRest() {
	n := l.n
	if l.takesX {
		l.shape("x", l.x, n, n)
	}
	if l.has(optCrossWeight) && (l.b != nil || l.has(optSpectral)) {
		l.shape(nameL, l.cross, l.crossRows, l.m)
	}
	if l.has(optE) {
		l.shape(nameE, l.e, n, n)
	}
	if l.has(optG) {
		l.shape(nameG, l.g, n, n)
	}
	if l.has(optInitialGuess) {
		l.shape(nameGuess, l.guess, n, n)
	}
}

func (l *loader) readPlant(p *equation.Problem) {
	w, n, m := &l.work, l.n, l.m
	p.A = l.read(l.words.a, l.a, n, n)
	if l.has(optE) {
		p.E = l.read(nameE, l.e, n, n)
	}
	if l.has(optTranspose) || l.sensors {
		mark := w.Mark()
		p.A.Copy(w.Transposed(p.A))
		p.E.Copy(w.Transposed(p.E))
		w.Release(mark)
	}
	if l.has(optG) {
		p.G = l.readSymmetric(nameG, l.g, n)
	}
	switch {
	case m == 0:
		return
	case l.has(optSpectral):
		p.B = w.Transposed(l.read(nameSpectralC, l.spectralC, m, n))
	case l.sensors:
		p.B = w.Transposed(l.read(l.words.b, l.b, m, n))
	default:
		p.B = l.read(l.words.b, l.b, n, m)
	}
	if l.has(optCrossWeight) {
		p.Lt = w.Transposed(l.read(nameL, l.cross, l.crossRows, m))
	}
}

func (l *loader) readStateWeight(p *equation.Problem) {
	switch {
	case l.has(optFactoredQ):
		p.Q = l.work.Gram(l.read(nameQFactor, l.qFactor, l.qRows, l.weighted))
	case l.q != nil:
		p.Q.Hi = l.readSymmetric(l.words.q, l.q, l.weighted)
	}
}

func (l *loader) readInputWeight(p *equation.Problem) {
	w, m := &l.work, l.m
	if m == 0 || l.err != nil {
		return
	}
	var factor dense.Matrix
	switch r := l.r.(type) {
	case nil:
		if l.has(optFactoredR) {
			factor = l.read(nameRFactor, l.rFactor, l.rRows, m)
		} else if l.has(optSpectral) {
			p.R = w.SymmetricSum(l.read(nameSpectralD, l.spectralD, m, m))
		}
	case *mat.Cholesky:
		factor = l.read(l.words.r, r.RawU(), m, m)
	case *LDL:
		p.R.Hi, p.Given.LDL = r.load(w)
	default:
		p.R.Hi = l.readSymmetric(l.words.r, r, m)
	}
	if !factor.Present() || l.err != nil {
		return
	}
	p.R, p.Given.C = w.Gram(factor), equation.TriangularFactor(w, factor)
	switch {
	case !l.has(optPrescaled) || factor.Rows < m:
	case factor.IsUpperTriangular():
		p.Given.C = factor.RowRange(0, m)
	case factor.Rows == m:
		l.fail(ErrOption, "WithPrescaled needs an upper triangular %s; for a lower Cholesky factor, pass its T()",
			nameRFactor)
	}
}
