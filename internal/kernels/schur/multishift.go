package schur

import (
	"math"

	"github.com/riccati/riccati/internal/kernels/dense"
)

const (
	// multishiftOrder is the order from which early deflation and chains of
	// bulges beat single sweeps.
	multishiftOrder = 100
	maxBulges       = 32
)

// multishift deflates what it can at the bottom of rows lo to hi and, unless
// that was plenty, sweeps with the eigenvalues that did not deflate. It reports
// false if it could do neither.
func (it *iteration) multishift(lo, hi int) bool {
	bulges := min(maxBulges, 4+(hi-lo)/24)
	window := 3 * bulges
	var shifts [maxBulges]Shifts
	kept, count := it.deflateEarly(lo, hi, window, shifts[:bulges])
	if count > 0 && 4*(window-kept) < window {
		it.sweepChain(lo, hi-window+kept, shifts[:count])
	} else {
		it.sweeps++
	}
	return count > 0 || kept < window
}

// deflateEarly takes the trailing window to Schur form, which turns the one
// entry to its left into a spike. Eigenvalues beside a negligible part of the
// spike have converged. It returns how many have not, and fills count shifts.
func (it *iteration) deflateEarly(lo, hi, window int, shifts []Shifts) (kept, count int) {
	w := it.w
	defer w.Release(w.Mark())
	start := hi + 1 - window
	// Both are bordered by the row and column before the window, to hold the spike.
	t, zt := w.Clone(it.T.View(start-1, start-1, window+1, window+1)), w.Identity(window+1)
	f := Form{t.View(1, 1, window, window), zt.View(1, 1, window, window)}
	if inner := (iteration{Form: f, w: w, limit: Budget(DefaultSweeps, window)}); !inner.run() {
		return window, 0
	}
	coupling := t.At(1, 0)
	kept = f.sinkConverged(coupling)
	count = f.collectShifts(kept, shifts)
	if kept == window {
		return kept, count
	}
	t.Set(1, 0, 0)
	for i := range kept {
		t.Set(1+i, 0, coupling*f.Zt.At(i, 0))
	}
	hessenberg(w, t, zt, kept+1)
	it.T.View(start, start-1, window, window+1).Copy(t.RowRange(1, window+1))
	it.applyOutside(it.reach(lo, hi), start, f.Zt)
	return kept, count
}

// sinkConverged leaves the converged eigenvalues last, and counts the others.
func (f Form) sinkConverged(coupling float64) (kept int) {
	kept = f.T.Rows
	for checked := 0; checked < kept; {
		size := BlockAbove(f.T, kept)
		k, lambda := kept-size, f.Eigenvalue(kept-1)
		spike := math.Abs(coupling) * max(math.Abs(f.Zt.At(k, 0)), math.Abs(f.Zt.At(kept-1, 0)))
		if spike <= dense.Eps*(math.Abs(real(lambda))+math.Abs(imag(lambda))) {
			kept = k
			continue
		}
		for k > checked {
			above := BlockAbove(f.T, k)
			if !f.swap(k-above, above, size) {
				return kept
			}
			k -= above
		}
		checked += size
	}
	return kept
}

// collectShifts pairs up the last of the first n eigenvalues.
func (f Form) collectShifts(n int, shifts []Shifts) (count int) {
	single := math.NaN()
	for k := n - 1; k >= 0 && count < len(shifts); k-- {
		switch lambda := f.Eigenvalue(k); {
		case imag(lambda) > 0:
			continue
		case imag(lambda) < 0:
			shifts[count] = Shifts{real(lambda), real(lambda), -imag(lambda)}
		case math.IsNaN(single):
			single = real(lambda)
			continue
		default:
			shifts[count], single = Shifts{single, real(lambda), 0}, math.NaN()
		}
		count++
	}
	return count
}

// sweepChain chases one bulge for each pair of shifts, three rows apart. The
// chain moves inside a window, whose reflectors reach the rest as one product.
func (it *iteration) sweepChain(lo, hi int, shifts []Shifts) {
	it.sweeps += len(shifts)
	length := 3 * len(shifts)
	for lead := lo; lead-length+3 < hi && !it.w.Stopped(); lead += length {
		mark := it.w.Mark()
		r := reach{lo: lo, hi: hi, top: max(lo, lead-length+3), right: min(hi+1, lead+length+2)}
		r.vectors = it.w.Identity(r.right - r.top)
		for step := range length {
			for b := range shifts {
				if k := lead + step - 3*b; lo <= k && k < hi {
					r.chase(it.T, k, &shifts[b])
				}
			}
		}
		it.applyOutside(it.reach(lo, hi), r.top, r.vectors)
		it.w.Release(mark)
	}
}

// applyOutside applies ut, which acts on the diagonal block at start, to all
// that r reaches outside that block.
func (it *iteration) applyOutside(r reach, start int, ut dense.Matrix) {
	w, end := it.w, start+ut.Rows
	above, right := it.T.View(r.top, start, start-r.top, ut.Rows), it.T.View(start, end, ut.Rows, r.right-end)
	w.Mul(above, w.Clone(above), ut, dense.ABt)
	w.Mul(right, ut, w.Clone(right), dense.AB)
	if it.Zt.Present() {
		vectors := it.Zt.RowRange(start, end)
		w.Mul(vectors, ut, w.Clone(vectors), dense.AB)
	}
}
