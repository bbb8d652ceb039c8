package balance

import (
	"math"
	"slices"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

const (
	maxBalanceSweeps = 60
	// tolerated is the exponent of a scale factor too near one to be worth applying.
	tolerated = 2
	// maxExponent keeps the product of two scale factors in range.
	maxExponent = 510
	// missing is the exponent of zero, which is far enough down to lose every comparison.
	missing = -1 << 20
)

// balancer chooses units d for the states. It reduces the off-diagonal weight
// of the Hamiltonian matrix [A −G; −Q −Aᵀ] under diag(d, 1/d), which keeps its
// structure. G and Q are represented by their diagonals, reach and cost.
type balancer struct {
	saturates bool
	// coupling has the magnitudes off A's diagonal, and own the size of each state's own dynamics.
	coupling dense.Matrix
	own      []float64
	// inflows is room for the sums of its rows.
	inflows     []float64
	reach, cost []float64
	d, inverse  []float64
	// rate is the typical size of the dynamics: the target for a state that has
	// only inflow or only outflow, and so nothing to balance.
	rate float64
}

// balanceStates returns the units and the rate, or nil units where the problem
// is balanced already. p's E must be folded in.
func balanceStates(w *dense.Workspace, p *equation.Problem) (units []float64, rate float64) {
	n := p.A.Rows
	vectors := w.Floats(6 * n)
	b := balancer{coupling: w.Abs(p.A), own: vectors[4*n : 5*n], inflows: vectors[5*n:]}
	b.d, b.inverse, b.reach, b.cost = vectors[:n], vectors[n:2*n], vectors[2*n:3*n], vectors[3*n:4*n]
	var rest float64 // the entry on A's diagonal of a state that does not move
	if p.Discrete {
		rest = 1
	}
	for i := range n {
		b.d[i], b.inverse[i], b.own[i] = 1, 1, math.Abs(p.A.At(i, i)-rest)
		b.coupling.Set(i, i, 0)
		b.reach[i], b.cost[i] = 0, equation.DiagonalSize(p.Q.Hi, i)
		if p.G.Present() {
			b.reach[i] = equation.DiagonalSize(p.G, i)
		}
	}
	for j := range p.B.Cols {
		weight := 1 / equation.DiagonalSize(p.R.Hi, j)
		for i := range n {
			if v := p.B.At(i, j); v != 0 {
				b.reach[i] += v * (v * weight)
			}
			if p.Lt.Present() && dense.IsFinite(weight) {
				b.cost[i] += p.Lt.At(j, i) * (p.Lt.At(j, i) * weight)
			}
		}
	}
	b.saturates = p.Discrete && slices.Max(b.cost) > 0
	for sweep := range maxBalanceSweeps {
		largest := b.scaleCost()
		for i := range n {
			largest = max(largest, b.scaleState(i))
		}
		if sweep == 0 && largest <= tolerated {
			return nil, b.rate
		}
		if largest == 0 || w.Stopped() {
			break
		}
	}
	return b.d, b.rate
}

func exponent(x float64) int {
	if x == 0 {
		return missing
	}
	return dense.Exponent(x)
}

// weights returns state i's entries of G and Q in the present units. In
// discrete time X is at least Q however cheap the control, so G saturates.
func (b *balancer) weights(i int) (reach, cost float64) {
	reach, cost = b.reach[i]*b.inverse[i]*b.inverse[i], b.cost[i]*b.d[i]*b.d[i]
	if b.saturates && reach > 1 {
		reach = 1
	}
	return reach, cost
}

// flows returns the off-diagonal sums of row i and column i of |A| in the present units.
func (b *balancer) flows(i int) (in, out float64) {
	row, inverse := b.coupling.Row(i)[:len(b.d)], b.inverse[:len(b.d)]
	for j, d := range b.d {
		in += row[j] * d
		out += b.coupling.At(j, i) * inverse[j]
	}
	return in * b.inverse[i], out * b.d[i]
}

// move multiplies unit i by 2^e, within the range, and returns how far it went.
func (b *balancer) move(i, e int) int {
	if e == 0 {
		return 0
	}
	old := dense.Exponent(b.d[i])
	e = min(max(old+e, -maxExponent), maxExponent)
	b.d[i], b.inverse[i] = dense.Pow2(e), dense.Pow2(-e)
	return max(e-old, old-e)
}

// scaleCost moves all units together, which leaves A alone and trades G for Q.
func (b *balancer) scaleCost() (moved int) {
	var reach, cost, flow float64
	b.coupling.MulVec(b.inflows, b.d)
	for i, inflow := range b.inflows {
		g, q := b.weights(i)
		reach, cost, flow = reach+g, cost+q, flow+inflow*b.inverse[i]+b.own[i]
	}
	flow += math.Sqrt(reach) * math.Sqrt(cost)
	if !(flow > 0 && dense.IsFinite(flow)) {
		flow = float64(len(b.d))
	}
	b.rate = flow / float64(len(b.d))
	var e int
	switch {
	case reach > 0 && cost > 0:
		e = (exponent(reach) - exponent(cost)) / 4
	case reach > 0:
		e = (exponent(reach) - exponent(flow)) / 2
	case cost > 0:
		e = (exponent(flow) - exponent(cost)) / 2
	}
	for i := 0; e != 0 && i < len(b.d); i++ {
		moved = max(moved, b.move(i, e))
	}
	return moved
}

// scaleState finds the factor f at which the larger of outflow·f and cost·f²
// meets the larger of inflow/f and reach/f².
func (b *balancer) scaleState(i int) (moved int) {
	g, q := b.weights(i)
	inflow, outflow := b.flows(i)
	in, out, reach, cost := exponent(inflow), exponent(outflow), exponent(g), exponent(q)
	anchor := b.own[i]
	if anchor < dense.Eps*b.rate {
		anchor = b.rate
	}
	target := exponent(anchor)
	source, sink := max(in, reach) == missing, max(out, cost) == missing
	switch {
	case source && sink:
		return 0
	case source:
		return b.move(i, min((target-out)/2, (target-cost)/3))
	case sink && b.saturates:
		return b.move(i, max((in-target)/2, (reach-min(target, 0))/3))
	case sink:
		return b.move(i, max((in-target)/2, (reach-target)/3))
	}
	e := maxExponent
	if out != missing {
		e = max((in-out)/2, (reach-out)/3)
	}
	if cost != missing {
		e = min(e, max((in-cost)/3, (reach-cost)/4))
	}
	return b.move(i, e)
}
