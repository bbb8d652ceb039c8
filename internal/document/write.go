// Package document reads and writes the stored form of results: one JSON object with
// a version, in which a matrix is a list of rows. docs/storing.md describes it.
package document

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// Version names the format. A reader takes every version up to its own.
const Version = 1

// Writer builds a document, key by key.
type Writer struct{ text []byte }

// NewWriter starts a document.
func NewWriter() *Writer { return &Writer{fmt.Appendf(nil, `{"version":%d`, Version)} }

// Bytes ends the document.
func (w *Writer) Bytes() []byte { return append(w.text, '}') }

// Key starts an entry, whose value must follow.
func (w *Writer) Key(name string) *Writer {
	w.text = fmt.Appendf(w.text, ",%q:", name)
	return w
}

func (w *Writer) null() { w.text = append(w.text, "null"...) }

// Int writes a count.
func (w *Writer) Int(v int) { w.text = strconv.AppendInt(w.text, int64(v), 10) }

// Number writes the shortest decimal that reads back as v.
func (w *Writer) Number(v float64) {
	switch {
	case math.IsNaN(v):
		w.null()
	case math.IsInf(v, 0): // JSON has no word for it, but any reader rounds this number to it
		w.text = fmt.Appendf(w.text, "%.0fe999", math.Copysign(1, v))
	default:
		w.text = strconv.AppendFloat(w.text, v, 'g', -1, 64)
	}
}

func (w *Writer) list(count int, element func(i int)) {
	w.text = append(w.text, '[')
	for i := range count {
		if i > 0 {
			w.text = append(w.text, ',')
		}
		element(i)
	}
	w.text = append(w.text, ']')
}

func (w *Writer) rows(m mat.Matrix) {
	rows, cols := m.Dims()
	w.list(rows, func(i int) { w.list(cols, func(j int) { w.Number(m.At(i, j)) }) })
}

// Dense writes a matrix, or null for one that is nil or empty.
func (w *Writer) Dense(m *mat.Dense) {
	if m == nil || m.IsEmpty() {
		w.null()
		return
	}
	w.rows(m)
}

// Symmetric writes both triangles.
func (w *Writer) Symmetric(m *mat.SymDense) {
	if m == nil || m.IsEmpty() {
		w.null()
		return
	}
	w.rows(m)
}

// Vector writes a list of numbers.
func (w *Writer) Vector(v *mat.VecDense) {
	if v == nil || v.IsEmpty() {
		w.null()
		return
	}
	w.list(v.Len(), func(i int) { w.Number(v.AtVec(i)) })
}

// Element is what a list of a result holds.
type Element interface {
	*mat.Dense | *mat.SymDense | *mat.VecDense | float64
}

// WriteList writes each element by write, or null for a nil list.
func WriteList[E Element](w *Writer, list []E, write func(E)) {
	if list == nil {
		w.null()
		return
	}
	w.list(len(list), func(i int) { write(list[i]) })
}
