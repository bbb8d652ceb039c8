package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// FeedbackRequest says what Feedback computes beyond H and the factorization of R̂.
type FeedbackRequest struct {
	// Where R̂ has no Cholesky factor, K stands in for F.
	K, F, Product bool
	// Prescaled says that B and L were multiplied by C⁻¹, and that p's R is R̂.
	Prescaled bool
}

// Feedback computes the gain at x in float64, and the RCond of its weight.
func Feedback(
	w *dense.Workspace, p *Problem, x dense.Matrix, request FeedbackRequest,
) (e Evaluation, rcond float64, failure Failure) {
	e.X.Hi, rcond = x, 1
	if p.B.Present() {
		e.Couple(w, p, &e.X, dense.Plain)
		if request.Prescaled {
			e.Ft = e.Ht.Hi
			failure = e.Adopt(w, p)
		} else {
			failure = e.Factor(w, p, x, false)
		}
		if failure.Failed() {
			return e, 0, failure
		}
		if request.K || request.F && !e.Ft.Present() {
			e.Solve(w) // only its polish can fail
		}
		rcond = e.RCond(w, p)
	}
	if request.Product {
		e.MultiplyX(w, p)
	}
	return e, rcond, RequireFinite(e.K.Hi, e.Product.Hi, e.Weight.C)
}
