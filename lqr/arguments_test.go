package lqr_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// unreadable is a user's matrix type whose entries must not be read.
type unreadable struct{ rows, cols int }

func (u unreadable) Dims() (rows, cols int) { return u.rows, u.cols }
func (u unreadable) At(_, _ int) float64    { panic("read") }
func (u unreadable) T() mat.Matrix          { return mat.Transpose{Matrix: u} }

// signature is a function of 2×2 matrices, with their names. A star marks a
// symmetric one, and a question mark one that may be nil.
type signature struct {
	names []string
	call  func(m []mat.Matrix) error
}

func signatures() map[string]signature {
	const d = lqr.Discrete
	stage := func(m []mat.Matrix) []lqr.Stage { return []lqr.Stage{{A: m[0], B: m[1], Q: m[2], R: m[3]}} }
	i := tm.Scale(0.5, tm.Identity(2))
	return map[string]signature{
		"CARE":     {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.CARE(m[0], m[1], m[2], m[3])) }},
		"DARE":     {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.DARE(m[0], m[1], m[2], m[3])) }},
		"Gain":     {[]string{"a", "b", "r*", "x*"}, func(m []mat.Matrix) error { return failure(lqr.Gain(d, m[0], m[1], m[2], m[3])) }},
		"Pencil":   {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.Pencil(d, m[0], m[1], m[2], m[3])) }},
		"Schur":    {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.OrderedSchur(d, m[0], m[1], m[2], m[3])) }},
		"Lyapunov": {[]string{"a", "q*"}, func(m []mat.Matrix) error { return failure(lqr.Lyapunov(d, m[0], m[1])) }},
		"LDL":      {[]string{"r*"}, func(m []mat.Matrix) error { return failure(lqr.FactorizeLDL(m[0])) }},
		"Kalman":   {[]string{"a", "c", "w*", "v*"}, func(m []mat.Matrix) error { return failure(lqr.Kalman(d, m[0], m[1], m[2], m[3])) }},
		"Noise":    {[]string{"a", "w*"}, func(m []mat.Matrix) error { return failure(lqr.DiscretizeNoise(m[0], m[1], 1)) }},
		"Sampled":  {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.Sampled(m[0], m[1], m[2], m[3], 1)) }},
		"Spectral": {[]string{"a", "b", "c", "dd"}, func(m []mat.Matrix) error { return failure(lqr.SpectralFactor(d, m[0], m[1], m[2], m[3])) }},
		"Residual": {[]string{"a", "b", "q*", "r*", "x*"}, func(m []mat.Matrix) error { return failure(lqr.Residual(d, m[0], m[1], m[2], m[3], m[4])) }},
		"Condition": {[]string{"a", "b", "q*", "r*", "x*"}, func(m []mat.Matrix) error {
			return failure(lqr.Condition(d, m[0], m[1], m[2], m[3], m[4]))
		}},
		"Discretize":  {[]string{"a", "b?"}, func(m []mat.Matrix) error { _, _, err := lqr.Discretize(m[0], m[1], 1); return err }},
		"Integrators": {[]string{"a", "b", "c"}, func(m []mat.Matrix) error { _, _, err := lqr.AddIntegrators(d, m[0], m[1], m[2]); return err }},
		"Horizon": {[]string{"stage 0: A", "stage 0: B", "stage 0: Q*", "stage 0: R*", "terminal*"}, func(m []mat.Matrix) error {
			return failure(lqr.FiniteHorizon(stage(m), m[4]))
		}},
		"Regulator":  {[]string{"a", "b", "q*", "r*"}, func(m []mat.Matrix) error { return failure(lqr.Regulator(d, m[0], m[1], m[2], m[3])) }},
		"HInfinity":  {[]string{"a", "b", "q*", "r*", "w"}, func(m []mat.Matrix) error { return failure(lqr.HInfinity(d, m[0], m[1], m[2], m[3], m[4], 9)) }},
		"LeastGamma": {[]string{"a", "b", "q*", "r*", "w"}, func(m []mat.Matrix) error { return failure(lqr.LeastGamma(d, m[0], m[1], m[2], m[3], m[4])) }},
		"Reference":  {[]string{"a", "b", "c", "k"}, func(m []mat.Matrix) error { return failure(lqr.ReferenceGain(d, m[0], m[1], m[2], m[3])) }},
		"LQG": {[]string{"a", "b", "c", "k"}, func(m []mat.Matrix) error {
			return failure(lqr.LQG(d, m[0], m[1], m[2], m[3], &lqr.Estimator{L: i}))
		}},
		"Delay":   {[]string{"a", "b"}, func(m []mat.Matrix) error { _, _, err := lqr.AddInputDelay(m[0], m[1], 1); return err }},
		"Delayed": {[]string{"a", "b"}, func(m []mat.Matrix) error { _, _, err := lqr.DiscretizeDelayed(m[0], m[1], 1, 0.5); return err }},
		"Differentiate": {[]string{"a", "b", "q*", "r*", "x*"}, func(m []mat.Matrix) error {
			return failure(lqr.Differentiate(d, m[0], m[1], m[2], m[3], m[4]))
		}},
		"WithOutputWeight": {[]string{"c of WithOutputWeight", "d of WithOutputWeight?"}, func(m []mat.Matrix) error {
			return failure(lqr.Regulator(d, i, i, i, i, lqr.WithOutputWeight(m[0], m[1])))
		}},
		"options": {[]string{"e of WithE", "l of WithCrossWeight", "c of WithFactoredQ", "d of WithFactoredR", "g of WithG*", "x0 of WithInitialGuess*"},
			func(m []mat.Matrix) error {
				return failure(lqr.CARE(tm.Scale(-9, i), i, nil, nil, lqr.WithE(m[0]), lqr.WithCrossWeight(m[1]), lqr.WithFactoredQ(m[2]),
					lqr.WithFactoredR(m[3]), lqr.WithG(m[4]), lqr.WithInitialGuess(m[5])))
			}},
		"WithNoiseInput": {[]string{"g of WithNoiseInput"}, func(m []mat.Matrix) error { return failure(lqr.Kalman(d, i, i, i, i, lqr.WithNoiseInput(m[0]))) }},
		"TermHK": {[]string{"h of TermHK", "k of TermHK"}, func(m []mat.Matrix) error {
			return failure(lqr.Residual(d, i, i, i, nil, i, lqr.WithQuadratic(lqr.TermHK(m[0], m[1]))))
		}},
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	bad := []struct {
		matrix mat.Matrix
		kind   error
		words  []string
	}{
		{nil, lqr.ErrShape, nil},
		{(*mat.Dense)(nil), lqr.ErrShape, nil},
		{(*mat.Cholesky)(nil), lqr.ErrShape, nil},
		{(*lqr.LDL)(nil), lqr.ErrShape, nil},
		{(*mat.Dense)(nil).T(), lqr.ErrShape, nil},
		{&mat.Dense{}, lqr.ErrShape, nil},
		{unreadable{-1, -1}, lqr.ErrShape, nil},
		{unreadable{2, 2}, lqr.ErrShape, nil},
		{zeros(3, 4), lqr.ErrShape, []string{"3×4"}},
		{square(1, 0, 0, math.NaN()), lqr.ErrNotFinite, []string{"NaN", "(1, 1)"}},
		{square(math.Inf(-1), 0, 0, 1), lqr.ErrNotFinite, []string{"-Inf", "(0, 0)"}},
		{square(1, 1e-6, 0, 1), lqr.ErrNotSymmetric, []string{"1e-06"}},
	}
	for function, s := range signatures() {
		t.Run(function, func(t *testing.T) {
			good := slices.Repeat([]mat.Matrix{tm.Scale(0.5, tm.Identity(2))}, len(s.names))
			wantError(t, s.call(good), nil)
			for k, marked := range s.names {
				marked, optional := strings.CutSuffix(marked, "?")
				name, symmetric := strings.CutSuffix(marked, "*")
				for _, b := range bad {
					if optional && b.matrix == nil {
						continue
					}
					if args := slices.Clone(good); symmetric || !errors.Is(b.kind, lqr.ErrNotSymmetric) {
						args[k] = b.matrix
						wantError(t, s.call(args), b.kind, append(b.words, "lqr: "+name+" ")...)
					}
				}
			}
		})
	}
}

