//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// available lists the levels that this CPU has, best first.
func available() []Level {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA || !x.HasBMI2:
		return []Level{Portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return []Level{AVX512, AVX2, Portable}
	}
	return []Level{AVX2, Portable}
}
