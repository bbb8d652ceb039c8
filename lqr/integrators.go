package lqr

import "gonum.org/v1/gonum/mat"

// AddIntegrators appends to the plant one state for each row of c, which
// integrates (in discrete time, sums) the tracking error r − Cx:
//
//	continuous   Aa = [ A 0; −C 0 ]    Ba = [ B; 0 ]
//	discrete     Aa = [ A 0; −C I ]    Ba = [ B; 0 ]
//
// The reference r enters the new states alone, so it plays no part in the design.
// A gain that stabilizes the result holds Cx at r against constant disturbances.
func AddIntegrators(d Domain, a, b, c mat.Matrix) (aa, ba *mat.Dense, err error) {
	s := borrow()
	defer solvers.Put(s)
	call := &s.call
	call.begin("AddIntegrators", d, 0, nil)
	defer call.end()
	n := call.order("a", a)
	_, m := call.shape("b", b, n, free)
	p := call.outputCount("c", c, n)
	call.load(&arguments{a: a, b: b, qOptional: true, rOptional: true})
	outputs := call.read("c", c, p, n)
	if call.err != nil {
		return nil, nil, call.err
	}
	dynamics, inputs := call.work.Zeros(n+p, n+p), call.work.Zeros(n+p, m)
	plant, _, tracking, memory := dynamics.Split(n)
	plant.Copy(call.problem.A)
	tracking.Add(-1, outputs)
	if d == Discrete {
		memory.AddDiagonal(1)
	}
	if m > 0 {
		inputs.RowRange(0, n).Copy(call.problem.B)
	}
	return store(nil, dynamics), store(nil, inputs), nil
}
