package document

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// The kinds of fault in a document. Any other error is encoding/json's.
var (
	ErrVersion   = errors.New("unknown version")
	ErrMalformed = errors.New("malformed")
	ErrAsymmetry = errors.New("not symmetric")
)

// Reader takes the entries of a document. After its first error it returns zero values.
type Reader struct {
	// entries are matched exactly, where encoding/json would take "x" for "X".
	entries map[string]json.RawMessage
	key     string
	err     error
}

// NewReader checks the syntax and the version.
func NewReader(text []byte) *Reader {
	r := new(Reader)
	if r.err = json.Unmarshal(text, &r.entries); r.err != nil {
		return r
	}
	if version := r.Int(r.Key("version")); r.err == nil && (version < 1 || version > Version) {
		r.err = fmt.Errorf(`%w: "version" is %d or missing, and this release reads 1 to %d`,
			ErrVersion, version, Version)
	}
	return r
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

func (r *Reader) fail(kind error, what string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %q %s", kind, r.key, what)
	}
}

// Key returns the text of an entry, which is empty if there is none.
func (r *Reader) Key(name string) json.RawMessage {
	r.key = name
	return r.entries[name]
}

// IsNull reports whether the text is JSON's null.
func IsNull(text []byte) bool { return string(bytes.TrimSpace(text)) == "null" }

// Number reads null as NaN, and a missing entry as zero.
func (r *Reader) Number(text json.RawMessage) float64 {
	switch {
	case len(text) == 0:
		return 0
	case IsNull(text):
		return math.NaN()
	}
	v, err := strconv.ParseFloat(string(text), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		r.fail(ErrMalformed, "holds something that is not a number")
	}
	return v
}

// Int reads a whole number in any notation.
func (r *Reader) Int(text json.RawMessage) int {
	v := r.Number(text)
	if v != math.Trunc(v) || math.Abs(v) > math.MaxInt32 {
		r.fail(ErrMalformed, "is not a whole number of a usual size")
		return 0
	}
	return int(v)
}

// elements splits a list, and returns nil for null or a missing entry.
func (r *Reader) elements(text json.RawMessage) (elements []json.RawMessage) {
	if len(text) > 0 && r.err == nil && json.Unmarshal(text, &elements) != nil {
		r.fail(ErrMalformed, "holds something that is not a list")
		return nil
	}
	return elements
}

// ReadList reads each element of a list by read.
func ReadList[E Element](r *Reader, text json.RawMessage, read func(json.RawMessage) E) []E {
	elements := r.elements(text)
	if elements == nil {
		return nil
	}
	list := make([]E, len(elements))
	for i := 0; i < len(list) && r.err == nil; i++ {
		list[i] = read(elements[i])
	}
	return list
}

// Dense reads a list of rows, or null. It takes memory only for the numbers that it has seen.
func (r *Reader) Dense(text json.RawMessage) *mat.Dense {
	var data []float64
	rows := r.elements(text)
	for i := 0; i < len(rows) && r.err == nil; i++ {
		row := ReadList(r, rows[i], r.Number)
		if len(row) == 0 || len(data) != i*len(row) {
			r.fail(ErrMalformed, fmt.Sprintf("has %d entries in row %d, and so is empty or ragged", len(row), i))
		}
		data = append(data, row...)
	}
	if len(rows) == 0 || r.err != nil {
		return nil
	}
	return mat.NewDense(len(rows), len(data)/len(rows), slices.Clip(data))
}

// Symmetric reads a matrix whose triangles must agree.
func (r *Reader) Symmetric(text json.RawMessage) *mat.SymDense {
	m := r.Dense(text)
	if m == nil {
		return nil
	}
	rows, cols := m.Dims()
	if rows != cols {
		r.fail(ErrMalformed, fmt.Sprintf("is %d×%d, want a square matrix", rows, cols))
		return nil
	}
	for i := range rows {
		for j := range i {
			if cmp.Compare(m.At(i, j), m.At(j, i)) != 0 {
				r.fail(ErrAsymmetry, fmt.Sprintf("differs between (%d, %d) and (%d, %d)", i, j, j, i))
				return nil
			}
		}
	}
	return mat.NewSymDense(rows, m.RawMatrix().Data)
}

// Vector reads a list of numbers, a matrix of one column, or null.
func (r *Reader) Vector(text json.RawMessage) *mat.VecDense {
	data := ReadList(r, text, func(entry json.RawMessage) float64 {
		if entry[0] != '[' {
			return r.Number(entry)
		}
		row := ReadList(r, entry, r.Number)
		if len(row) != 1 {
			r.fail(ErrMalformed, "holds a matrix in the place of a vector")
			return 0
		}
		return row[0]
	})
	if len(data) == 0 {
		return nil
	}
	return mat.NewVecDense(len(data), data)
}
