package lqr_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// posed is a plant as it is passed, and the formulas that it stands for at x.
type posed struct {
	plant
	formulas
	name       string
	rng        tm.Rand
	x          *mat.Dense
	transposed bool
	// given is the A that is passed, and opts the options that go with it.
	given *mat.Dense
	opts  []lqr.Option
}

// eachPosing crosses domain, E, L and transposition, for m < n, m = n and m > n.
func eachPosing(test func(c posed)) {
	for _, size := range [][2]int{{5, 2}, {3, 3}, {2, 4}} {
		eachPlant(size[0], size[1], func(rng tm.Rand, p plant) {
			x := rng.Definite(size[0])
			name := fmt.Sprintf("%v %v E=%v L=%v", size, p.d, p.withE, p.withL)
			test(posed{p, p.at(x), name, rng, x, false, p.a, p.options()})
			test(posed{p, p.at(x), name + " transposed", rng, x, true, p.transposed().a, p.transposed().options(lqr.WithTranspose())})
		})
	}
}

func (c *posed) with(more ...lqr.Option) []lqr.Option { return slices.Concat(c.opts, more) }

// oriented transposes what WithTranspose transposes.
func (c *posed) oriented(m *mat.Dense) mat.Matrix {
	if c.transposed {
		return m.T()
	}
	return m
}

type formOfR struct {
	r        mat.Matrix
	opts     []lqr.Option
	factored bool
}

func (c *posed) formsOfR() map[string]formOfR {
	return map[string]formOfR{
		"matrix":     {c.r, nil, false},
		"LDL":        {must(lqr.FactorizeLDL(c.r)), nil, false},
		"Cholesky":   {cholesky(c.r), nil, true},
		"triangular": {nil, []lqr.Option{lqr.WithFactoredR(cholesky(c.r).RawU())}, true},
		"tall":       {nil, []lqr.Option{lqr.WithFactoredR(tallFactor(c.rng, c.r))}, true},
	}
}

// wantOutput checks that got is there exactly if it is wanted, and then its value.
func wantOutput(t *testing.T, name string, wanted, present bool, got, want mat.Matrix) {
	t.Helper()
	if present != wanted {
		t.Fatalf("%s: present = %v, want %v", name, present, wanted)
	}
	if wanted {
		tm.Near(t, name, got, want, 1e-13)
	}
}

func rcond(m mat.Matrix) float64 { return 1 / (mat.Norm(m, 1) * mat.Norm(tm.Inverse(m), 1)) }

func TestGainMatchesTheFormulas(t *testing.T) {
	eachPosing(func(c posed) {
		factor := cholesky(c.weight).RawU()
		for formName, form := range c.formsOfR() {
			indefinite := formName == "LDL" && c.d == lqr.Continuous
			for set := lqr.OutputK; set < lqr.OutputMatrix; set++ {
				name := fmt.Sprintf("%s, %s, outputs %04b: ", c.name, formName, set)
				g := must(lqr.Gain(c.d, c.given, c.b, form.r, c.x, c.with(append(form.opts, lqr.WithOutputs(set))...)...))
				wanted := set
				if indefinite && set&lqr.OutputF != 0 {
					wanted = set&^lqr.OutputF | lqr.OutputK | lqr.OutputH
				}
				wantOutput(t, name+"K", wanted&lqr.OutputK != 0, g.K != nil, g.K, c.k)
				wantOutput(t, name+"H", wanted&lqr.OutputH != 0, g.H != nil, g.H, c.h)
				wantOutput(t, name+"F", wanted&lqr.OutputF != 0, g.F != nil, g.F, tm.Mul(c.h, tm.Inverse(factor)))
				wantOutput(t, name+"Product", wanted&lqr.OutputProduct != 0, g.Product != nil, g.Product, c.oriented(c.product))
				wantOutput(t, name+"C", !indefinite, g.Factorization == lqr.FactorizationCholesky, g.C, factor)
				wantOutput(t, name+"LDL", indefinite, g.Factorization == lqr.FactorizationLDL, g.LDL, c.weight)
				var conditioned mat.Matrix = c.weight
				if form.factored {
					conditioned = factor
				}
				tm.Near(t, name+"RCond", scalar(g.RCond), scalar(rcond(conditioned)), 1e-12)
				if updated := form.factored && c.d == lqr.Discrete; updated != (g.XFactorization == lqr.FactorizationCholesky) {
					t.Errorf("%sX's factorization is %v", name, g.XFactorization)
				}
			}
		}

		scaledData := c.with(lqr.WithPrescaled(), lqr.WithFactoredR(factor), lqr.WithCrossWeight(tm.Mul(c.l, tm.Inverse(factor))))
		g := must(lqr.Gain(c.d, c.given, tm.Mul(c.b, tm.Inverse(factor)), nil, c.x, scaledData...))
		tm.Near(t, c.name+", prescaled K", g.K, c.k, 1e-13)
		tm.Near(t, c.name+", prescaled F", tm.Mul(g.F, factor), c.h, 1e-13)
		tm.Near(t, c.name+", prescaled H", g.H, g.F, 0)
	})
}

