package lqr_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	tm "github.com/riccati/riccati/internal/testmat"
	"github.com/riccati/riccati/lqr"
)

// stored is any result that has a stored form.
type stored interface {
	json.Marshaler
	json.Unmarshaler
}

func symmetric(v ...float64) *mat.SymDense {
	return mat.NewSymDense(int(math.Sqrt(float64(len(v)))), v)
}

// sameBits compares results entry by entry, so that NaN equals NaN and −0 differs from 0.
var sameBits = cmp.Options{
	cmp.AllowUnexported(lqr.Solution{}),
	cmp.Comparer(func(x, y float64) bool { return fmt.Sprint(x) == fmt.Sprint(y) }),
	cmp.Transformer("entries", func(m mat.Matrix) (rows [][]float64) {
		if reflect.ValueOf(m).IsNil() {
			return nil
		}
		count, _ := m.Dims()
		for i := range count {
			rows = append(rows, mat.Row(nil, i, m))
		}
		return rows
	}),
}

func wantSame[Result any](t *testing.T, how string, got, want *Result) {
	t.Helper()
	if diff := cmp.Diff(want, got, sameBits); diff != "" {
		t.Errorf("%s changes a %T:\n%s", how, want, diff)
	}
}

// checkKept sends a result every way that it can go.
func checkKept[Result any](t *testing.T, result *Result, clone func(*Result) *Result) {
	t.Helper()
	wantSame(t, "Clone", clone(result), result)
	var sent, byJSON, byGob struct {
		Value   Result
		Pointer *Result
	}
	sent.Value, sent.Pointer = *result, result
	wantError(t, json.Unmarshal(must(json.Marshal(sent)), &byJSON), nil)
	var buffer bytes.Buffer
	wantError(t, gob.NewEncoder(&buffer).Encode(sent), nil)
	wantError(t, gob.NewDecoder(&buffer).Decode(&byGob), nil)
	wantSame(t, "JSON by value", &byJSON.Value, result)
	wantSame(t, "JSON by pointer", byJSON.Pointer, result)
	wantSame(t, "gob by value", &byGob.Value, result)
	wantSame(t, "gob by pointer", byGob.Pointer, result)
}

// checkVersion1 reads the files that the first release of the format wrote. They never change.
func checkVersion1[Result any](t *testing.T, name string, want *Result, clone func(*Result) *Result) {
	t.Helper()
	path := filepath.Join("testdata", "version1", name)
	var byJSON, byGob Result
	wantError(t, json.Unmarshal(must(os.ReadFile(path+".json")), &byJSON), nil)
	wantError(t, gob.NewDecoder(bytes.NewReader(must(os.ReadFile(path+".gob")))).Decode(&byGob), nil)
	wantSame(t, "version 1 of JSON", &byJSON, want)
	wantSame(t, "version 1 of gob", &byGob, want)
	checkKept(t, want, clone)
}

func TestVersion1IsRead(t *testing.T) {
	awkward := []float64{1.0 / 3, math.Copysign(0, -1), 5e-324, math.MaxFloat64}
	row, x := mat.NewDense(1, 2, []float64{0.1, -2}), symmetric(2, 1.0/3, 1.0/3, 1e100)
	// A solve gives the Solution its E, and the fields are then set to values that no kernel decides.
	s := must(lqr.DARE(tm.Identity(2), tm.Identity(2), tm.Identity(2), tm.Identity(2), lqr.WithE(square(2, 1, 0, 4))))
	s.X, s.K, s.ClosedLoop, s.Residual, s.ErrorEstimate = x, row, square(0.5, 0, 0, 1), 1e-17, math.NaN()
	s.Method, s.Iterations, s.Refinements, s.Unreachable = lqr.MethodPencil, 7, 2, 1
	checkVersion1(t, "solution", s, (*lqr.Solution).Clone)
	checkVersion1(t, "estimator", &lqr.Estimator{P: x, L: column(1, 2), M: column(3, 4), Posterior: symmetric(1, 0, 0, 2)}, (*lqr.Estimator).Clone)
	checkVersion1(t, "statespace", &lqr.StateSpace{A: square(awkward...), B: column(math.Inf(1), math.Inf(-1)), C: row, D: scalar(math.NaN())}, (*lqr.StateSpace).Clone)
	gains, costs := []*mat.Dense{row, nil}, []*mat.SymDense{x, symmetric(3, 0, 0, 1), symmetric(4, 1, 1, 2)}
	checkVersion1(t, "schedule", &lqr.Schedule{K: gains, X: costs}, (*lqr.Schedule).Clone)
	checkVersion1(t, "policy", &lqr.Policy{
		K: gains, Feedforward: []*mat.VecDense{vector(-0.5), nil}, X: costs,
		Linear: []*mat.VecDense{vector(1, 2), vector(3, 4), vector(5, 6)}, Constant: []float64{1.5, 0.25, 0},
	}, (*lqr.Policy).Clone)
}

