package lqr_test

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

var (
	methods = []lqr.Method{lqr.MethodSchur, lqr.MethodPencil, lqr.MethodDoubling, lqr.MethodNewton}
	domains = []lqr.Domain{lqr.Continuous, lqr.Discrete}
)

func scalar(v float64) *mat.Dense { return tm.Diagonal(v) }

func column(v ...float64) *mat.Dense { return mat.NewDense(len(v), 1, v) }

func square(v ...float64) *mat.Dense {
	n := int(math.Sqrt(float64(len(v))))
	return mat.NewDense(n, n, v)
}

func zeros(rows, cols int) *mat.Dense { return mat.NewDense(rows, cols, nil) }

// wantError checks the error's kind, and that its text has the given words.
func wantError(t tm.Reporter, err, want error, words ...string) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got the error %v, want %v", err, want)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("the error %q does not say %q", err, word)
		}
	}
}

// must unwraps a result that the test needs.
func must[Result any](result Result, err error) Result {
	if err != nil {
		panic(err)
	}
	return result
}

// failure keeps only the error of a call.
func failure[Result any](_ Result, err error) error { return err }

func solve(d lqr.Domain, a, b, q, r mat.Matrix, opts ...lqr.Option) (*lqr.Solution, error) {
	if d == lqr.Discrete {
		return lqr.DARE(a, b, q, r, opts...)
	}
	return lqr.CARE(a, b, q, r, opts...)
}

// margin is positive for a stable pole.
func margin(d lqr.Domain, pole complex128) float64 {
	if d == lqr.Discrete {
		return 1 - cmplx.Abs(pole)
	}
	return -real(pole)
}

func checkStable(t tm.Reporter, d lqr.Domain, poles []complex128) {
	t.Helper()
	if len(poles) == 0 || slices.ContainsFunc(poles, func(pole complex128) bool { return !(margin(d, pole) > 0) }) {
		t.Errorf("the poles %v are not stable", poles)
	}
}

// plant is a problem with every matrix written out; e and l may be trivial.
type plant struct {
	d                lqr.Domain
	a, e, b, q, r, l *mat.Dense
	withE, withL     bool
}

// randomPlant has a positive definite cost and a well-conditioned E.
func randomPlant(rng tm.Rand, d lqr.Domain, n, m int, withE, withL bool) plant {
	p := plant{
		d, tm.Scale(1/math.Sqrt(float64(n)), rng.Normal(n, n)), tm.Identity(n), rng.Normal(n, m),
		rng.Definite(n), rng.Definite(m), zeros(n, m), withE, withL,
	}
	if withE {
		p.e = tm.Mul(rng.Orthogonal(n), rng.Definite(n))
	}
	if withL {
		p.l = rng.Normal(n, m)
		p.l.Scale(0.7/tm.Norm(p.l), p.l)
	}
	return p
}

func (p plant) options(more ...lqr.Option) []lqr.Option {
	var opts []lqr.Option
	if p.withE {
		opts = append(opts, lqr.WithE(p.e))
	}
	if p.withL {
		opts = append(opts, lqr.WithCrossWeight(p.l))
	}
	return append(opts, more...)
}

func (p plant) solve(more ...lqr.Option) (*lqr.Solution, error) {
	return solve(p.d, p.a, p.b, p.q, p.r, p.options(more...)...)
}

func (p plant) transposed() plant {
	p.a, p.e = mat.DenseCopyOf(p.a.T()), mat.DenseCopyOf(p.e.T())
	return p
}

func (p plant) g() *mat.Dense { return tm.Mul(p.b, tm.Inverse(p.r), p.b.T()) }

// exact converts p to long arithmetic, with more bits the wider its entries range.
func (p plant) exact() tm.BigProblem {
	widest := 0
	for _, m := range []*mat.Dense{p.a, p.e, p.b, p.q, p.r, p.l} {
		for _, v := range m.RawMatrix().Data {
			_, exponent := math.Frexp(v)
			widest = max(widest, exponent, -exponent)
		}
	}
	convert := func(m *mat.Dense) tm.Big { return tm.ExactIn(uint(400+12*widest), m) }
	return tm.BigProblem{
		Discrete: p.d == lqr.Discrete,
		A:        convert(p.a), E: convert(p.e), B: convert(p.b), Q: convert(p.q), R: convert(p.r), L: convert(p.l),
	}
}

// poles returns, from gonum, those of the closed loop with the gain k.
func (p plant) poles(k mat.Matrix) []complex128 {
	return tm.Eigenvalues(tm.Mul(tm.Inverse(p.e), tm.Sub(p.a, tm.Mul(p.b, k))))
}

// formulas are the parts of the equation at x, written out on plain gonum.
type formulas struct{ product, h, weight, k, linear, rest *mat.Dense }

// at returns them; rest is the residual without its quadratic term.
func (p plant) at(x mat.Matrix) (f formulas) {
	f.product, f.weight, f.linear = tm.Mul(x, p.e), p.r, tm.Mul(p.a.T(), x, p.e)
	f.rest = tm.Add(p.q, f.linear, f.linear.T())
	if p.d == lqr.Discrete {
		f.product, f.weight, f.linear = tm.Mul(x, p.a), tm.Add(p.r, tm.Mul(p.b.T(), x, p.b)), tm.Mul(p.a.T(), x, p.a)
		f.rest = tm.Sub(tm.Add(p.q, f.linear), tm.Mul(p.e.T(), x, p.e))
	}
	f.h = tm.Add(tm.Mul(f.product.T(), p.b), p.l)
	f.k = tm.Mul(tm.Inverse(f.weight), f.h.T())
	return f
}

// checkSolves checks s against the equation written out, and returns its poles.
func (p plant) checkSolves(t tm.Reporter, s *lqr.Solution, tol float64) []complex128 {
	t.Helper()
	f := p.at(s.X)
	tm.Near(t, "the equation", tm.Mul(f.h, f.k), f.rest, tol)
	tm.Near(t, "K", s.K, f.k, tol)
	return p.poles(s.K)
}

func cholesky(a *mat.Dense) *mat.Cholesky {
	var c mat.Cholesky
	n, _ := a.Dims()
	if !c.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(a).RawMatrix().Data)) {
		panic("not positive definite")
	}
	return &c
}

// tallFactor returns a full D, with two spare rows, such that DᵀD = a.
func tallFactor(rng tm.Rand, a *mat.Dense) *mat.Dense {
	n, _ := a.Dims()
	return tm.Mul(rng.Orthogonal(n+2).Slice(0, n+2, 0, n), cholesky(a).RawU())
}

// eachPlant crosses the domains with E and L.
func eachPlant(n, m int, test func(rng tm.Rand, p plant)) {
	for variant := range 8 {
		rng := tm.NewRand(uint64(1000*n + 10*m + variant))
		test(rng, randomPlant(rng, domains[variant%2], n, m, variant&2 != 0, variant&4 != 0))
	}
}