// checkResidual crosses sign, precision and output set, for one way to give the quadratic term.
func (c *posed) checkResidual(t *testing.T, name string, b, r mat.Matrix, term ...lqr.Option) {
	t.Helper()
	quadratic, feedback := tm.Mul(c.h, c.k), tm.Mul(c.b, c.k)
	norms := lqr.Norms{Linear: tm.Norm(c.linear), Quadratic: tm.Norm(quadratic), Constant: tm.Norm(c.q)}
	sum := 2*norms.Linear + norms.Quadratic + norms.Constant
	if c.d == lqr.Discrete {
		norms.Descriptor = tm.Norm(tm.Mul(c.e.T(), c.x, c.e))
		sum += norms.Descriptor - norms.Linear
	}
	for variant := range 4 * 7 {
		set, sign, opts := lqr.OutputMatrix*lqr.Output(1+variant/4), -1.0, c.with(term...)
		if variant&1 != 0 {
			sign, opts = 1, append(opts, lqr.WithPlusSign())
		}
		if variant&2 != 0 {
			opts = append(opts, lqr.WithExtendedPrecision())
		}
		label := fmt.Sprintf("%s, %s, variant %d: ", c.name, name, variant)
		got, want := must(lqr.Residual(c.d, c.given, b, c.q, r, c.x, append(opts, lqr.WithOutputs(set))...)), tm.Add(c.rest, tm.Scale(sign, quadratic))
		if (got.Matrix != nil) != (set&lqr.OutputMatrix != 0) || got.Matrix != nil && tm.Norm(tm.Sub(got.Matrix, want)) > 1e-13*sum {
			t.Errorf("%sMatrix is %v, want %v", label, got.Matrix, want)
		}
		if loop := c.oriented(tm.Add(c.a, tm.Scale(sign, feedback))); (got.ClosedLoop != nil) != (set&lqr.OutputClosedLoop != 0) ||
			got.ClosedLoop != nil && tm.Norm(tm.Sub(got.ClosedLoop, loop)) > 1e-13*(tm.Norm(c.a)+tm.Norm(feedback)) {
			t.Errorf("%sClosedLoop is %v, want %v", label, got.ClosedLoop, loop)
		}
		wantNorms := lqr.ResidualResult{Norms: norms, Relative: tm.Norm(want) / sum}
		if set&lqr.OutputNorms == 0 {
			wantNorms = lqr.ResidualResult{}
		}
		got.Matrix, got.ClosedLoop = nil, nil
		if diff := cmp.Diff(wantNorms, *got, cmpopts.EquateApprox(1e-11, 0)); diff != "" {
			t.Errorf("%s%s", label, diff)
		}
	}
}

