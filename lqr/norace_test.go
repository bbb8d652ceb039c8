//go:build !race

package lqr_test

// instrumented says that the race detector is on, which allocates.
const instrumented = false
