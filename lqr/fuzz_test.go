package lqr_test

import (
	"math"
	"runtime/debug"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// bytesReader turns a fuzzer's bytes into problems. It yields zeros once they run out.
type bytesReader []byte

func (r *bytesReader) next() int {
	if len(*r) == 0 {
		return 0
	}
	b := (*r)[0]
	*r = (*r)[1:]
	return int(b)
}

// number is mostly a small multiple of 1/8, and else zero, extreme or subnormal.
func (r *bytesReader) number() float64 {
	switch b := r.next(); {
	case b < 48:
		return 0
	case b < 224:
		return float64(b-136) / 8
	case b < 240:
		return math.Ldexp(float64(b-232), r.next()/2-64)
	case b < 252:
		return math.Ldexp(float64(b-246), 8*r.next()-1060)
	default:
		return [...]float64{math.SmallestNonzeroFloat64, 0x1p-1022, math.MaxFloat64, -math.MaxFloat64}[b-252]
	}
}

func (r *bytesReader) matrix(rows, cols int) *mat.Dense {
	m := zeros(rows, cols)
	m.Apply(func(_, _ int, _ float64) float64 { return r.number() }, m)
	return m
}

func (r *bytesReader) symmetric(n int, definite bool) *mat.Dense {
	m := zeros(n, n)
	for i := range n {
		if m.Set(i, i, r.number()); definite {
			m.Set(i, i, math.Abs(m.At(i, i)))
			continue
		}
		for j := range i {
			m.Set(i, j, r.number())
			m.Set(j, i, m.At(i, j))
		}
	}
	return m
}

// fuzzCase is a plant, an X, and switches for the target to read.
type fuzzCase struct {
	plant
	x        *mat.Dense
	switches int
}

func (c *fuzzCase) pick(options ...lqr.Option) (chosen []lqr.Option) {
	for i, option := range options {
		if c.switches>>i&1 != 0 {
			chosen = append(chosen, option)
		}
	}
	return chosen
}

// weight gives R as it is or, on the highest switch, as a factor.
func (c *fuzzCase) weight(more ...lqr.Option) (mat.Matrix, []lqr.Option) {
	if c.switches&128 != 0 {
		return nil, c.options(append(more, lqr.WithFactoredR(c.r))...)
	}
	return c.r, c.options(more...)
}

func fuzz(f *testing.F, target func(t *testing.T, c fuzzCase)) {
	rng := tm.NewRand(8)
	for seed := range 200 {
		data := make([]byte, 250)
		for i := range data {
			data[i] = byte(rng.IntN(226 + 30*(seed%2)))
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r := bytesReader(data)
		n, m, shape, switches := 1+r.next()%6, 1+r.next()%6, r.next(), r.next()
		p := plant{d: domains[shape&1], withE: shape&6 == 6, withL: shape&24 == 24, e: tm.Identity(n)}
		p.a, p.b, p.q, p.r, p.l = r.matrix(n, n), r.matrix(n, m), r.symmetric(n, shape&32 == 0), r.symmetric(m, shape&64 == 0), r.matrix(n, m)
		if p.withE {
			p.e = r.matrix(n, n)
		}
		defer func() {
			if cause := recover(); cause != nil {
				t.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
			if t.Failed() {
				t.Logf("switches %08b, L %v\nA %v\nE %v\nB %v\nQ %v\nR %v\nL %v", switches, p.withL, p.a, p.e, p.b, p.q, p.r, p.l)
			}
		}()
		target(t, fuzzCase{p, r.symmetric(n, shape&128 == 0), switches})
	})
}

func checkFinite(t *testing.T, results ...mat.Matrix) {
	t.Helper()
	for i, m := range results {
		for _, v := range mat.DenseCopyOf(m).RawMatrix().Data {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				t.Fatalf("result %d holds %g", i, v)
			}
		}
	}
}

func fuzzSolver(f *testing.F, d lqr.Domain) {
	fuzz(f, func(t *testing.T, c fuzzCase) {
		c.d = d
		r, opts := c.weight(append(c.pick(lqr.WithoutRefinement(), lqr.WithoutScaling()), lqr.WithMethod(lqr.Method(c.switches/4%8%5)))...)
		s, err := solve(d, c.a, c.b, c.q, r, opts...)
		if err != nil {
			return
		}
		checkFinite(t, s.X, s.K, s.ClosedLoop, scalar(s.Residual))
		if c.checkGain(t, s); s.Refinements > 0 && s.X.SymmetricDim() <= 3 && r != nil && !c.withL {
			c.checkEstimate(t, s)
		}
	})
}

func FuzzCARE(f *testing.F) { fuzzSolver(f, lqr.Continuous) }

func FuzzDARE(f *testing.F) { fuzzSolver(f, lqr.Discrete) }

func FuzzGain(f *testing.F) {
	fuzz(f, func(t *testing.T, c fuzzCase) {
		r, opts := c.weight(append(c.pick(lqr.WithTranspose(), lqr.WithPrescaled()), lqr.WithOutputs(lqr.OutputK|lqr.OutputH|lqr.OutputProduct))...)
		if g, err := lqr.Gain(c.d, c.a, c.b, r, c.x, opts...); err == nil {
			checkFinite(t, g.K, g.H, g.Product, scalar(g.RCond))
		}
	})
}

func FuzzResidual(f *testing.F) {
	fuzz(f, func(t *testing.T, c fuzzCase) {
		r, opts := c.weight(c.pick(lqr.WithTranspose(), lqr.WithExtendedPrecision(), lqr.WithPlusSign())...)
		if got, err := lqr.Residual(c.d, c.a, c.b, c.q, r, c.x, opts...); err == nil {
			checkFinite(t, got.Matrix, got.ClosedLoop, column(got.Relative, got.Norms.Linear, got.Norms.Quadratic, got.Norms.Descriptor, got.Norms.Constant))
		}
	})
}

func FuzzLyapunov(f *testing.F) {
	fuzz(f, func(t *testing.T, c fuzzCase) {
		c.withL = false
		x, err := lqr.Lyapunov(c.d, c.a, c.q, c.options()...)
		if err != nil {
			return
		}
		checkFinite(t, x)
		want := c.exact().Lyapunov(tm.Exact(c.a), tm.Exact(c.q))
		if want == nil {
			t.Fatal("solved a singular equation")
		}
		tm.Near(t, "X", x, want.Round(), 1e-6)
	})
}