func TestResidualMatchesTheFormulas(t *testing.T) {
	eachPosing(func(c posed) {
		for name, form := range c.formsOfR() {
			c.checkResidual(t, name, c.b, form.r, form.opts...)
		}
		for _, set := range []lqr.Output{lqr.OutputK, lqr.OutputF, lqr.OutputProduct, lqr.OutputK | lqr.OutputH | lqr.OutputProduct} {
			c.checkResidual(t, "WithGain", c.b, c.r, lqr.WithGain(must(lqr.Gain(c.d, c.given, c.b, c.r, c.x, c.with(lqr.WithOutputs(set))...))))
		}
		inverse := tm.Inverse(cholesky(c.weight).RawU())
		d := tm.Mul(c.b, inverse)
		c.checkResidual(t, "TermHK", c.b, nil, lqr.WithQuadratic(lqr.TermHK(c.h, c.k)))
		c.checkResidual(t, "TermF", nil, nil, lqr.WithQuadratic(lqr.TermF(tm.Mul(c.h, inverse), d)))
		if !c.withL {
			c.checkResidual(t, "TermD", nil, nil, lqr.WithQuadratic(lqr.TermD(d)))
			c.checkResidual(t, "TermG", nil, nil, lqr.WithQuadratic(lqr.TermG(tm.Mul(d, d.T()))))
			c.checkResidual(t, "WithG", nil, nil, lqr.WithG(c.g()))
			c.k.Zero()
			c.checkResidual(t, "no input", nil, nil)
		}
	})
}

func TestResidualUsesTheGainItIsGiven(t *testing.T) {
	o := scalar(1)
	got := must(lqr.Residual(lqr.Discrete, o, o, o, nil, o, lqr.WithGain(&lqr.GainResult{K: scalar(3), H: scalar(5), Product: scalar(7)})))
	tm.Near(t, "1 + 7 − 1 − 5·3", got.Matrix, scalar(-8), 0)
	wantError(t, failure(lqr.Residual(lqr.Discrete, o, o, o, o, o, lqr.WithGain(nil))), lqr.ErrShape, "WithGain")
	wantError(t, failure(lqr.Residual(lqr.Discrete, o, o, o, o, o, lqr.WithGain(&lqr.GainResult{K: zeros(2, 2)}))), lqr.ErrShape, "K of WithGain")
}

func TestExtendedResidualAtASolution(t *testing.T) {
	eachPlant(5, 2, func(_ tm.Rand, p plant) {
		s := must(p.solve())
		want, _ := p.exact().Evaluate(tm.Exact(s.X))
		got := must(lqr.Residual(p.d, p.a, p.b, p.q, p.r, s.X, p.options(lqr.WithExtendedPrecision())...))
		tm.Near(t, "residual", got.Matrix, want.Round(), 1e-11)
		tm.Near(t, "the Solution's own", scalar(s.Residual), scalar(got.Relative), 1e-3)
	})
}

func TestFactoredGainNeverFormsTheSum(t *testing.T) {
	one, b, d := scalar(1), mat.NewDense(1, 2, []float64{1, 1}), tm.Diagonal(1e-9, 1e-9)
	tm.Near(t, "BK", tm.Mul(b, must(lqr.Gain(lqr.Discrete, one, b, nil, one, lqr.WithFactoredR(d))).K), one, 1e-15)
	wantError(t, failure(lqr.Gain(lqr.Discrete, one, b, tm.Mul(d, d), one)), lqr.ErrSingular, "R + BᵀXB", "WithFactoredR")
}

func TestFactoredGainIsMoreAccurate(t *testing.T) {
	for seed := range uint64(10) {
		rng := tm.NewRand(seed)
		p, x, d := randomPlant(rng, lqr.Discrete, 3, 5, false, false), rng.Definite(3), tm.Scale(1e-6, rng.Normal(6, 5))
		exact := p.exact()
		exact.R = tm.Exact(d).T().Times(tm.Exact(d))
		_, want := exact.Evaluate(tm.Exact(x))
		factored := tm.Error(must(lqr.Gain(p.d, p.a, p.b, nil, x, lqr.WithFactoredR(d))).K, want.Round())
		formed := tm.Error(must(lqr.Gain(p.d, p.a, p.b, exact.R.Round(), x)).K, want.Round())
		if !(factored < 1e-8 && 1e3*factored < formed) {
			t.Errorf("errors: %.2g factored, %.2g formed", factored, formed)
		}
	}
}
