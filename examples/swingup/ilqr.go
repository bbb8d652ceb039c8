package main

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

const (
	states, steps = 4, 125
	dt            = 0.02 // s
)

var (
	// The cost of a step, and of the last state. The goal is zero: upright, at rest, in the middle.
	stateWeights, inputWeight = []float64{0.02, 0, 0, 0}, 0.002
	finalWeights              = []float64{20, 20, 100, 20}
)

// step is the cart-pole over dt.
func step(x, u []float64) []float64 {
	next := slices.Clone(x)
	sim.Plant(sim.CartPole).Step(next, u, dt)
	return next
}

// plan is a trajectory and its cost.
type plan struct {
	states [][]float64
	forces []float64
	cost   float64
}

// simulate runs the nonlinear plant from start under a feedback law.
func simulate(start []float64, law func(k int, x []float64) float64) plan {
	p := plan{states: [][]float64{start}}
	for k := range steps {
		x := p.states[k]
		force := law(k, x)
		p.cost += floats.Dot(x, weighted(stateWeights, x)) + inputWeight*force*force
		p.states, p.forces = append(p.states, step(x, []float64{force})), append(p.forces, force)
	}
	p.cost += floats.Dot(p.states[steps], weighted(finalWeights, p.states[steps]))
	return p
}

func weighted(weights, x []float64) []float64 {
	return floats.MulTo(make([]float64, len(x)), weights, x)
}

// follow returns the law that corrects the plan by a share of the policy's feedforward, and by its feedback.
func (p plan) follow(policy *lqr.Policy, share float64) func(int, []float64) float64 {
	return func(k int, x []float64) float64 {
		feedback := sim.Apply(policy.K[k], sim.Minus(x, p.states[k]))[0]
		return p.forces[k] + share*policy.Feedforward[k].AtVec(0) - feedback
	}
}

// expand returns the stages of the deviation from the plan. Their weights include the
// plant's own curvature, which speeds the last iterations but can leave no minimum.
func (p plan) expand() []lqr.AffineStage {
	stages, costate := make([]lqr.AffineStage, steps), weighted(finalWeights, p.states[steps])
	for k := steps - 1; k >= 0; k-- {
		x, u := p.states[k], p.forces[k:k+1]
		var curvature mat.SymDense
		pull := func(z []float64) float64 { return floats.Dot(costate, step(z[:states], z[states:])) }
		fd.Hessian(&curvature, pull, slices.Concat(x, u), &fd.Settings{Formula: fd.Central, Step: 1e-4})
		for i, weight := range append(slices.Clone(stateWeights), inputWeight) {
			curvature.SetSym(i, i, curvature.At(i, i)+weight)
		}
		joint, s := mat.DenseCopyOf(&curvature), &stages[k]
		s.A, s.B = sim.Plant(step).Linearize(x, u)
		s.Q, s.L = joint.Slice(0, states, 0, states), joint.Slice(0, states, states, states+1)
		s.R = sim.Diagonal(joint.At(states, states))
		s.StateLinear = mat.NewVecDense(states, weighted(stateWeights, x))
		s.InputLinear = mat.NewVecDense(1, []float64{inputWeight * u[0]})
		costate = sim.Apply(s.A.T(), costate)
		floats.Add(costate, weighted(stateWeights, x))
	}
	return stages
}

// optimizer is iLQR with a regularization that is added to each stage's R.
type optimizer struct {
	solver         lqr.Solver
	policy         lqr.Policy
	regularization float64
	refusals       int
}

const (
	leastRegularization, mostRegularization = 1e-9, 1e6
	growth                                  = 4
)

// backward finds the policy around the plan. It raises the regularization until no stage is refused.
func (o *optimizer) backward(p plan) error {
	stages, slope := p.expand(), mat.NewVecDense(states, weighted(finalWeights, p.states[steps]))
	for o.regularization < mostRegularization {
		damped := slices.Clone(stages)
		for k := range damped {
			damped[k].R = sim.Diagonal(stages[k].R.At(0, 0) + o.regularization)
		}
		err := o.solver.AffineHorizon(&o.policy, damped, sim.Diagonal(finalWeights...), slope, lqr.WithoutRefinement())
		var stage *lqr.StageError
		if !errors.As(err, &stage) || !errors.Is(err, lqr.ErrIndefinite) {
			return err
		}
		if o.refusals == 0 {
			fmt.Printf("stage %d has no minimum, so the regularization goes up\n", stage.Stage)
		}
		o.refusals++
		o.regularization *= growth
	}
	return errors.New("no regularization gives a minimum")
}

// optimize improves the plan until its cost stands still.
func (o *optimizer) optimize(p plan) (plan, error) {
	const maxIterations, leastGain, leastShare = 500, 1e-9, 1e-3
	o.regularization = leastRegularization
	for iteration := 1; iteration <= maxIterations; iteration++ {
		if err := o.backward(p); err != nil {
			return p, err
		}
		predictedGain := -o.policy.Constant[0]
		if predictedGain < leastGain*p.cost {
			fmt.Printf("%d iterations and %d refused passes leave the cost %.4f\n", iteration, o.refusals, p.cost)
			return p, nil
		}
		o.regularization *= growth
		for share := 1.0; share > leastShare; share /= 2 {
			if trial := simulate(p.states[0], p.follow(&o.policy, share)); trial.cost < p.cost {
				p = trial
				o.regularization = max(o.regularization/(growth*growth), leastRegularization)
				break
			}
		}
	}
	return p, errors.New("iLQR did not converge")
}
