package lqr

import "github.com/riccati/riccati/internal/kernels/equation"

// Explain words a failure that no input is known to cause on every platform.
func Explain(reason equation.Reason) error {
	return wording{vocabulary: &regulatorWords}.explain(reason.Failure())
}
