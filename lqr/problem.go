package lqr

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/riccati"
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
}

// sizes are a problem's dimensions. noises is the order of Q, which is n but
// for WithNoiseInput; qRows and rRows belong to the factors.
type sizes struct{ n, m, noises, qRows, rRows int }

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
	nameNoise     = "g of WithNoiseInput"
)

// load checks the arguments and options, and turns them into c.problem. Every
// size is checked before any entry is read or any memory taken.
func (c *call) load(args *arguments) sizes {
	if c.has(problemOptions &^ limitOptions) {
		c.checkCombination(args)
	}
	size := c.measure(args)
	if c.reserve(size.n, size.m); c.err == nil {
		c.readPlant(args, &size)
		c.readStateWeight(args, &size)
		c.readInputWeight(args, &size)
	}
	return size
}

// reserve readies the scratch for a problem of this size.
func (c *call) reserve(n, m int) {
	if c.err != nil {
		return
	}
	floats, ints := riccati.Scratch(n, m)
	if floats > math.MaxInt/16 {
		c.fail(ErrTooLarge, "%d states and %d inputs need more memory than this platform can address", n, m)
		return
	}
	if n > 1024 && !c.solves { // the others need far less, and grow it as they go
		floats = 0
	}
	if c.work.Reset(int(floats), ints); c.work.Stopped() {
		c.err = c.work.Context.Err()
	}
}

func (c *call) checkCombination(args *arguments) {
	hasB, hasR := args.b != nil || c.has(optSpectral), args.r != nil || c.has(optFactoredR)
	switch {
	case c.has(optFactoredQ) && args.q != nil:
		c.fail(ErrOption, "%s contradicts WithFactoredQ; pass nil for it", c.words.q)
	case c.has(optFactoredR) && args.r != nil:
		c.fail(ErrOption, "%s contradicts WithFactoredR; pass nil for it", c.words.r)
	case c.has(optSpectral) && (args.b != nil || hasR):
		c.fail(ErrOption, "b, r and WithFactoredR contradict WithSpectral, which gives B and R; pass nil for them")
	case c.has(optG) && (c.problem.Discrete && hasB || hasR && !hasB):
		c.fail(ErrOption, "WithG stands for b and r here; pass nil for both")
	case c.has(optCrossWeight) && !hasB && !hasR && !c.has(optQuadratic):
		c.fail(ErrOption, "WithCrossWeight needs b and r; with G, fold L into A and Q")
	}
}

func (c *call) measure(args *arguments) (size sizes) {
	words := c.words
	size.n = c.order(words.a, args.a)
	n, hasR := size.n, args.r != nil || c.has(optFactoredR)
	switch {
	case c.has(optSpectral):
		size.m = c.outputCount(nameSpectralC, c.spectralC, n)
		c.shape(nameSpectralD, c.spectralD, size.m, size.m)
	case args.sensors:
		size.m = c.outputCount(words.b, args.b, n)
	case args.b != nil || hasR:
		_, size.m = c.shape(words.b, args.b, n, free)
	}
	if size.noises = n; c.has(optNoiseInput) {
		if _, size.noises = c.shape(nameNoise, c.noiseInput, n, free); size.noises == 0 {
			c.fail(ErrShape, "%s has no columns", nameNoise)
		}
	}
	switch {
	case c.has(optFactoredQ):
		size.qRows, _ = c.shape(nameQFactor, c.qFactor, free, size.noises)
	case args.q != nil || !args.qOptional:
		c.shape(words.q, args.q, size.noises, size.noises)
	}
	switch {
	case c.has(optFactoredR):
		size.rRows, _ = c.shape(nameRFactor, c.rFactor, free, size.m)
	case hasR || args.b != nil && !args.rOptional:
		c.shape(words.r, args.r, size.m, size.m)
	}
	if args.takesX {
		c.shape("x", args.x, n, n)
	}
	if c.has(optCrossWeight) && (args.b != nil || c.has(optSpectral)) {
		c.shape(nameL, c.l, size.noises, size.m)
	}
	if c.has(optE) {
		c.shape(nameE, c.e, n, n)
	}
	if c.has(optG) {
		c.shape(nameG, c.g, n, n)
	}
	if c.has(optInitialGuess) {
		c.shape(nameGuess, c.guess, n, n)
	}
	return size
}

func (c *call) readPlant(args *arguments, size *sizes) {
	p, w, n, m := &c.problem, &c.work, size.n, size.m
	p.A = c.read(c.words.a, args.a, n, n)
	if c.has(optE) {
		p.E = c.read(nameE, c.e, n, n)
	}
	if mark := w.Mark(); c.has(optTranspose) || args.sensors {
		p.A.Copy(w.Transposed(p.A))
		p.E.Copy(w.Transposed(p.E))
		w.Release(mark)
	}
	if c.has(optG) {
		p.G = c.readSymmetric(nameG, c.g, n)
	}
	switch {
	case m == 0:
		return
	case c.has(optSpectral):
		p.B = w.Transposed(c.read(nameSpectralC, c.spectralC, m, n))
	case args.sensors:
		p.B = w.Transposed(c.read(c.words.b, args.b, m, n))
	default:
		p.B = c.read(c.words.b, args.b, n, m)
	}
	if c.has(optCrossWeight) {
		p.Lt = w.Transposed(c.read(nameL, c.l, size.noises, m))
	}
}

func (c *call) readStateWeight(args *arguments, size *sizes) {
	switch {
	case c.has(optFactoredQ):
		c.problem.Q = c.gram(c.read(nameQFactor, c.qFactor, size.qRows, size.noises))
	case args.q != nil:
		c.problem.Q.Hi = c.readSymmetric(c.words.q, args.q, size.noises)
	}
}

// gram returns factorᵀ·factor in double-double.
func (c *call) gram(factor dense.Matrix) dense.Wide {
	return c.work.Exact(dense.Wide{Hi: factor}, dense.Wide{Hi: factor}, dense.AtB|dense.Symmetric)
}

func (c *call) readInputWeight(args *arguments, size *sizes) {
	p, m := &c.problem, size.m
	if m == 0 || c.err != nil {
		return
	}
	var factor dense.Matrix
	switch r := args.r.(type) {
	case nil:
		if c.has(optFactoredR) {
			factor = c.read(nameRFactor, c.rFactor, size.rRows, m)
		} else if c.has(optSpectral) {
			p.R = c.symmetricSum(c.read(nameSpectralD, c.spectralD, m, m))
		}
	case *mat.Cholesky:
		factor = c.read(c.words.r, r.RawU(), m, m)
	case *LDL:
		p.R.Hi, p.Given.LDL = r.load(&c.work)
	default:
		p.R.Hi = c.readSymmetric(c.words.r, r, m)
	}
	if factor.Present() && c.err == nil {
		p.R, p.Given.C = c.gram(factor), riccati.TriangularFactor(&c.work, factor)
	}
}

// symmetricSum returns d + dᵀ in double-double, in the place of d.
func (c *call) symmetricSum(d dense.Matrix) dense.Wide {
	sum := dense.Wide{Hi: d, Lo: c.work.Zeros(d.Rows, d.Cols)}
	c.work.WideAddTransposed(&sum, &sum)
	return sum
}
