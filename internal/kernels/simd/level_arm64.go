//go:build !purego

package simd

func available() []Level { return []Level{NEON, Portable} }
