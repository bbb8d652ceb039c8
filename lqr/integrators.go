package lqr

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/kernels/design"
)

var integratorsFunction = function{"AddIntegrators", 0, &regulatorWords}

// AddIntegrators appends to the plant one state for each row of c, which
// integrates (in discrete time, sums) the tracking error r − Cx:
//
//	continuous   Aa = [ A 0; −C 0 ]    Ba = [ B; 0 ]
//	discrete     Aa = [ A 0; −C I ]    Ba = [ B; 0 ]
//
// The reference r enters the new states alone, so it plays no part in the design.
// A gain that stabilizes the result holds Cx at r against constant disturbances.
//
// A discrete sum is the integral divided by the sample time dt. To weight the
// integral by q, weight the sum by q·dt².
func AddIntegrators(d Domain, a, b, c mat.Matrix) (aa, ba *mat.Dense, err error) {
	plant, err := value(compute(&integratorsFunction, d, nil, func(in *call, dst *StateSpace) error {
		n := in.order("a", a)
		in.shape("b", b, n, free)
		count := in.outputCount("c", c, n)
		p := load(in, &arguments{a: a, b: b, qOptional: true, rOptional: true})
		outputs := in.read("c", c, count, n)
		if in.err != nil {
			return in.err
		}
		dynamics, inputs := design.AddIntegrators(&in.work, &p, outputs)
		dst.A, dst.B = store(nil, dynamics), store(nil, inputs)
		return nil
	}))
	return plant.A, plant.B, err
}
