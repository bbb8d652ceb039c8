// Package horizon solves the Riccati recursion of a finite horizon.
package horizon

import (
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Step returns the cost and the gain of a stage, given the cost from the next one on.
func Step(w *dense.Workspace, stage *equation.Problem, next dense.Matrix) (x, k dense.Matrix, _ equation.Failure) {
	e := equation.Evaluation{X: dense.Wide{Hi: next}, Precision: dense.Extended, SkipClosedLoop: true}
	if failure := e.Evaluate(w, stage); failure.Failed() {
		return x, k, failure
	}
	w.WideAdd(&e.Residual, 1, &e.X) // the DARE's residual is the recursion's change
	return e.Residual.Hi, e.K.Hi, equation.RequireFinite(e.Residual.Hi, e.K.Hi)
}
