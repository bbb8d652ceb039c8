package doubling

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// A Map of spread γ takes a pole λ to a distance of about 2γ·Re λ/(γ² + |λ|²) from the
// unit circle, and the steps of a run count the halvings of the least such distance.
// So the best γ lies midway, on a logarithmic scale, between the slowest pole and the
// fastest. In discrete time λ stands for the pole's distance from one.
//
// The estimates here decide only how long a run takes.

const (
	// probedOrder is the order from which probeSlowest costs less than it saves.
	probedOrder = 17
	// overstated is the factor by which slowestState usually lies above the slowest pole.
	overstated = 3
	// leastShare bounds the spread from below, as a share of the fast poles' size.
	leastShare = 1e-7
)

// spread returns the one that suits the closed loop's poles, whose typical size is fast.
func (t *triple) spread(w *dense.Workspace, discrete bool, fast float64) float64 {
	defer w.Release(w.Mark())
	if discrete && !t.sampledFast() {
		return fast
	}
	a, bias := t.A, 2.0
	if discrete {
		a, fast = w.Clone(a), min(fast, 1)
		a.AddDiagonal(-1)
	} else {
		// Fast poles that are lightly damped need the spread nearer to themselves.
		bias = 1 / math.Sqrt(t.damping(fast))
	}
	var slow float64
	if a.Rows < probedOrder {
		slow = t.slowestState(a) / overstated
	} else {
		slow = t.probeSlowest(w, a)
	}
	if middle := math.Sqrt(bias*slow) * math.Sqrt(fast); middle < fast {
		return max(middle, leastShare*fast)
	}
	return fast
}

// sampledFast reports whether the states of a discrete plant mostly keep their value over a
// step. If they do not, a Map would slow too many of the poles.
func (t *triple) sampledFast() bool {
	const leaning = 0.25
	var kept float64
	for i := range t.A.Rows {
		if own := t.A.At(i, i); math.Abs(own) < 1 {
			kept += own
		} else {
			kept += math.Copysign(1, own)
		}
	}
	return kept > leaning*float64(t.A.Rows)
}

// damping estimates the mean of |Re λ| over fast, from the traces of A and GQ.
func (t *triple) damping(fast float64) float64 {
	var own, feedback float64
	for i := range t.A.Rows {
		own += t.A.At(i, i)
		feedback += math.Abs(t.reach(i) * t.Q.At(i, i))
	}
	return min(1, (math.Abs(own)+math.Sqrt(feedback))/(float64(t.A.Rows)*fast))
}

// reach returns G's diagonal entry i.
func (t *triple) reach(i int) (sum float64) {
	if !t.Factor.Present() {
		return t.G.At(i, i)
	}
	for k := range t.Factor.Rows {
		sum += t.Factor.At(k, i) * t.Factor.At(k, i)
	}
	return sum
}

// slowestState returns the least rate of any one state, by its row and column in the
// Hamiltonian matrix. It misses a pole that is slow through cancellation.
func (t *triple) slowestState(a dense.Matrix) float64 {
	least := math.Inf(1)
	for i := range a.Rows {
		inflow, outflow := math.Abs(t.reach(i)), math.Abs(t.Q.At(i, i))
		for j, v := range a.Row(i) {
			inflow += math.Abs(v)
			outflow += math.Abs(a.At(j, i))
		}
		if rate := inflow * outflow; rate < least {
			least = rate
		}
	}
	return math.Sqrt(least)
}

// probeSlowest estimates the slowest pole by inverse iteration on the Hamiltonian
// matrix, with a positive diagonal D in the place of Q:
//
//	[ A   −G  ] [x]   [f]        y = −(G + AD⁻¹Aᵀ)⁻¹·(f + AD⁻¹g)
//	[ −D  −Aᵀ ] [y] = [g]        x = −D⁻¹·(g + Aᵀy)
func (t *triple) probeSlowest(w *dense.Workspace, a dense.Matrix) float64 {
	const leastCost = 1e-8 // the share of the largest that stands for a cost of zero
	n := a.Rows
	cheapness, largest := w.Floats(n), 0.0
	for i := range cheapness {
		largest = max(largest, math.Abs(t.Q.At(i, i)))
	}
	for i := range cheapness {
		cheapness[i] = 1 / max(math.Abs(t.Q.At(i, i)), leastCost*largest)
	}
	carried, inverse := w.Transposed(a), w.Matrix(n, n)
	carried.ScaleSides(cheapness, carried, nil)
	if t.Factor.Present() {
		w.Mul(t.G, t.Factor, t.Factor, dense.AtB|dense.Symmetric)
	}
	w.Gemm(inverse, 1, t.G, 1, a, carried, dense.Symmetric)
	if !w.Invert(inverse) {
		return 0
	}
	vectors := w.Matrix(3, n)
	vectors.FillRandom(1)
	x, y, sum := vectors.Row(0), vectors.Row(1), vectors.Row(2)
	// The poles come in pairs ±λ, so it takes two steps to show their size.
	twoSteps := func() float64 {
		for range 2 {
			for i, c := range cheapness {
				y[i] *= c
			}
			a.MulVec(sum, y)
			for i := range sum {
				sum[i], x[i] = -sum[i]-x[i], -y[i]
			}
			inverse.MulVec(y, sum)
			carried.MulVec(sum, y)
			for i := range x {
				x[i] -= sum[i]
			}
		}
		return vectors.RowRange(0, 2).Norm()
	}
	first := twoSteps()
	return math.Sqrt(first / twoSteps())
}
