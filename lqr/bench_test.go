package lqr_test

import (
	"fmt"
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

func BenchmarkHorizon(b *testing.B) {
	for _, size := range plants.HorizonSizes() {
		h, opts := plants.NewHorizon(size[0], size[1], 50), []lqr.Option{lqr.WithoutRefinement()}
		b.Run(fmt.Sprint(size[0]), func(b *testing.B) {
			var solver lqr.Solver
			var policy lqr.Policy
			for b.Loop() {
				if err := h.Solve(&solver, &policy, opts...); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkGradient is read against BenchmarkDefault.
func BenchmarkGradient(b *testing.B) {
	for _, p := range plants.All(12, 100) {
		var s lqr.Solution
		if err := p.Solve(new(lqr.Solver), &s); err != nil {
			b.Fatal(err)
		}
		b.Run(p.String(), func(b *testing.B) {
			for b.Loop() {
				must(must(lqr.Differentiate(p.Domain, p.A, p.B, p.Q, p.R, s.X)).Reverse(s.X, s.K))
			}
		})
	}
}