func TestSolutionsAreKept(t *testing.T) {
	eachPlant(3, 2, func(_ tm.Rand, p plant) {
		s := must(p.solve(lqr.WithoutRefinement()))
		checkKept(t, s, (*lqr.Solution).Clone)
		var decoded lqr.Solution
		wantError(t, json.Unmarshal(must(json.Marshal(s)), &decoded), nil)
		clone, poles := s.Clone(), must(s.Poles())
		wantError(t, new(lqr.Solver).DARE(s, p.a.T(), p.b, p.q, p.r, lqr.WithE(p.q)), nil) // overwrites what s holds
		wantSame(t, "a later solve", clone, &decoded)
		if !cmp.Equal(must(decoded.Poles()), poles) {
			t.Errorf("the decoded poles differ from %v", poles)
		}
	})
	checkKept(t, must(lqr.DARE(scalar(0.5), nil, scalar(1), nil)), (*lqr.Solution).Clone)
	checkKept(t, new(lqr.Policy), (*lqr.Policy).Clone)
}

func TestReformattedJSONReadsTheSame(t *testing.T) {
	var got lqr.Estimator
	text := ` { "note": {"by": ["someone"]}, "L": [ [ 1 ], [2e0] ],
		"p": 3, "P": [[1, 0], [0.0, 10E-1]], "version": 1.0 } `
	wantError(t, json.Unmarshal([]byte(text), &got), nil)
	wantSame(t, "reformatting", &got, &lqr.Estimator{P: symmetric(1, 0, 0, 1), L: column(1, 2)})
}

func TestBadJSONLeavesItsTarget(t *testing.T) {
	for text, kind := range map[string]error{
		`{"version": 2, "X": [[1]]}`:                 lqr.ErrOption,
		`{"X": [[1]]}`:                               lqr.ErrOption,
		`{"version": 1, "K": [[1, 2], [3]]}`:         lqr.ErrShape,
		`{"version": 1, "K": [[1], [2, 3]]}`:         lqr.ErrShape,
		`{"version": 1, "K": [[]]}`:                  lqr.ErrShape,
		`{"version": 1, "K": [["1"]]}`:               lqr.ErrShape,
		`{"version": 1, "X": [[1, 2]]}`:              lqr.ErrShape,
		`{"version": 1, "X": [[1, 2], [3, 4]]}`:      lqr.ErrNotSymmetric,
		`{"version": 1, "X": [[1]], "K": [[1, 2]]}`:  lqr.ErrShape,
		`{"version": 1, "X": [[1]], "Method": 1e99}`: lqr.ErrShape,
		`[1]`: lqr.ErrShape,
	} {
		s := must(lqr.CARE(scalar(1), scalar(1), scalar(1), scalar(1)))
		before := s.Clone()
		wantError(t, json.Unmarshal([]byte(text), s), kind)
		wantSame(t, text, s, before)
	}
	wantError(t, json.Unmarshal([]byte(`{"version": 1, "K": [[[1]]], "X": [[[1]]]}`), new(lqr.Schedule)), lqr.ErrShape, "X has 1")
}

func TestLogsShowTheGains(t *testing.T) {
	var log bytes.Buffer
	o := scalar(1)
	logger := slog.New(slog.NewJSONHandler(&log, nil))
	logger.Info("", "s", must(lqr.CARE(scalar(0), o, scalar(4), o, lqr.WithoutRefinement())), "e", lqr.Estimator{L: column(3, 4)})
	for _, want := range []string{`"Method":"doubling"`, `"K":[[2`, `"L":[[3],[4]]`} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %s: %s", want, &log)
		}
	}
}

// Whatever is read is written and read again unchanged, in memory that its text pays for.
func FuzzDecode(f *testing.F) {
	for _, name := range must(filepath.Glob("testdata/version1/*.json")) {
		f.Add(must(os.ReadFile(name)))
	}
	f.Add([]byte(`{"version":1,"X":[[` + strings.Repeat("0,", 3000) + `0]` + strings.Repeat(",[]", 3000) + `]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		const bytesPerByte, overhead = 1000, 1 << 20
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solution := new(lqr.Solution)
		for _, result := range []stored{solution, new(lqr.Estimator), new(lqr.StateSpace), new(lqr.Schedule), new(lqr.Policy)} {
			if result.UnmarshalJSON(text) != nil {
				continue
			}
			written := must(result.MarshalJSON())
			wantError(t, result.UnmarshalJSON(written), nil)
			if again := must(result.MarshalJSON()); !bytes.Equal(again, written) {
				t.Errorf("%s was read as %s", written, again)
			}
		}
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(overhead+bytesPerByte*len(text)) {
			t.Errorf("%d bytes of text took %d of memory", len(text), used)
		}
		_, _ = solution.Poles() // must not panic
		_ = solution.String()
	})
}
