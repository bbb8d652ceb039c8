package lqr

import "github.com/riccati/riccati/internal/document"

// The keys in this file are the stored format of docs/storing.md, and never change.

func (s *Solution) write(w *document.Writer) {
	w.Key("X").Symmetric(s.X)
	w.Key("K").Dense(s.K)
	w.Key("ClosedLoop").Dense(s.ClosedLoop)
	w.Key("E").Dense(s.e)
	w.Key("Residual").Number(s.Residual)
	w.Key("ErrorEstimate").Number(s.ErrorEstimate)
	w.Key("Method").Int(int(s.Method))
	w.Key("Iterations").Int(s.Iterations)
	w.Key("Refinements").Int(s.Refinements)
	w.Key("Unreachable").Int(s.Unreachable)
}

func (s *Solution) read(r *document.Reader) {
	s.X = r.Symmetric(r.Key("X"))
	s.K = r.Dense(r.Key("K"))
	s.ClosedLoop = r.Dense(r.Key("ClosedLoop"))
	s.e = r.Dense(r.Key("E"))
	s.Residual = r.Number(r.Key("Residual"))
	s.ErrorEstimate = r.Number(r.Key("ErrorEstimate"))
	s.Method = Method(r.Int(r.Key("Method")))
	s.Iterations = r.Int(r.Key("Iterations"))
	s.Refinements = r.Int(r.Key("Refinements"))
	s.Unreachable = r.Int(r.Key("Unreachable"))
}

func (s *Solution) check(a *agreement) {
	a.shape("X", s.X, &a.states, &a.states)
	a.shape("K", s.K, &a.inputs, &a.states)
	a.shape("ClosedLoop", s.ClosedLoop, &a.states, &a.states)
	a.shape("E", s.e, &a.states, &a.states)
}

func (e *Estimator) write(w *document.Writer) {
	w.Key("P").Symmetric(e.P)
	w.Key("L").Dense(e.L)
	w.Key("M").Dense(e.M)
	w.Key("Posterior").Symmetric(e.Posterior)
}

func (e *Estimator) read(r *document.Reader) {
	e.P = r.Symmetric(r.Key("P"))
	e.L = r.Dense(r.Key("L"))
	e.M = r.Dense(r.Key("M"))
	e.Posterior = r.Symmetric(r.Key("Posterior"))
}

func (e *Estimator) check(a *agreement) {
	a.shape("P", e.P, &a.states, &a.states)
	a.shape("L", e.L, &a.states, &a.outputs)
	a.shape("M", e.M, &a.states, &a.outputs)
	a.shape("Posterior", e.Posterior, &a.states, &a.states)
}

func (s *StateSpace) write(w *document.Writer) {
	w.Key("A").Dense(s.A)
	w.Key("B").Dense(s.B)
	w.Key("C").Dense(s.C)
	w.Key("D").Dense(s.D)
}

func (s *StateSpace) read(r *document.Reader) {
	s.A = r.Dense(r.Key("A"))
	s.B = r.Dense(r.Key("B"))
	s.C = r.Dense(r.Key("C"))
	s.D = r.Dense(r.Key("D"))
}

func (s *StateSpace) check(a *agreement) {
	a.shape("A", s.A, &a.states, &a.states)
	a.shape("B", s.B, &a.states, &a.inputs)
	a.shape("C", s.C, &a.outputs, &a.states)
	a.shape("D", s.D, &a.outputs, &a.inputs)
}

func (s *Schedule) write(w *document.Writer) {
	document.WriteList(w.Key("K"), s.K, w.Dense)
	document.WriteList(w.Key("X"), s.X, w.Symmetric)
}

func (s *Schedule) read(r *document.Reader) {
	s.K = document.ReadList(r, r.Key("K"), r.Dense)
	s.X = document.ReadList(r, r.Key("X"), r.Symmetric)
}

func (s *Schedule) check(a *agreement) {
	a.stages(s.K, s.X, nil, nil)
}

func (p *Policy) write(w *document.Writer) {
	document.WriteList(w.Key("K"), p.K, w.Dense)
	document.WriteList(w.Key("Feedforward"), p.Feedforward, w.Vector)
	document.WriteList(w.Key("X"), p.X, w.Symmetric)
	document.WriteList(w.Key("Linear"), p.Linear, w.Vector)
	document.WriteList(w.Key("Constant"), p.Constant, w.Number)
}

func (p *Policy) read(r *document.Reader) {
	p.K = document.ReadList(r, r.Key("K"), r.Dense)
	p.Feedforward = document.ReadList(r, r.Key("Feedforward"), r.Vector)
	p.X = document.ReadList(r, r.Key("X"), r.Symmetric)
	p.Linear = document.ReadList(r, r.Key("Linear"), r.Vector)
	p.Constant = document.ReadList(r, r.Key("Constant"), r.Number)
}

func (p *Policy) check(a *agreement) {
	a.length("Feedforward", len(p.Feedforward), len(p.K))
	a.length("Linear", len(p.Linear), len(p.X))
	a.length("Constant", len(p.Constant), len(p.X))
	a.stages(p.K, p.X, p.Feedforward, p.Linear)
}
