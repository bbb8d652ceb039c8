//go:build race

package lqr_test

const instrumented = true
