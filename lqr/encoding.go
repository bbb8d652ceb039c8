package lqr

import (
	"cmp"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/document"
)

// storable is a result that has a stored form.
type storable[Result any] interface {
	*Result
	write(*document.Writer)
	read(*document.Reader)
	// check fails where the sizes of the fields disagree.
	check(*agreement)
}

func encode[Result any, Pointer storable[Result]](result Result) ([]byte, error) {
	var sizes agreement
	if Pointer(&result).check(&sizes); sizes.err != nil {
		return nil, sizes.err
	}
	w := document.NewWriter()
	Pointer(&result).write(w)
	return w.Bytes(), nil
}

func decode[Result any, Pointer storable[Result]](dst Pointer, text []byte) error {
	if dst == nil {
		return errorf(ErrShape, "the destination of the stored result is nil")
	}
	if document.IsNull(text) { // which by convention changes nothing
		return nil
	}
	var result Result
	r := document.NewReader(text)
	Pointer(&result).read(r)
	switch err := r.Err(); {
	case errors.Is(err, document.ErrVersion):
		return errorf(ErrOption, "the stored result has an %v; read it with the release that wrote it", err)
	case errors.Is(err, document.ErrAsymmetry):
		return errorf(ErrNotSymmetric, "a stored matrix is %v", err)
	case err != nil:
		return errorf(errors.Join(ErrShape, err), "cannot read the stored result: %v", err)
	}
	var sizes agreement
	if Pointer(&result).check(&sizes); sizes.err != nil {
		return sizes.err
	}
	*dst = result
	return nil
}

// agreement checks that a result's matrices have the same numbers of states, inputs
// and outputs. Each number is zero until a matrix has told it.
type agreement struct {
	states, inputs, outputs int
	err                     error
}

// shape holds a matrix to two of those numbers. It may be nil or empty.
func (a *agreement) shape(name string, m mat.Matrix, rows, cols *int) {
	if isNil(m) || a.err != nil {
		return
	}
	gotRows, gotCols := m.Dims()
	if gotRows == 0 || gotCols == 0 {
		return
	}
	*rows = cmp.Or(*rows, gotRows)
	*cols = cmp.Or(*cols, gotCols)
	if gotRows != *rows || gotCols != *cols {
		a.err = errorf(ErrShape, "%s is %d×%d, but the other matrices want %d×%d", name, gotRows, gotCols, *rows, *cols)
	}
}

// length holds a list to its length.
func (a *agreement) length(name string, got, want int) {
	if got != want && a.err == nil {
		a.err = errorf(ErrShape, "%s has %d entries, but K wants %d", name, got, want)
	}
}

// stages checks the gains and costs of a horizon, and the vectors that go with them.
func (a *agreement) stages(k []*mat.Dense, x []*mat.SymDense, feedforward, linear []*mat.VecDense) {
	if len(k)+len(x) > 0 {
		a.length("X", len(x), len(k)+1)
	}
	column := 1
	for i := 0; i < len(x) && a.err == nil; i++ {
		a.inputs = 0
		a.shape("an X", x[i], &a.states, &a.states)
		if i < len(linear) {
			a.shape("a Linear", linear[i], &a.states, &column)
		}
		if i < len(k) {
			a.shape("a K", k[i], &a.inputs, &a.states)
		}
		if i < len(feedforward) {
			a.shape("a Feedforward", feedforward[i], &a.inputs, &column)
		}
		if a.err != nil {
			a.err = &StageError{i, a.err}
		}
	}
}
