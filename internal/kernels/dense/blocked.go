package dense

import (
	"cmp"
	"runtime"
	"unsafe"

	"github.com/riccati/riccati/internal/kernels/simd"
)

const (
	// directOrder bounds the products that go straight to the kernel.
	directOrder = 40
	// halvedOrder is the order above which a symmetric product gains by computing one half.
	halvedOrder = 32
	// A strip of the right factor, stripDepth × stripWidth, stays in the L2
	// cache while the left factor's rows stream past it.
	stripDepth = 256
	stripWidth = 144
	// Packing pays once a strip is reused this often and overflows L1.
	packRows    = 48
	packEntries = 128 * 128
	// parallelWork is the least number of multiplications worth a goroutine.
	parallelWork = 1 << 21
)

// strips is a product cut into independent strips of columns. The cut depends
// on the shape alone, so any number of workers gives the same bits.
type strips struct {
	simd.Product
	form          Form
	count, panels int
}

func (w *Workspace) blocked(p *simd.Product, form Form) {
	s := strips{Product: *p, form: form}
	s.panels = (p.N + simd.PanelWidth() - 1) / simd.PanelWidth()
	s.count = (p.N + stripWidth - 1) / stripWidth
	mark := w.Mark()
	workers := int(min(int64(s.count), int64(p.M)*int64(p.N)*int64(p.K)/parallelWork))
	if workers > 1 {
		workers = min(workers, cmp.Or(w.Workers, runtime.GOMAXPROCS(0)))
	}
	if workers > 1 {
		w.parallel(s, workers)
	} else {
		pack := s.packing(w)
		for i := range s.count {
			s.compute(w, i, pack)
		}
	}
	w.Release(mark)
}

// packing returns room for one packed strip, or nil if packing does not pay.
func (s *strips) packing(w *Workspace) []float64 {
	if s.M < packRows || s.N*s.K < packEntries {
		return nil
	}
	return w.Floats(min(s.K, stripDepth) * stripWidth)
}

func advance(p *float64, entries int) *float64 {
	if p == nil {
		return nil
	}
	return (*float64)(unsafe.Add(unsafe.Pointer(p), 8*entries))
}

// part narrows p to the rows and columns from (i, j) on. In a packed factor, j must start a panel.
func part(p simd.Product, i, j, rows, cols int) simd.Product {
	p.M, p.N = rows, cols
	p.A, p.B = advance(p.A, i*p.ARow), advance(p.B, j/simd.PanelWidth()*p.BPanel+j%simd.PanelWidth())
	p.C, p.D = advance(p.C, i*p.CRow+j), advance(p.D, i*p.DRow+j)
	return p
}

func (s *strips) compute(w *Workspace, index int, pack []float64) {
	width := simd.PanelWidth()
	from, to := index*s.panels/s.count*width, min((index+1)*s.panels/s.count*width, s.N)
	whole := part(s.Product, 0, from, s.M, to-from)
	layers := (s.K + stripDepth - 1) / stripDepth
	for layer := range layers {
		if w.Stopped() {
			return
		}
		p, k := whole, layer*s.K/layers
		p.K = (layer+1)*s.K/layers - k
		p.A, p.B = advance(p.A, k*p.ACol), advance(p.B, k*p.BRow)
		if layer > 0 && s.form&wide == 0 {
			p.Beta, p.C, p.CRow = 1, p.D, p.DRow
		}
		if pack != nil {
			packRight(&p, pack)
		}
		if s.form&Symmetric == 0 {
			s.form.multiply(p)
		} else {
			s.staircase(p, from, pack != nil)
		}
	}
	if s.form&Symmetric != 0 {
		mirror(Matrix{s.D, s.M, s.N, s.DRow}, from, to)
		if s.form&wide != 0 {
			mirror(Matrix{s.C, s.M, s.N, s.CRow}, from, to)
		}
	}
}

// packRight copies p's right factor into contiguous panels.
func packRight(p *simd.Product, pack []float64) {
	width := simd.PanelWidth()
	for j := 0; j < p.N; j += width {
		cols := min(width, p.N-j)
		FromSlice(pack[j*p.K:], p.K, cols, width).Copy(Matrix{advance(p.B, j), p.K, cols, p.BRow})
	}
	p.B, p.BRow, p.BPanel = &pack[0], width, width*p.K
}

// staircase computes the strip that starts at column from, down to the diagonal.
func (s *strips) staircase(p simd.Product, from int, packed bool) {
	if from > 0 {
		s.form.multiply(part(p, 0, 0, from, p.N))
	}
	height := simd.MaxLanes
	if packed {
		height = simd.PanelWidth()
	}
	for j := 0; j < p.N; j += height {
		s.form.multiply(part(p, from+j, j, min(height, p.N-j), p.N-j))
	}
}

// mirror copies the upper triangle in columns from to to − 1 across the diagonal.
// It must leave no asymmetry in the diagonal blocks: an iteration such as
// X ← X + MᵀXM would multiply what is left by ‖M‖² at every step.
func mirror(m Matrix, from, to int) {
	m.View(from, 0, to-from, from).Transpose(m.View(0, from, from, to-from))
	diagonal := m.View(from, from, to-from, to-from)
	diagonal.Mirror(diagonal)
}
