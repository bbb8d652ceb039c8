// Package sim has what the examples share: a nonlinear plant's simulation and
// linearization, and a main function.
package sim

import (
	"flag"
	"log"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/examples/internal/chart"
)

// Plant returns ẋ for the state x and the input u.
type Plant func(x, u []float64) []float64

// Step advances x by dt with u held, by the classical Runge–Kutta method.
func (f Plant) Step(x, u []float64, dt float64) {
	start, slope := slices.Clone(x), make([]float64, len(x))
	for _, stage := range [][2]float64{{0, 1.0 / 6}, {0.5, 1.0 / 3}, {0.5, 1.0 / 3}, {1, 1.0 / 6}} {
		slope = f(floats.AddScaledTo(slope, start, stage[0]*dt, slope), u)
		floats.AddScaled(x, stage[1]*dt, slope)
	}
}

// Linearize returns the derivatives of ẋ by x and by u.
func (f Plant) Linearize(x, u []float64) (a, b *mat.Dense) {
	a, b = mat.NewDense(len(x), len(x), nil), mat.NewDense(len(x), len(u), nil)
	central := &fd.JacobianSettings{Formula: fd.Central}
	fd.Jacobian(a, func(rate, x []float64) { copy(rate, f(x, u)) }, x, central)
	fd.Jacobian(b, func(rate, u []float64) { copy(rate, f(x, u)) }, u, central)
	return a, b
}

// Apply returns m·v.
func Apply(m mat.Matrix, v []float64) []float64 {
	var out mat.VecDense
	out.MulVec(m, mat.NewVecDense(len(v), v))
	return out.RawVector().Data
}

// Minus returns x − y.
func Minus(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

// Diagonal returns the diagonal matrix with the given entries.
func Diagonal(entries ...float64) mat.Matrix { return mat.NewDiagDense(len(entries), entries) }

// Main runs an example, and draws its chart if the flag -plot asks for it.
func Main(run func(*chart.Chart) error) {
	log.SetFlags(0)
	file := flag.String("plot", "", "draw the response to this `FILE` (.png, .svg or .pdf)")
	flag.Parse()
	var c chart.Chart
	if err := run(&c); err != nil {
		log.Fatal(err)
	}
	if err := c.Save(*file); err != nil {
		log.Fatal(err)
	}
}
