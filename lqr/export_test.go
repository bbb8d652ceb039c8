package lqr

import "github.com/riccati/riccati/internal/kernels/riccati"

// Explain words a failure that no input is known to cause on every platform.
func Explain(reason riccati.Reason) error {
	c := call{words: &regulatorWords, failure: riccati.Failure{Reason: reason}}
	return c.explain()
}
