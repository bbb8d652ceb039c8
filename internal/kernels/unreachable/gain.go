package unreachable

import (
	"cmp"
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/diagnose"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Clean returns p without the noise through which the hidden modes are reached.
func (s *Split) Clean(w *dense.Workspace, p *equation.Problem) equation.Problem {
	clean := *p
	clean.SetPlant(s.cleanPlant(w, p), p.A.Rows)
	if p.G.Present() {
		projector := w.Product(s.Reached, s.Reached, dense.AtB)
		clean.G = w.Product(projector, w.Product(p.G, projector, dense.AB), dense.AB)
		clean.G.Symmetrize()
	}
	return clean
}

// cleanPlant returns [A B] less the part that drives the hidden amplitudes from outside.
func (s *Split) cleanPlant(w *dense.Workspace, p *equation.Problem) dense.Wide {
	n, plant := p.A.Rows, p.Plant(w)
	defer w.Release(w.Mark())
	drive := w.Product(s.Hidden, plant.Hi, dense.AB)
	leak := w.Product(w.Product(s.Hidden, Motion(w, p).Hi, dense.AB), s.Reached, dense.ABt)
	w.Mul(drive.ColRange(0, n), leak, s.Reached, dense.AB)
	w.WideMulAdd(&plant, -1, &dense.Wide{Hi: s.Hidden}, &dense.Wide{Hi: drive}, dense.AtB)
	return plant
}

// Damp returns the clean problem with the hidden modes moved into the region. That
// changes neither X nor K on the reached part, and keeps the caller's states.
func (s *Split) Damp(w *dense.Workspace, clean *equation.Problem, region lyapunov.Region) equation.Problem {
	const discretePull = 0.5
	damped, a := *clean, w.WideCopy(clean.WideA())
	damped.A, damped.ALo = a.Hi, a.Lo
	defer w.Release(w.Mark())
	pull := cmp.Or(s.scale/math.Sqrt(float64(a.Hi.Rows)), 1)
	if region.Discrete {
		pull = discretePull
	}
	own := restricted(w, Motion(w, clean).Hi, s.Hidden)
	own.AddDiagonal(region.Sign() * pull)
	hidden := dense.Wide{Hi: s.Hidden}
	change := w.Exact(dense.Wide{Hi: own}, hidden, dense.AB)
	w.WideMulAdd(&a, -1, &hidden, &change, dense.AtB)
	return damped
}

// Complete turns the damped problem's result into the limit for a long horizon. The
// block of X that couples the two parts solves a Sylvester equation, and gives the
// rest of K. Where the cost is infinite, X is left with a finite hidden block,
// which no gain depends on.
func (s *Split) Complete(w *dense.Workspace, clean *equation.Problem, r *equation.Result) equation.Failure {
	// Each pass gains the digits that a short sample time or slow poles leave.
	const passes = 3
	defer w.Release(w.Mark())
	x, empty := r.WideX(), s.Reached.Rows == 0
	reachedLoop, loopOK := s.spectrum(w, w.Clone(r.ClosedLoop), s.Reached)
	hiddenPlant, plantOK := s.spectrum(w, clean.A, s.Hidden)
	if !loopOK || !plantOK {
		return equation.NoSchurForm.Failure()
	}
	var e equation.Evaluation
	var step float64
	for mark, pass := w.Mark(), 0; ; pass++ {
		e = equation.Evaluation{X: x, Precision: dense.Extended, WideGain: true}
		if failure := e.Evaluate(w, clean); failure.Failed() {
			return failure
		}
		if pass == passes || empty {
			break
		}
		coupling := w.Product(w.Product(s.Reached, e.Residual.Hi, dense.AB), s.Hidden, dense.ABt)
		lyapunov.SolveSylvester(w, clean.Discrete, &reachedLoop, &hiddenPlant, coupling, s.floor())
		step = dense.Ratio(coupling.Norm(), x.Hi.Norm())
		half := w.Exact(dense.Wide{Hi: coupling}, dense.Wide{Hi: s.Hidden}, dense.AB)
		half = w.Exact(dense.Wide{Hi: s.Reached}, half, dense.AtB)
		w.WideAdd(&x, 1, &half)
		w.WideAddTransposed(&x, &half)
		w.Release(mark)
	}
	if !(step <= equation.Trusted) {
		return equation.Inaccurate.With(step)
	}
	r.K.Copy(e.K.Hi)
	r.ClosedLoop.Copy(e.ClosedLoop.Hi)
	r.Unreachable = s.Hidden.Rows
	r.Unbounded = !s.settleCost(w, clean, r)
	return equation.RequireFinite(r.X, r.K, r.ClosedLoop)
}

// floor is the least distance between two poles that is told from none.
func (s *Split) floor() float64 { return dense.Eps * cmp.Or(s.scale, 1) }

func (s *Split) spectrum(w *dense.Workspace, m, basis dense.Matrix) (lyapunov.Spectrum, bool) {
	if basis.Rows == 0 {
		return lyapunov.Spectrum{}, true
	}
	return lyapunov.SpectrumOf(w, restricted(w, m, basis), dense.Matrix{}, lyapunov.RightVectors)
}

// settleCost reports whether the cost has a finite limit, and if so makes it r.X.
// The closed loop settles on the motion in which the reached states follow the
// hidden ones. If that motion is free, the cost is that of the way there.
func (s *Split) settleCost(w *dense.Workspace, clean *equation.Problem, r *equation.Result) bool {
	settled, ok := s.settledMotion(w, clean.Discrete, r.ClosedLoop)
	if !ok || !isFree(w, clean, r, settled) {
		return false
	}
	away := w.Identity(r.X.Rows)
	w.MulAdd(away, -1, settled, s.Hidden, dense.AB)
	r.SetX(w.Congruence(dense.Wide{Hi: away}, r.WideX()))
	return true
}

// settledMotion returns the states for each hidden amplitude in the long run:
// Hiddenᵀ + Reachedᵀ·Π, where Ac₁₁·Π − Π·Ac₂₂ + Ac₁₂ = 0.
func (s *Split) settledMotion(w *dense.Workspace, discrete bool, loop dense.Matrix) (dense.Matrix, bool) {
	settled := w.Transposed(s.Hidden)
	if s.Reached.Rows == 0 {
		return settled, true
	}
	defer w.Release(w.Mark())
	motion := Motion(w, &equation.Problem{Discrete: discrete, A: loop}).Hi
	reached, reachedOK := s.spectrum(w, w.Transposed(motion), s.Reached)
	hidden, hiddenOK := s.spectrum(w, w.Negated(motion), s.Hidden)
	if !reachedOK || !hiddenOK {
		return settled, false
	}
	following := w.Product(w.Product(s.Reached, motion, dense.AB), s.Hidden, dense.ABt)
	lyapunov.SolveSylvester(w, false, &reached, &hidden, following, s.floor())
	w.MulAdd(settled, 1, s.Reached, following, dense.AtB)
	return settled, true
}

// isFree reports whether the settled motion costs nothing, up to the square of the model's noise.
func isFree(w *dense.Workspace, p *equation.Problem, r *equation.Result, settled dense.Matrix) bool {
	const noise = 8 * diagnose.NoiseReach
	n, m := p.A.Rows, p.B.Cols
	path := w.Matrix(n+m, settled.Cols) // the states above the inputs
	path.RowRange(0, n).Copy(settled)
	if m > 0 {
		w.Gemm(path.RowRange(n, n+m), 0, dense.Matrix{}, -1, r.K, settled, dense.AB)
	}
	weight := p.JointWeight(w)
	weighted := w.Exact(weight, dense.Wide{Hi: path}, dense.AB)
	cost := w.Exact(dense.Wide{Hi: path}, weighted, dense.AtB).Hi.Norm()
	if p.G.Present() { // G's feedback has a cost too
		feedback := w.Clone(p.A)
		feedback.Add(-1, r.ClosedLoop)
		if w.Product(feedback, settled, dense.AB).Norm() > noise*feedback.Norm()*settled.Norm() {
			return false
		}
	}
	scale := weight.Hi.Norm() * path.Norm()
	return weighted.Hi.Norm() <= noise*scale && cost <= noise*noise*scale*path.Norm()
}
