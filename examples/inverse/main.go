// Inverse recovers the weights behind a given gain: it descends the gradient of
// ‖K(Q) − K*‖² in the diagonal of Q, which Differentiate and Reverse provide.
package main

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/riccati/riccati/examples/internal/chart"
	"github.com/riccati/riccati/examples/internal/sim"
	"github.com/riccati/riccati/lqr"
)

// A chain of two masses and springs, pushed at one end.
var (
	a = mat.NewDense(4, 4, []float64{0, 0, 1, 0, 0, 0, 0, 1, -2, 1, 0, 0, 1, -1, 0, 0})
	b = mat.NewDense(4, 1, []float64{0, 0, 1, 0})
	r = sim.Diagonal(1)
)

// weight returns the Q whose diagonal has the given logarithms, and so is positive.
func weight(logs []float64) *mat.DiagDense {
	q := mat.NewDiagDense(len(logs), nil)
	for i, v := range logs {
		q.SetDiag(i, math.Exp(v))
	}
	return q
}

// misfit returns ½‖K − target‖² and its gradient in the logarithms.
func misfit(logs []float64, target mat.Matrix) (value float64, slope []float64, err error) {
	q := weight(logs)
	sol, err := lqr.Regulator(lqr.Continuous, a, b, q, r)
	if err != nil {
		return 0, nil, err
	}
	derivative, err := lqr.Differentiate(lqr.Continuous, a, b, q, r, sol.X)
	if err != nil {
		return 0, nil, err
	}
	var difference mat.Dense
	difference.Sub(sol.K, target)
	gradient, err := derivative.Reverse(nil, &difference)
	if err != nil {
		return 0, nil, err
	}
	for i := range logs {
		slope = append(slope, gradient.Q.At(i, i)*q.At(i, i))
	}
	norm := mat.Norm(&difference, 2)
	return norm * norm / 2, slope, nil
}

func run(c *chart.Chart) error {
	hidden := []float64{2, 8, 0.5, 3}
	expert, err := lqr.Regulator(lqr.Continuous, a, b, sim.Diagonal(hidden...), r)
	if err != nil {
		return err
	}
	c.Title, c.Abscissa = "Recovering the diagonal of Q from a gain", "gradient evaluations"
	evaluations := 0.0
	problem := optimize.Problem{
		Func: func(logs []float64) float64 {
			value, _, err := misfit(logs, expert.K)
			if err != nil {
				return math.Inf(1) // the line search then takes a shorter step
			}
			return value
		},
		Grad: func(dst, logs []float64) {
			value, slope, _ := misfit(logs, expert.K) // called only where Func has succeeded
			copy(dst, slope)
			c.Add("log₁₀ of the misfit", "misfit", evaluations, math.Log10(value))
			for i, v := range logs {
				c.Add("weight", fmt.Sprint("state ", i+1), evaluations, math.Exp(v))
			}
			evaluations++
		},
	}
	limits := &optimize.Settings{GradientThreshold: 1e-10, MajorIterations: 500}
	result, err := optimize.Minimize(problem, make([]float64, len(hidden)), limits, &optimize.BFGS{})
	if err != nil {
		return err
	}
	found := weight(result.X).RawBand().Data
	fmt.Printf("hidden weights %g, found %.6f in %d steps\n", hidden, found, result.MajorIterations)
	if !floats.EqualApprox(found, hidden, 1e-5) {
		return errors.New("the weights were not recovered")
	}
	return nil
}

func main() { sim.Main(run) }
