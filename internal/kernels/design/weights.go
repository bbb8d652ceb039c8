package design

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/riccati"
)

// WeighOutputs returns p with its Q moved from the outputs y = Cx + Du to the states
// and inputs, in double-double. d may be absent.
func WeighOutputs(w *dense.Workspace, p equation.Problem, c, d dense.Matrix) equation.Problem {
	n, m := c.Cols, p.B.Cols
	if !d.Present() || m == 0 {
		p.Q = w.Congruence(dense.Wide{Hi: c}, p.Q)
		return p
	}
	outputs := w.Matrix(c.Rows, n+m)
	outputs.ColRange(0, n).Copy(c)
	outputs.ColRange(n, n+m).Copy(d)
	weighed := w.Congruence(dense.Wide{Hi: outputs}, p.Q)
	p.Q = dense.Wide{Hi: w.Zeros(n, n)}
	own := p.JointWeight(w)
	w.WideAdd(&weighed, 1, &own)
	p.SetWeights(weighed, n)
	return p
}

// Flaw names a weight that keeps a cost from having a minimum.
type Flaw uint8

// The flaws. All but SingularR are clearly indefinite.
const (
	Sound Flaw = iota
	IndefiniteQ
	IndefiniteR
	IndefiniteG
	IndefiniteJoint
	SingularR // in continuous time
)

// ClearlyIndefinite reports whether m is indefinite by more than rounding.
func ClearlyIndefinite(w *dense.Workspace, m dense.Matrix) bool {
	const slack = 1e-8 // what a few products in float64 or a printed table can leave
	return m.Finite() && !w.Semidefinite(m, slack) && !w.Stopped()
}

// FindFlaw checks each of p's weights, and then all together.
func FindFlaw(w *dense.Workspace, p *equation.Problem) Flaw {
	defer w.Release(w.Mark())
	switch {
	case ClearlyIndefinite(w, p.R.Hi):
		return IndefiniteR
	case ClearlyIndefinite(w, p.Q.Hi):
		return IndefiniteQ
	case ClearlyIndefinite(w, p.G):
		return IndefiniteG
	case p.Lt.Present() && ClearlyIndefinite(w, evenJointWeight(w, p)):
		return IndefiniteJoint
	case !p.Discrete && p.B.Present() && !definiteR(w, p):
		return SingularR
	}
	return Sound
}

// evenJointWeight returns [Q L; Lᵀ R] in units in which Q and R are of one size.
func evenJointWeight(w *dense.Workspace, p *equation.Problem) dense.Matrix {
	joint := p.JointWeight(w).Hi
	state, input := math.Sqrt(p.Q.Hi.MaxAbs()), math.Sqrt(p.R.Hi.MaxAbs())
	if state == 0 || input == 0 {
		return joint
	}
	units := w.Floats(joint.Rows)
	for i := range units {
		units[i] = dense.UnitScale(input)
		if i < p.A.Rows {
			units[i] = dense.UnitScale(state)
		}
	}
	return w.ScaledSides(units, joint, units)
}

func definiteR(w *dense.Workspace, p *equation.Problem) bool {
	defer w.Release(w.Mark())
	var gain equation.Gain
	failure := gain.Adopt(w, p)
	return !failure.Failed() && (gain.Weight.C.Present() || w.WideDefinite(p.R))
}

// Minimize is riccati.Solve for a problem without a flaw. It fails with
// IndefiniteWeight where R + BᵀXB is not positive definite.
func Minimize(w *dense.Workspace, p *equation.Problem, config *riccati.Config) (equation.Result, equation.Failure) {
	if !p.Discrete || !p.B.Present() || definiteR(w, p) {
		return riccati.Solve(w, p, config)
	}
	wide := *config
	wide.WideX = true
	result, failure := riccati.Solve(w, p, &wide)
	switch {
	case failure.Reason == equation.SingularWeight || failure.Reason == equation.SingularPencil:
		return result, failure.AsIndefinite()
	case !failure.Failed() && !w.WideDefinite(inputWeight(w, p, result.WideX())):
		return result, failure.AsIndefinite()
	}
	return result, failure
}

// inputWeight returns R + BᵀXB.
func inputWeight(w *dense.Workspace, p *equation.Problem, x dense.Wide) dense.Wide {
	weight := w.Congruence(p.WideB(), x)
	w.WideAdd(&weight, 1, &p.R)
	return weight
}
