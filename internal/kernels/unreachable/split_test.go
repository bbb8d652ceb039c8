package unreachable_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
	"github.com/riccati/riccati/internal/kernels/unreachable"
	"github.com/riccati/riccati/internal/testeq"
	tm "github.com/riccati/riccati/internal/testmat"
)

func TestSplitFindsAPlantedJordanBlockUnderNoise(t *testing.T) {
	const n = 7
	for edge, region := range []lyapunov.Region{{}, {Discrete: true}} {
		var w dense.Workspace
		rng := tm.NewRand(uint64(edge))
		a, b, turn := rng.Normal(n, n), rng.Normal(n, 1), rng.Orthogonal(n)
		a.SetRow(0, []float64{float64(edge), 1, 0, 0, 0, 0, 0})
		a.SetRow(1, []float64{0, float64(edge), 0, 0, 0, 0, 0})
		b.Set(0, 0, 1e-10)
		b.Set(1, 0, -1e-10)
		a = tm.Add(tm.Mul(turn, a, turn.T()), tm.Scale(1e-10, rng.Normal(n, n)))
		p := testeq.Plain(region.Discrete, a, tm.Mul(turn, b), tm.Identity(n), tm.Identity(1))
		split := unreachable.Find(&w, p, p, region)
		if split.Hidden.Rows != 2 || split.Doubtful {
			t.Fatalf("got %d modes, doubtful %t", split.Hidden.Rows, split.Doubtful)
		}
		hidden, planted := tm.Dense(split.Hidden), turn.Slice(0, n, 0, 2)
		tm.Near(t, "the projector", tm.Mul(hidden.T(), hidden), tm.Mul(planted, planted.T()), 1e-8)

		clean := split.Clean(&w, p)
		tm.Near(t, "the clean reach", tm.Mul(hidden, tm.Dense(clean.B)), mat.NewDense(2, 1, nil), 1e-15)
		damped := split.Damp(&w, &clean, region)
		if again := unreachable.Find(&w, &damped, &damped, region); again.Hidden.Rows != 0 {
			t.Errorf("damping left %d modes", again.Hidden.Rows)
		}
	}
}
