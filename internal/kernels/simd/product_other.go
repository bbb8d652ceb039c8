//go:build !(amd64 || arm64) || purego

package simd

func available() []Level { return []Level{Portable} }

// Multiply is its portable twin here.
func Multiply(p *Product) { multiplyPortable(p) }
