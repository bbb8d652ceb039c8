// Package problems reads the collections of problems with known answers, which
// live outside the repository.
package problems

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// Matrix is a matrix stored as a list of rows. Dense is nil if it is left out.
type Matrix struct{ *mat.Dense }

// UnmarshalJSON reads the rows.
func (m *Matrix) UnmarshalJSON(text []byte) error {
	var rows [][]float64
	err := json.Unmarshal(text, &rows)
	if err == nil && len(rows) > 0 {
		m.Dense = testmat.Rows(rows...)
	}
	return err
}

// PeerError is a peer's relative error in X, or what it did instead of solving.
type PeerError struct {
	Value   float64
	Instead string
}

// UnmarshalJSON reads a number or a word.
func (p *PeerError) UnmarshalJSON(text []byte) error {
	if text[0] == '"' {
		return json.Unmarshal(text, &p.Instead)
	}
	return json.Unmarshal(text, &p.Value)
}

// Problem is one file of a collection. S is the cross weight, and W the disturbance input.
type Problem struct {
	Name, Time, Expect        string
	A, B, Q, R, E, S, X, K, W Matrix
	TolX, TolK, Mode, Gamma   float64
	Units                     []float64
	Peers                     map[string]PeerError
}

// Load reads the files in dir, gzipped or not, that match the pattern and have
// at most maxBytes of text.
func Load(dir, pattern string, maxBytes int64) ([]Problem, error) {
	if _, err := os.Stat(dir); err != nil {
		return nil, err
	}
	names, err := filepath.Glob(filepath.Join(dir, pattern+".json*"))
	if err != nil {
		return nil, err
	}
	var all []Problem
	for _, name := range names {
		text, err := readText(name)
		if err != nil {
			return nil, err
		}
		if int64(len(text)) > maxBytes {
			continue
		}
		var p Problem
		if err := json.Unmarshal(text, &p); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		n, m := p.B.Dims()
		p.Q.Dense = cmp.Or(p.Q.Dense, testmat.Identity(n))
		p.R.Dense = cmp.Or(p.R.Dense, testmat.Identity(m))
		all = append(all, p)
	}
	return all, nil
}

func readText(name string) ([]byte, error) {
	stored, err := os.ReadFile(name)
	if err != nil || filepath.Ext(name) != ".gz" {
		return stored, err
	}
	text, err := gzip.NewReader(bytes.NewReader(stored))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return io.ReadAll(text)
}

// Domain returns the problem's time domain.
func (p *Problem) Domain() lqr.Domain {
	if p.Time == "discrete" {
		return lqr.Discrete
	}
	return lqr.Continuous
}

// Options returns those that give the problem's E and S, and then more.
func (p *Problem) Options(more ...lqr.Option) (opts []lqr.Option) {
	if p.E.Dense != nil {
		opts = append(opts, lqr.WithE(p.E.Dense))
	}
	if p.S.Dense != nil {
		opts = append(opts, lqr.WithCrossWeight(p.S.Dense))
	}
	return append(opts, more...)
}

// Solve calls CARE or DARE on the problem.
func (p *Problem) Solve(opts ...lqr.Option) (*lqr.Solution, error) {
	solve := lqr.CARE
	if p.Domain() == lqr.Discrete {
		solve = lqr.DARE
	}
	return solve(p.A.Dense, p.B.Dense, p.Q.Dense, p.R.Dense, p.Options(opts...)...)
}

// Errors returns the relative errors in X and K, in the problem's natural units.
// The second is zero where the file has no K.
func (p *Problem) Errors(s *lqr.Solution) (x, k float64) {
	var gotX, wantX, gotK, wantK mat.Matrix = s.X, p.X.Dense, s.K, p.K.Dense
	if p.Units != nil {
		d := testmat.Diagonal(p.Units...)
		gotX, wantX = testmat.Mul(d, gotX, d), testmat.Mul(d, wantX, d)
		gotK, wantK = testmat.Mul(gotK, d), testmat.Mul(wantK, d)
	}
	switch {
	case p.K.Dense == nil:
	case testmat.Norm(p.K)*testmat.Norm(p.B) < 1e-40*testmat.Norm(p.A): // zero, except for the noise of 400 bits
		k = testmat.Norm(gotK)
	default:
		k = testmat.Error(gotK, wantK)
	}
	return testmat.Error(gotX, wantX), k
}
