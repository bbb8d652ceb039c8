package lqr_test

import (
	"testing"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/lqr"
)

func benchmark(b *testing.B, opts ...lqr.Option) {
	for _, p := range plants.All(plants.Sizes()...) {
		b.Run(p.String(), func(b *testing.B) {
			var solver lqr.Solver
			var s lqr.Solution
			for b.Loop() {
				if err := p.Solve(&solver, &s, opts...); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(s.Iterations), "iterations")
			b.ReportMetric(float64(s.Refinements), "refinements")
		})
	}
}

func BenchmarkDefault(b *testing.B) { benchmark(b) }

func BenchmarkUnrefined(b *testing.B) { benchmark(b, lqr.WithoutRefinement()) }

func BenchmarkSchur(b *testing.B) {
	benchmark(b, lqr.WithoutRefinement(), lqr.WithMethod(lqr.MethodSchur))
}

func BenchmarkPencil(b *testing.B) {
	benchmark(b, lqr.WithoutRefinement(), lqr.WithMethod(lqr.MethodPencil))
}
