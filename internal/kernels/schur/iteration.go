package schur

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

// iteration is the QR algorithm on a Hessenberg matrix of norm about one.
type iteration struct {
	Form
	w             *dense.Workspace
	sweeps, limit int
}

func (it *iteration) run() bool {
	t := it.T
	for hi, stalls := t.Rows-1, 0; hi > 0; {
		lo := UnreducedFrom(t, hi, stalls)
		if hi-lo < 2 {
			if lo < hi {
				it.standardize(lo)
			}
			hi, stalls = lo-1, 0
			continue
		}
		if it.sweeps >= it.limit || it.w.Stopped() {
			return false
		}
		stalls++
		switch {
		case stalls%StallPeriod == 0:
			distance := math.Abs(t.At(hi, hi-1)) + math.Abs(t.At(hi-1, hi-2))
			it.sweep(lo, hi, ExceptionalShifts(t.At(hi, hi), distance, stalls))
		case hi-lo < multishiftOrder || !it.multishift(lo, hi):
			it.sweep(lo, hi, FrancisShifts(t.At(hi-1, hi-1), t.At(hi-1, hi), t.At(hi, hi-1), t.At(hi, hi)))
		}
	}
	return true
}

// UnreducedFrom returns the first row of the unreduced block that ends at row
// hi of a Hessenberg matrix of norm about one, and zeroes the entry that cuts it
// off. An entry is negligible beside its diagonal neighbours, which respects
// grading; after many stalls, beside the whole matrix.
func UnreducedFrom(t dense.Matrix, hi, stalls int) int {
	floor := dense.NearSubnormal
	if stalls > 2*StallPeriod {
		floor = dense.Eps
	}
	below := math.Abs(t.At(hi, hi))
	for k := hi; k > 0; k-- {
		above := math.Abs(t.At(k-1, k-1))
		if math.Abs(t.At(k, k-1)) <= dense.Eps/2*(above+below)+floor {
			t.Set(k, k-1, 0)
			return k
		}
		below = above
	}
	return 0
}

// reach says how far the reflectors of a sweep on rows lo to hi extend: to the
// rows from top and the columns before right. They are gathered in the rows of
// vectors, whose first belongs to row top.
type reach struct {
	lo, hi, top, right int
	vectors            dense.Matrix
}

func (it *iteration) reach(lo, hi int) reach {
	if it.Zt.Present() {
		return reach{lo, hi, 0, it.T.Cols, it.Zt}
	}
	return reach{lo: lo, hi: hi, top: lo, right: hi + 1}
}

func (it *iteration) sweep(lo, hi int, s Shifts) {
	it.sweeps++
	r := it.reach(lo, hi)
	for k := lo; k < hi; k++ {
		r.chase(it.T, k, &s)
	}
}

// chase moves a bulge from column k − 1 to column k, or makes one if k is first.
func (r *reach) chase(t dense.Matrix, k int, s *Shifts) {
	var u dense.Small
	size := min(3, r.hi-k+1)
	if k == r.lo {
		x, y, z := s.FirstColumn(t.At(k, k), t.At(k, k+1), t.At(k+1, k), t.At(k+1, k+1), t.At(k+2, k+1))
		dense.SetReflector(&u, x, y, z)
	} else {
		ReduceBulge(&u, t, k, size)
	}
	t.View(k, k, size, r.right-k).MixRows(&u)
	t.View(r.top, k, min(k+3, r.hi)+1-r.top, size).MixCols(&u)
	if r.vectors.Present() {
		r.vectors.View(k-r.top, 0, size, r.vectors.Cols).MixRows(&u)
	}
}

// ReduceBulge clears column k − 1 of t below row k, by the reflector u of the
// given size. The other columns are left to the caller.
func ReduceBulge(u *dense.Small, t dense.Matrix, k, size int) {
	var z float64
	if size == 3 {
		z = t.At(k+2, k-1)
		t.Set(k+2, k-1, 0)
	}
	t.Set(k, k-1, dense.SetReflector(u, t.At(k, k-1), t.At(k+1, k-1), z))
	t.Set(k+1, k-1, 0)
}
