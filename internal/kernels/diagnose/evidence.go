package diagnose

import (
	"math"
	"math/cmplx"

	"github.com/riccati/riccati/internal/kernels/dense"
	"github.com/riccati/riccati/internal/kernels/equation"
	"github.com/riccati/riccati/internal/kernels/lyapunov"
)

// Evidence is how well the data bear out a verdict.
type Evidence uint8

// The grades of evidence, weakest first.
const (
	// None says that nothing was found.
	None Evidence = iota
	// Normwise says that a small change in the norm of the balanced data would
	// make the verdict true. That proves nothing where entries differ in size.
	Normwise
	// Vague says that rounding would make the verdict true, but also its like at
	// points far away: the data are too ill-conditioned to tell.
	Vague
	// Sufficient says that a relative change of hiddenDistance in each entry makes it true.
	Sufficient
	// Firm says that rounding does, so that a search for a solution is not worth its time.
	Firm
)

const (
	// hiddenDistance is the relative change in each entry that a verdict may assume.
	hiddenDistance = 1e-12
	// roundingDistance is the change that a few operations in float64 explain.
	roundingDistance = 1e-14
	// contrast is how much worse a point far away must fit, for the fit at λ to mean something.
	contrast = 1e3
	// maxRescalings caps the search for a vector whose small entries are accurate too.
	maxRescalings = 4
)

// freedom says where the search for evidence may move λ.
type freedom uint8

const (
	fixed freedom = iota
	alongBoundary
	anywhere
)

// claim says that M(λ) = base − λ·slope − λ̄·mirror has a null vector z. By the
// theorem of Oettli and Prager, the least relative change in each entry that makes
// a given z one is the largest ratio of |M·z| to |M|·|z| over the rows.
type claim struct {
	// mirror may be absent.
	base, slope, mirror dense.Matrix
	// allowance, if present, is added to |M|.
	allowance dense.Matrix
	region    lyapunov.Region
}

// fit is how nearly a claim holds.
type fit struct {
	lambda   complex128
	distance float64
}

// grade fits the claim near λ, and compares that with its fit at the far point.
func (c *claim) grade(w *dense.Workspace, lambda, far complex128, moves freedom) (complex128, Evidence) {
	best := c.fitNear(w, lambda, moves)
	switch {
	case !(best.distance <= hiddenDistance):
		return lambda, None
	case far != lambda && c.fitNear(w, far, fixed).distance <= contrast*max(best.distance, dense.Eps/2):
		return best.lambda, Vague
	case best.distance > roundingDistance:
		return best.lambda, Sufficient
	}
	return best.lambda, Firm
}

// fitNear looks for the z, and the λ nearby, that need the least change. Each pass
// measures z in units of the last one's entries, which resolves the small ones.
func (c *claim) fitNear(w *dense.Workspace, lambda complex128, moves freedom) fit {
	const leastUnit = 1e-12 // of the largest entry, for one that may be noise
	defer w.Release(w.Mark())
	best, units := fit{lambda, math.Inf(1)}, w.Floats(c.base.Cols)
	for j := range units {
		units[j] = 1
	}
	for mark, pass := w.Mark(), 0; pass < maxRescalings && !w.Stopped(); pass++ {
		trial := c.trialAt(w, lambda, units)
		if distance := trial.leastDistance(w); distance < best.distance {
			best = fit{lambda, distance}
		}
		if best.distance <= roundingDistance/4 {
			break
		}
		lambda = c.improve(w, &trial, lambda, units, moves)
		for j := range units {
			units[j] *= max(trial.size(j), leastUnit)
		}
		w.Release(mark)
	}
	return best
}

// trial is M(λ) = re + i·im and its bound |M|, with scaled rows and columns, and
// the vector that it maps to the least. z has the real part above the imaginary.
type trial struct {
	re, im, bound, z dense.Matrix
	rowUnits         []float64
}

func (c *claim) trialAt(w *dense.Workspace, lambda complex128, units []float64) trial {
	rows, cols := c.base.Rows, c.base.Cols
	t := trial{bound: w.Abs(c.base), z: w.Zeros(2, cols), rowUnits: w.Floats(rows)}
	t.re, t.im = c.varying(w, -lambda)
	t.re.Add(1, c.base)
	for _, m := range [...]dense.Matrix{c.slope, c.mirror} {
		if m.Present() {
			t.bound.Add(cmplx.Abs(lambda), w.Abs(m))
		}
	}
	if c.allowance.Present() {
		t.bound.Add(1, c.allowance)
	}
	t.bound.MulVec(t.rowUnits, units)
	for i, sum := range t.rowUnits {
		t.rowUnits[i] = dense.UnitScale(sum)
	}
	for _, m := range [...]dense.Matrix{t.re, t.im, t.bound} {
		m.ScaleSides(nil, m, units)
		m.ScaleSides(t.rowUnits, m, nil)
	}
	defer w.Release(w.Mark())
	system := w.Clone(t.re)
	if imag(lambda) != 0 {
		system = w.Matrix(2*rows, 2*cols)
		system.View(0, 0, rows, cols).Copy(t.re)
		system.View(0, cols, rows, cols).Scaled(-1, t.im)
		system.View(rows, 0, rows, cols).Copy(t.im)
		system.View(rows, cols, rows, cols).Copy(t.re)
	}
	_, z := w.NullVector(system)
	for part := range z.Rows / cols {
		t.z.RowRange(part, part+1).Transpose(z.RowRange(part*cols, (part+1)*cols))
	}
	t.z.Scaled(1/t.z.MaxAbs(), t.z)
	return t
}

