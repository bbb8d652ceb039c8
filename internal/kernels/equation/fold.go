package equation

import "github.com/riccati/riccati/internal/kernels/dense"

// WithoutE returns p with E⁻¹A, E⁻¹B and E⁻¹GE⁻ᵀ, found in double-double. Its
// solution is EᵀXE, and its gain is the same.
func (p *Problem) WithoutE(w *dense.Workspace) (Problem, Failure) {
	folded := *p
	if !p.E.Present() {
		return folded, Failure{}
	}
	if _, failure := InvertE(w, p.E); failure.Failed() {
		return folded, failure
	}
	e := dense.Wide{Hi: p.E}
	plant, _ := w.WideSolve(e, p.Plant(w))
	folded.SetPlant(plant, p.A.Rows)
	if p.G.Present() {
		half, _ := w.WideSolve(e, dense.Wide{Hi: p.G})
		whole, _ := w.WideSolve(e, w.WideTransposed(half))
		folded.G = whole.Hi
	}
	folded.E, folded.EInverse = dense.Matrix{}, dense.Matrix{}
	return folded, RequireFinite(plant.Hi, folded.G)
}

// UnfoldWide turns y from the solution of WithoutE's problem into that of p.
func (p *Problem) UnfoldWide(w *dense.Workspace, y dense.Wide) {
	if !p.E.Present() {
		return
	}
	defer w.Release(w.Mark())
	et := dense.Wide{Hi: w.Transposed(p.E)}
	half, _ := w.WideSolve(et, y)
	x, _ := w.WideSolve(et, w.WideTransposed(half))
	w.WideSymmetrize(x)
	y.Assign(x)
}

// Plant returns [A B] in double-double.
func (p *Problem) Plant(w *dense.Workspace) dense.Wide {
	n, m := p.A.Rows, p.B.Cols
	plant := w.WideZeros(n, n+m)
	plant.View(0, 0, n, n).Assign(p.WideA())
	if m > 0 {
		plant.View(0, n, n, m).Assign(p.WideB())
	}
	return plant
}