func TestTooLargeIsRefusedBeforeAnyWork(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, s := range signatures() {
		if !strings.Contains(s.names[0], " of ") {
			wantError(t, s.call(slices.Repeat([]mat.Matrix{unreadable{8193, 8193}}, len(s.names))), lqr.ErrTooLarge, "8193")
		}
	}
	huge := unreadable{8192, 8192}
	wantError(t, failure(lqr.DARE(huge, unreadable{8192, math.MaxInt}, huge, huge)), lqr.ErrTooLarge, "b is")
	wantError(t, failure(lqr.Lyapunov(lqr.Discrete, huge, nil, lqr.WithFactoredQ(unreadable{math.MaxInt, 8192}))), lqr.ErrTooLarge, "WithFactoredQ")
	wantError(t, failure(lqr.Gain(lqr.Discrete, huge, huge, huge, nil)), lqr.ErrShape, "x is")
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<20 {
		t.Errorf("the refusals allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	o, d := scalar(1), lqr.Discrete
	care := func(opts ...lqr.Option) error { return failure(lqr.CARE(o, o, o, o, opts...)) }
	residual := func(r mat.Matrix, opts ...lqr.Option) error { return failure(lqr.Residual(d, o, o, o, r, o, opts...)) }
	term := lqr.WithQuadratic(lqr.TermD(o))
	for words, err := range map[string]error{
		"option 0 is nil":                     care(nil),
		"r contradicts WithFactoredR":         care(lqr.WithFactoredR(o)),
		"q contradicts WithFactoredQ":         care(lqr.WithFactoredQ(o)),
		"contradict WithSpectral":             care(lqr.WithSpectral(o, o)),
		"WithMethod got Method(9)":            care(lqr.WithMethod(9)),
		"WithMaxIterations got 0":             care(lqr.WithMaxIterations(0)),
		"WithWorkers got -1":                  care(lqr.WithWorkers(-1)),
		"WithPencilTolerance got NaN":         care(lqr.WithPencilTolerance(math.NaN())),
		"WithContext got nil":                 care(lqr.WithContext(nil)), //nolint:staticcheck // the mistake under test
		"WithTrace got nil":                   care(lqr.WithTrace(nil)),
		"needs discrete time":                 care(lqr.WithInverseSymplectic()),
		"WithInitialGuess contradicts":        care(lqr.WithInitialGuess(o), lqr.WithMethod(lqr.MethodSchur)),
		"WithPencilTolerance contradicts":     care(lqr.WithPencilTolerance(0.1), lqr.WithMethod(lqr.MethodDoubling)),
		"CARE cannot honour WithPlusSign":     care(lqr.WithPlusSign()),
		"CARE cannot honour WithNoiseInput":   care(lqr.WithNoiseInput(o)),
		"WithG stands for b and r":            failure(lqr.DARE(o, o, o, o, lqr.WithG(o))),
		"WithCrossWeight needs b":             failure(lqr.DARE(o, nil, o, nil, lqr.WithG(o), lqr.WithCrossWeight(o))),
		"d is Domain(0)":                      failure(lqr.Gain(0, o, o, o, o)),
		"Gain cannot honour WithMarginal":     failure(lqr.Gain(d, o, o, o, o, lqr.WithMarginal())),
		"WithPrescaled needs":                 failure(lqr.Gain(d, o, o, o, o, lqr.WithPrescaled())),
		"outputs of Gain":                     failure(lqr.Gain(d, o, o, o, o, lqr.WithOutputs(lqr.OutputNorms))),
		"Lyapunov cannot honour WithG":        failure(lqr.Lyapunov(d, o, o, lqr.WithG(o))),
		"has no Schur form":                   failure(lqr.OrderedSchur(d, o, o, o, o, lqr.WithMethod(lqr.MethodNewton))),
		"WithPencilTolerance needs a pencil":  failure(lqr.OrderedSchur(d, o, o, o, o, lqr.WithPencilTolerance(0.1))),
		"outputs of Residual":                 residual(o, lqr.WithOutputs(0)),
		"r contradicts WithQuadratic":         residual(o, term),
		"zero Term":                           residual(nil, lqr.WithQuadratic(lqr.Term{})),
		"WithG contradicts WithQuadratic":     residual(nil, term, lqr.WithG(o)),
		"no room for WithCrossWeight":         residual(nil, term, lqr.WithCrossWeight(o)),
		"Kalman cannot honour WithTranspose":  failure(lqr.Kalman(d, o, o, o, o, lqr.WithTranspose())),
		"dt is 0":                             failure(lqr.Sampled(o, o, o, o, 0)),
		"dt is -1":                            failure(lqr.DiscretizeNoise(o, o, -1)),
		"dt is +Inf":                          failure(lqr.DiscretizeNoise(o, o, math.Inf(1))),
		"dt is NaN":                           failure(lqr.Sampled(o, o, o, o, math.NaN())),
		"FiniteHorizon cannot honour WithE; ": failure(lqr.FiniteHorizon(nil, o, lqr.WithE(o))),
	} {
		wantError(t, err, lqr.ErrOption, words)
	}
}

func TestAnyMatrixTypeIsRead(t *testing.T) {
	p := randomPlant(tm.NewRand(2), lqr.Discrete, 5, 1, false, false)
	p.r = scalar(2)
	want := must(p.solve())

	padded := tm.Scale(math.NaN(), zeros(9, 9))
	view := padded.Slice(2, 7, 3, 8).(*mat.Dense)
	view.Copy(p.a)
	upperOnly := mat.DenseCopyOf(p.q)
	upperOnly.Set(3, 1, math.NaN())
	roundedAsymmetric := mat.DenseCopyOf(p.q)
	roundedAsymmetric.Set(0, 1, p.q.At(0, 1)+1e-10)
	roundedAsymmetric.Set(1, 0, p.q.At(0, 1)-1e-10)
	for _, a := range []mat.Matrix{view, mat.DenseCopyOf(p.a.T()).T(), struct{ mat.Matrix }{p.a}} {
		for _, q := range []mat.Matrix{mat.NewSymDense(5, upperOnly.RawMatrix().Data), roundedAsymmetric} {
			tm.Near(t, "X", must(lqr.DARE(a, p.b.ColView(0), q, mat.NewDiagDense(1, []float64{2}))).X, want.X, 1e-15)
		}
	}
}
