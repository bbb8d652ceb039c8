package design

import (
	"github.com/riccati/riccati/internal/kernels/dd"
	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
)

// Shift is the change of variables x ← e^(rate·t)·x. A cost that counts e^(2·rate·t)
// times at the time t becomes an ordinary one, with the same X and K. A positive
// rate asks for decay, and a negative one discounts. The zero value changes nothing.
type Shift struct {
	// offset is added to continuous poles, and factor multiplies discrete ones.
	offset, factor dd.Real
}

// Discount returns the shift for a cost that counts βᵗ times.
func Discount(beta float64) Shift { return Shift{dd.Log(beta).Scale(0.5), dd.Of(beta).Sqrt()} }

// Decay returns the shift that makes every mode decay as e^(−αt).
func Decay(alpha float64) Shift { return Shift{dd.Of(alpha), dd.Exp(dd.Of(alpha))} }

// Apply returns the shifted problem, in double-double.
func (s Shift) Apply(w *dense.Workspace, p equation.Problem) (equation.Problem, equation.Failure) {
	if s.offset.Hi == 0 {
		return p, equation.Failure{}
	}
	n, plant := p.A.Rows, p.Plant(w)
	if p.Discrete {
		plant.Times(s.factor)
		p.G = w.Clone(p.G)
		p.G.Scaled(s.factor.Mul(s.factor).Hi, p.G)
	} else {
		a, offset := plant.View(0, 0, n, n), w.WideCopy(dense.Wide{Hi: w.OrIdentity(p.E, n)})
		offset.Times(s.offset)
		w.WideAdd(&a, 1, &offset)
	}
	p.SetPlant(plant, n)
	return p, equation.RequireFinite(plant.Hi, p.G)
}

// Undo gives the outcome the closed loop or the eigenvalue of the real plant p.
func (s Shift) Undo(w *dense.Workspace, p *equation.Problem, r *equation.Result, f equation.Failure) equation.Failure {
	switch {
	case s.offset.Hi == 0:
	case f.Failed() && p.Discrete:
		return f.MovedTo(f.Eigenvalue() / complex(s.factor.Hi, 0))
	case f.Failed():
		return f.MovedTo(f.Eigenvalue() - complex(s.offset.Hi, 0))
	case !p.G.Present():
		r.ClosedLoop.Copy(closedLoop(w, p, r.K).Hi)
	case p.Discrete:
		r.ClosedLoop.Scaled(1/s.factor.Hi, r.ClosedLoop)
	default:
		r.ClosedLoop.AddOrIdentity(-s.offset.Hi, p.E)
	}
	return f
}

// undoUpdate gives the filter's gain for the real sensors.
func (s Shift) undoUpdate(u Update) {
	if s.offset.Hi != 0 {
		u.Mt.Scaled(s.factor.Hi, u.Mt)
	}
}

// closedLoop returns A − BK in double-double.
func closedLoop(w *dense.Workspace, p *equation.Problem, k dense.Matrix) dense.Wide {
	loop := w.WideCopy(p.WideA())
	if b := p.WideB(); b.Hi.Present() {
		w.WideMulAdd(&loop, -1, &b, &dense.Wide{Hi: k}, dense.AB)
	}
	return loop
}
