package lyapunov_test

import (
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

// rightSide returns the C for which the case's closed loop gives its X.
func rightSide(c *testeq.Case) dense.Matrix {
	image := tm.Add(tm.Mul(c.Loop.T(), c.X, c.E), tm.Mul(c.E.T(), c.X, c.Loop))
	if c.Discrete {
		image = tm.Sub(tm.Mul(c.Loop.T(), c.X, c.Loop), tm.Mul(c.E.T(), c.X, c.E))
	}
	return tm.View(tm.Scale(-0.5, tm.Add(image, image.T())))
}

func TestBothSolversFindX(t *testing.T) {
	testeq.Each(t, []int{1, 2, 7, 43}, func(t *testing.T, w *dense.Workspace, c *testeq.Case) {
		a, e, x := tm.View(c.Loop), c.Problem().E, rightSide(c)
		region := lyapunov.Region{Discrete: c.Discrete}
		if _, ok := lyapunov.Square(w, region, 0, a, e, x, lyapunov.Tolerance{Relative: 1e-14}); !ok {
			t.Fatal("squaring failed on a stable pencil")
		}
		tm.Near(t, "X by squaring", tm.Dense(x), c.X, 1e-12)

		spectrum, _ := lyapunov.SpectrumOf(w, a, e, lyapunov.AllVectors)
		x = rightSide(c)
		spectrum.Solve(w, c.Discrete, x)
		tm.Near(t, "X by the Schur form", tm.Dense(x), c.X, 1e-12)
	})
}

func TestSquaringProvesOnlyWhatIsTrue(t *testing.T) {
	basis := tm.NewRand(1).Orthogonal(5)
	for _, margin := range []float64{1e-2, 1e-7, 0, -1e-7} {
		for region, poles := range map[lyapunov.Region]*mat.Dense{
			{}:               tm.Diagonal(-margin, -1, -2, -3, -4),
			{Discrete: true}: tm.Diagonal(1-margin, 0.5, 0, -0.3, 0.2),
		} {
			var w dense.Workspace
			a := tm.View(tm.Mul(basis, poles, basis.T()))
			proof, ok := lyapunov.Square(&w, region, 0, a, dense.Matrix{}, dense.Matrix{}, lyapunov.Tolerance{})
			if ok != (margin > 0) || ok && !(0.1 < proof.Sensitivity*margin && proof.Sensitivity*margin < 1e3) {
				t.Errorf("%+v with the margin %g: stable %t, sensitivity %g", region, margin, ok, proof.Sensitivity)
			}
		}
	}
}

func TestCenterUndoesTheScatterOfAJordanBlock(t *testing.T) {
	var w dense.Workspace
	basis := tm.NewRand(2).Orthogonal(3)
	block := tm.Rows([]float64{2, 1, 0}, []float64{0, 2, 1}, []float64{0, 0, 2})
	a := tm.View(tm.Mul(basis, block, basis.T()))
	values, _ := lyapunov.EigenvaluesOf(&w, a, dense.Matrix{})
	center := values.Center(&w, 0, 1)
	distance, _ := lyapunov.LeastSingular(&w, a, dense.Matrix{}, dense.Matrix{}, center)
	if cmplx.Abs(center-2) > 1e-14 || distance > 1e-15 {
		t.Errorf("the center is %v, at the distance %g from singular", center, distance)
	}
}

func TestSylvesterEquation(t *testing.T) {
	for _, discrete := range []bool{false, true} {
		var w dense.Workspace
		rng := tm.NewRand(3)
		a, b, want := rng.Normal(7, 7), rng.Normal(4, 4), rng.Normal(7, 4)
		image := tm.Add(tm.Mul(a.T(), want), tm.Mul(want, b))
		if discrete {
			image = tm.Sub(tm.Mul(a.T(), want, b), want)
		}
		left, _ := lyapunov.SpectrumOf(&w, tm.View(a), dense.Matrix{}, lyapunov.RightVectors)
		right, _ := lyapunov.SpectrumOf(&w, tm.View(b), dense.Matrix{}, lyapunov.RightVectors)
		x := tm.View(tm.Scale(-1, image))
		lyapunov.SolveSylvester(&w, discrete, &left, &right, x, dense.Eps)
		tm.Near(t, "X", tm.Dense(x), want, 1e-12)
	}
}
