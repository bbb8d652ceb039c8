package lqr_test

import (
	"errors"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/equation"
	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// rows has a check for each row of a routine's table. The expected values are
// worked out by hand, mostly on scalar problems.
type rows map[string]func(*testing.T)

const (
	cont = lqr.Continuous
	disc = lqr.Discrete
)

// is checks that got holds the entries want.
func is(got mat.Matrix, want ...float64) func(*testing.T) {
	return func(t *testing.T) {
		if diff := cmp.Diff(want, mat.DenseCopyOf(got).RawMatrix().Data, cmpopts.EquateApprox(1e-13, 1e-14)); diff != "" {
			t.Error(diff)
		}
	}
}

func equal[Value any](got, want Value) func(*testing.T) {
	return func(t *testing.T) {
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func fails(err, kind error, words ...string) func(*testing.T) {
	return func(t *testing.T) { wantError(t, err, kind, words...) }
}

// upperOnly is the symmetric diag(x, y) with rubbish in its other triangle.
func upperOnly(x, y float64) mat.Symmetric { return mat.NewSymDense(2, []float64{x, 0, math.NaN(), y}) }

func sb02mdRows() rows {
	o, z, golden := scalar(1), scalar(0), (1+math.Sqrt(5))/2
	schur := func(d lqr.Domain, a, q mat.Matrix, opts ...lqr.Option) *lqr.SchurResult {
		return must(lqr.OrderedSchur(d, a, o, q, o, opts...))
	}
	lead := func(form *lqr.SchurResult) mat.Matrix { return form.S.Slice(0, 1, 0, 1) }
	a, g := square(0, 1, 0, 0), lqr.WithG(upperOnly(0, 1))
	example, small, heavy := must(lqr.OrderedSchur(cont, a, nil, upperOnly(1, 2), nil, g)), schur(cont, scalar(3), scalar(16)), schur(cont, z, scalar(0x1p40))
	hard := randomPlant(tm.NewRand(1), cont, 9, 2, false, false)
	var subspace *lqr.SubspaceError
	noGraph := failure(lqr.OrderedSchur(cont, o, z, o, o))
	errors.As(noGraph, &subspace)
	return rows{
		"DICO":       is(lead(small), -5),
		"HINV = 'D'": is(lead(schur(disc, o, o)), golden*golden),
		"HINV = 'I'": is(lead(schur(disc, o, o, lqr.WithInverseSymplectic())), 1/(golden*golden)),
		"UPLO":       is(scalar(mat.Det(example.S)), 1),
		"SCAL = 'G'": is(scalar(tm.Norm(heavy.S)), math.Sqrt2*0x1p20),
		"SCAL = 'N'": equal(schur(cont, z, scalar(0x1p40), lqr.WithoutScaling()).Scaling, []float64{1, 1}),
		"SORT":       is(lead(schur(cont, scalar(3), scalar(16), lqr.WithAntiStabilizing())), 5),
		"G":          is(lead(must(lqr.OrderedSchur(cont, scalar(3), nil, o, nil, lqr.WithG(scalar(16))))), -5),
		"X":          is(must(lqr.CARE(a, nil, upperOnly(1, 2), nil, g, lqr.WithMethod(lqr.MethodSchur))).X, 2, 1, 1, 2),
		"S, U":       is(tm.Mul(small.U, small.S, small.U.T()), 3, -1, -16, -3),
		"WR, WI":     is(scalar(real(schur(disc, o, o).Eigenvalues[0])), 1/(golden*golden)),
		"RCOND":      is(scalar(math.Round(100*example.RCond)), 31),
		"DWORK(2)":   equal(heavy.Scaling, []float64{0x1p-10, 0x1p10}),
		"DWORK(3)":   is(scalar(must(lqr.OrderedSchur(disc, tm.Diagonal(0.5, 0.125), nil, upperOnly(1, 1), nil, g)).FormRCond), 0.25),
		"INFO < 0":   fails(failure(lqr.OrderedSchur(0, o, o, o, o)), lqr.ErrOption),
		"INFO = 1":   fails(failure(lqr.OrderedSchur(disc, z, o, o, o)), lqr.ErrSingular, "the symplectic matrix needs A⁻¹"),
		"INFO = 2": fails(failure(lqr.OrderedSchur(cont, hard.a, hard.b, hard.q, hard.r, lqr.WithMaxIterations(1))),
			lqr.ErrNoConvergence, "the reduction to Schur form did not converge"),
		"INFO = 3": fails(lqr.Explain(equation.NoOrdering), lqr.ErrNoConvergence, "could not be reordered"),
		"INFO = 4": fails(failure(lqr.OrderedSchur(cont, z, o, scalar(-1), o)), lqr.ErrNoSolution, "eigenvalues lie on the wanted side"),
		"INFO = 5": func(t *testing.T) {
			wantError(t, noGraph, lqr.ErrSingular, "U₁₁ is singular")
			is(lead(subspace.Form), -1)(t)
		},
	}
}

func sb02oyRows() rows {
	o, two := scalar(1), scalar(2)
	// quotient is B⁻¹A, which a transformation from the left leaves alone.
	quotient := func(d lqr.Domain, b, q, r mat.Matrix, opts ...lqr.Option) mat.Matrix {
		pencil := must(lqr.Pencil(d, o, b, q, r, opts...))
		return tm.Mul(tm.Inverse(pencil.B), pencil.A)
	}
	twoInputs := func(r mat.Matrix, opts ...lqr.Option) (*lqr.PencilResult, error) {
		return lqr.Pencil(cont, o, zeros(1, 2), o, r, opts...)
	}
	direct := must(lqr.Pencil(cont, o, nil, two, nil, lqr.WithG(scalar(3))))
	return rows{
		"TYPE = 'O'":             is(quotient(cont, o, o, o), 1, -1, -1, -1),
		"TYPE = 'S'":             is(quotient(cont, nil, o, nil, lqr.WithSpectral(scalar(3), two)), 1, -2.25, -1, -1),
		"TYPE = 'S', FACT = 'B'": is(quotient(cont, nil, nil, nil, lqr.WithSpectral(scalar(3), two), lqr.WithFactoredQ(scalar(3))), 1, -2.25, -9, -1),
		"DICO":                   is(quotient(disc, o, o, o), 2, -1, -1, 1),
		"JOBB = 'B'":             is(quotient(cont, two, o, scalar(8)), 1, -0.5, -1, -1),
		"JOBB = 'G'":             is(quotient(cont, nil, o, nil, lqr.WithG(two)), 1, -2, -1, -1),
		"FACT = 'N'":             is(quotient(cont, o, two, two), 1, -0.5, -2, -1),
		"FACT = 'C'":             is(quotient(cont, o, nil, two, lqr.WithFactoredQ(two)), 1, -0.5, -4, -1),
		"FACT = 'D'":             is(quotient(cont, o, two, nil, lqr.WithFactoredR(two)), 1, -0.25, -2, -1),
		"FACT = 'B'":             is(quotient(cont, o, nil, nil, lqr.WithFactoredQ(two), lqr.WithFactoredR(two)), 1, -0.25, -4, -1),
		"UPLO":                   is(quotient(cont, column(1, 1).T(), o, upperOnly(1, 2)), 1, -1.5, -1, -1),
		"JOBL":                   is(quotient(cont, o, o, o, lqr.WithCrossWeight(scalar(3))), -2, -1, 8, 2),
		"JOBE":                   is(quotient(cont, o, o, o, lqr.WithE(two)), 0.5, -0.5, -0.5, -0.5),
		"TOL":                    fails(failure(twoInputs(upperOnly(1, 1e-3), lqr.WithPencilTolerance(0.01))), lqr.ErrSingular),
		"AF, BF":                 is(tm.Add(direct.A, tm.Scale(10, direct.B)), 11, -3, 2, -9),
		"DWORK(2)":               is(scalar(must(twoInputs(upperOnly(1, 1e-3))).RCond), 1e-3),
		"INFO < 0":               fails(failure(twoInputs(o)), lqr.ErrShape),
		"INFO = 1":               fails(failure(twoInputs(upperOnly(1, 0))), lqr.ErrSingular, "the extended pencil is singular"),
	}
}

func sg02ndRows() rows {
	o, two, i := scalar(1), scalar(2), tm.Identity(2)
	// With A = 3, B = 1, X = 5 and R = 4, H is 5 or 15, and R̂ is 4 or 9.
	gain := func(d lqr.Domain, r mat.Matrix, opts ...lqr.Option) *lqr.GainResult {
		return must(lqr.Gain(d, scalar(3), o, r, scalar(5), opts...))
	}
	four, factor, kh := scalar(4), lqr.WithFactoredR(two), lqr.WithOutputs(lqr.OutputK|lqr.OutputH)
	indefinite := gain(cont, scalar(-4), lqr.WithOutputs(lqr.OutputF))
	semidefinite := must(lqr.Gain(disc, i, i, nil, square(1, 1, 1, 1), lqr.WithFactoredR(i)))
	return rows{
		"DICO":                    is(gain(disc, four).K, 15.0/9),
		"JOBE":                    is(gain(cont, four, lqr.WithE(two)).K, 2.5),
		"JOB = 'K'":               is(gain(cont, four, lqr.WithOutputs(lqr.OutputK)).K, 1.25),
		"JOB = 'H'":               is(gain(disc, four, kh).H, 15),
		"JOB = 'F'":               is(tm.Add(gain(disc, four, lqr.WithOutputs(lqr.OutputF)).F, indefinite.K, indefinite.H), 5-1.25+5),
		"JOB = 'D'":               is(gain(disc, nil, factor, lqr.WithPrescaled(), kh).K, 7.5),
		"JOB = 'C'":               is(gain(cont, nil, factor, lqr.WithPrescaled(), lqr.WithOutputs(lqr.OutputF)).F, 5),
		"JOBX, XE":                is(gain(disc, four, lqr.WithOutputs(lqr.OutputProduct)).Product, 15),
		"FACT = 'N'":              is(gain(cont, four).K, 1.25),
		"FACT = 'D'":              is(gain(cont, nil, lqr.WithFactoredR(column(3, 4))).K, 0.2),
		"FACT = 'C'":              is(gain(disc, cholesky(four)).K, 15.0/9),
		"FACT = 'U', IPIV, RNORM": is(gain(disc, must(lqr.FactorizeLDL(scalar(-4)))).K, 15),
		"UPLO":                    is(must(lqr.Gain(cont, i, i, nil, upperOnly(1, 1), lqr.WithFactoredR(mat.NewTriDense(2, mat.Lower, []float64{1, 9, 1, 1}).T()))).K, 2, -1, -1, 1),
		"JOBL":                    is(gain(cont, four, lqr.WithCrossWeight(scalar(3))).K, 2),
		"TRANS":                   is(must(lqr.Gain(disc, square(0, 2, 0, 0), i, i, i, lqr.WithTranspose())).K, 0, 0, 1, 0),
		"R on exit":               is(tm.Add(gain(cont, indefinite.LDL).K, gain(disc, four).C), 3-1.25),
		"OUFACT(1)":               equal([]string{gain(cont, four).Factorization.String(), indefinite.Factorization.String()}, []string{"Cholesky", "LDL"}),
		"OUFACT(2)":               equal([]string{gain(disc, nil, factor).XFactorization.String(), semidefinite.XFactorization.String()}, []string{"Cholesky", "spectral"}),
		"DWORK(2)":                is(scalar(must(lqr.Gain(cont, i, i, upperOnly(1, 8), i)).RCond), 0.125),
		"DWORK(3:N+2)":            is(column(semidefinite.XEigenvalues...), 0, 2),
		"INFO < 0":                fails(failure(lqr.Gain(cont, o, o, o, i)), lqr.ErrShape),
		"INFO = i":                fails(failure(lqr.Gain(cont, i, i, square(1, 1, 1, 1), i)), lqr.ErrSingular, "number 0)"),
		"INFO = M+1":              fails(failure(lqr.Gain(cont, i, i, square(1, 1, 1, 1+0x1p-52), i)), lqr.ErrSingular, "e-17)"),
		"INFO = M+2":              fails(lqr.Explain(equation.NoSchurForm), lqr.ErrNoConvergence),
		"INFO = M+3":              fails(failure(lqr.Gain(disc, o, o, nil, scalar(-1), factor)), lqr.ErrIndefinite, "unfactored"),
	}
}

func sg02cwRows() rows {
	o, a, x, i := scalar(1), scalar(3), scalar(2), tm.Identity(2)
	// With A = 3, X = 2 and the rest one, the continuous residual is 12 − 4 + 1.
	residual := func(d lqr.Domain, opts ...lqr.Option) *lqr.ResidualResult {
		return must(lqr.Residual(d, a, o, o, o, x, opts...))
	}
	term := func(t lqr.Term) mat.Matrix {
		got := must(lqr.Residual(cont, a, o, o, nil, x, lqr.WithQuadratic(t)))
		return column(got.Matrix.At(0, 0), got.ClosedLoop.At(0, 0))
	}
	both, norms := residual(cont, lqr.WithOutputs(lqr.OutputMatrix|lqr.OutputClosedLoop)), residual(disc, lqr.WithE(scalar(5))).Norms
	return rows{
		"DICO":       is(residual(disc).Matrix, 18-2-12+1),
		"JOB = 'A'":  is(tm.Add(both.Matrix, both.ClosedLoop), 9+1),
		"JOB = 'R'":  is(residual(cont, lqr.WithOutputs(lqr.OutputMatrix)).Matrix, 9),
		"JOB = 'C'":  is(must(lqr.Residual(cont, a, o, nil, o, x, lqr.WithOutputs(lqr.OutputClosedLoop))).ClosedLoop, 1),
		"JOB = 'N'":  is(scalar(residual(cont).Relative), 9.0/17),
		"JOB = 'B'":  equal(residual(cont, lqr.WithOutputs(lqr.OutputMatrix|lqr.OutputNorms)).Norms, lqr.Norms{Linear: 6, Quadratic: 4, Constant: 1}),
		"JOBE":       is(residual(cont, lqr.WithE(x)).Matrix, 24-16+1),
		"FLAG":       is(residual(cont, lqr.WithPlusSign()).Matrix, 17),
		"JOBG = 'G'": is(term(lqr.TermG(a)), 13-12, 3-6),
		"JOBG = 'D'": is(term(lqr.TermD(a)), 13-36, 3-18),
		"JOBG = 'F'": is(term(lqr.TermF(a, x)), 13-9, 3-6),
		"JOBG = 'H'": is(term(lqr.TermHK(a, x)), 13-6, 3-2),
		"UPLO":       is(must(lqr.Residual(cont, i, nil, upperOnly(1, 2), nil, upperOnly(3, 4))).Matrix, 7, 0, 0, 10),
		"TRANS":      is(must(lqr.Residual(disc, square(0, 2, 0, 0), i, i, i, i, lqr.WithTranspose())).ClosedLoop, 0, 1, 0, 0),
		"M = 0":      is(must(lqr.Residual(disc, a, nil, o, nil, x)).Matrix, 18-2+1),
		"XE":         is(residual(disc, lqr.WithGain(must(lqr.Gain(disc, a, o, o, x, lqr.WithOutputs(lqr.OutputF|lqr.OutputProduct))))).Matrix, 5),
		"NORMS":      is(column(norms.Linear, norms.Quadratic, norms.Descriptor), 18, 12, 50),
		"INFO < 0":   fails(failure(lqr.Residual(cont, a, o, o, o, scalar(math.NaN()))), lqr.ErrNotFinite),
	}
}

func TestEveryRowOfTheSLICOTTables(t *testing.T) {
	text := string(must(os.ReadFile("../docs/migrating.md")))
	for routine, checks := range map[string]rows{"SB02MD": sb02mdRows(), "SB02OY": sb02oyRows(), "SG02ND": sg02ndRows(), "SG02CW": sg02cwRows()} {
		_, section, _ := strings.Cut(text, "### "+routine)
		_, table, _ := strings.Cut(section, "|---|---|\n")
		table, _, _ = strings.Cut(table, "\n\n")
		var documented []string
		for line := range strings.Lines(table) {
			documented = append(documented, strings.TrimSpace(strings.Split(line, "|")[1]))
		}
		if diff := cmp.Diff(slices.Sorted(slices.Values(documented)), slices.Sorted(maps.Keys(checks))); diff != "" {
			t.Errorf("%s: the table (-) and the checks (+) differ:\n%s", routine, diff)
		}
		for row, check := range checks {
			t.Run(routine+" "+row, check)
		}
	}
}