// varying returns the parts of λ·slope + λ̄·mirror.
func (c *claim) varying(w *dense.Workspace, lambda complex128) (re, im dense.Matrix) {
	re, im = w.Matrix(c.base.Rows, c.base.Cols), w.Matrix(c.base.Rows, c.base.Cols)
	re.Scaled(real(lambda), c.slope)
	im.Scaled(imag(lambda), c.slope)
	if c.mirror.Present() {
		re.Add(real(lambda), c.mirror)
		im.Add(-imag(lambda), c.mirror)
	}
	return re, im
}

func (t *trial) size(j int) float64 { return math.Hypot(t.z.At(0, j), t.z.At(1, j)) }

// rowTimes returns row i of re + i·im times z.
func rowTimes(re, im dense.Matrix, i int, z dense.Matrix) (sum complex128) {
	for j := range re.Cols {
		sum += complex(re.At(i, j), im.At(i, j)) * complex(z.At(0, j), z.At(1, j))
	}
	return sum
}

// leastDistance tries z as it is, and then without the entries that may be noise
// in the place of an exact zero.
func (t *trial) leastDistance(w *dense.Workspace) float64 {
	z, sizes, bounds := w.Clone(t.z), w.Floats(t.z.Cols), w.Floats(t.re.Rows)
	least := math.Inf(1)
	for _, noise := range [...]float64{0, 1e-14, 1e-9} {
		for j := range sizes {
			sizes[j] = t.size(j)
			if sizes[j] <= noise {
				sizes[j] = 0
				z.ColRange(j, j+1).Zero()
			}
		}
		t.bound.MulVec(bounds, sizes)
		var worst float64
		for i, bound := range bounds {
			worst = max(worst, dense.Ratio(cmplx.Abs(rowTimes(t.re, t.im, i, z)), bound))
		}
		if worst < least {
			least = worst
		}
	}
	return least
}

// improve takes a Newton step on ‖M(λ)·z‖, which is a cone around the true λ.
func (c *claim) improve(w *dense.Workspace, t *trial, lambda complex128, units []float64, moves freedom) complex128 {
	if moves == fixed || moves == alongBoundary && imag(lambda) == 0 {
		return lambda
	}
	direction := complex(1, 0)
	if moves == alongBoundary {
		direction = c.region.Tangent(lambda)
	}
	re, im := c.varying(w, direction)
	re.ScaleSides(t.rowUnits, re, units)
	im.ScaleSides(t.rowUnits, im, units)
	var squares, overlap complex128
	for i := range re.Rows {
		residual := rowTimes(t.re, t.im, i, t.z)
		squares += cmplx.Conj(residual) * residual
		overlap += cmplx.Conj(residual) * rowTimes(re, im, i, t.z)
	}
	moved := lambda + squares/overlap
	if moves == alongBoundary {
		moved = c.region.Project(lambda + direction*complex(real(squares)/real(overlap), 0))
	}
	// A step to the other side of the boundary would prove another claim.
	crosses := moves == anywhere && c.region.Contains(moved) != c.region.Contains(lambda)
	if cmplx.IsNaN(moved) || cmplx.IsInf(moved) || crosses {
		return lambda
	}
	return moved
}

// eigenvectorClaim says that (a, e) has an eigenvector that c, which may be absent, maps to zero.
func eigenvectorClaim(w *dense.Workspace, region lyapunov.Region, a, e, c dense.Matrix) claim {
	n := a.Rows
	m := claim{base: w.Zeros(n+c.Rows, n), slope: w.Zeros(n+c.Rows, n), region: region}
	m.base.RowRange(0, n).Copy(a)
	m.slope.RowRange(0, n).AddOrIdentity(1, e)
	if c.Present() {
		m.base.RowRange(n, n+c.Rows).Copy(c)
	}
	return m
}

// boundaryClaim says that the equation's pencil has an eigenvalue on the boundary.
// There it is equivalent to this Hermitian matrix, so a change can keep its structure:
//
//	[    −G      A − λE  B ]
//	[ (A − λE)ᴴ    Q     L ]
//	[    Bᵀ        Lᵀ    R ]
func boundaryClaim(w *dense.Workspace, p *equation.Problem, region lyapunov.Region) claim {
	n, m := p.A.Rows, p.B.Cols
	c := claim{base: w.Zeros(2*n+m, 2*n+m), slope: w.Zeros(2*n+m, 2*n+m), region: region}
	reach, plant, dual, weights := c.base.Split(n)
	if p.G.Present() {
		reach.Scaled(-1, p.G)
	}
	plant.ColRange(0, n).Copy(p.A)
	if m > 0 {
		plant.ColRange(n, n+m).Copy(p.B)
	}
	dual.Transpose(plant)
	mark := w.Mark()
	weights.Copy(p.JointWeight(w).Hi)
	w.Release(mark)
	c.slope.View(0, n, n, n).AddOrIdentity(1, p.E)
	c.mirror = w.Transposed(c.slope)
	return c
}

// farShare is how far the point of contrast lies from λ, as a share of the spectrum's extent.
const farShare = 0.1

// farFrom returns a point of contrast for λ among the eigenvalues.
func farFrom(lambda complex128, values lyapunov.Eigenvalues) complex128 {
	var extent float64
	for k := range values.Re {
		if distance := cmplx.Abs(values.At(k) - lambda); dense.IsFinite(distance) {
			extent = max(extent, distance)
		}
	}
	return lambda + complex(farShare*extent, 0)
}
