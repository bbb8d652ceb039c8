package main

/*
#cgo CXXFLAGS: -O3 -march=native -DNDEBUG -I/usr/include/eigen3 -w
#cgo LDFLAGS: -lslicot -lopenblas
#include <stdlib.h>
#include "peers.h"
*/
import "C"

import (
	"fmt"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/riccati/riccati/internal/plants"
	"github.com/riccati/riccati/lqr"
)

func openBLASConfig() string { return C.GoString(C.openblas_get_config()) }

// native is a plant in C's memory, with the peers' workspace.
type native struct {
	problem *C.problem
	owned   []unsafe.Pointer
}

func newNative(p *plants.Plant) *native {
	n := new(native)
	n.problem = &C.problem{
		n: C.int(p.N), m: C.int(p.M),
		a: n.columns(p.A), b: n.columns(p.B), q: n.columns(p.Q), r: n.columns(p.R), x: n.columns(p.Q),
		work:  (*C.double)(n.allocate(int(C.problem_work(C.int(p.N), C.int(p.M))))),
		iwork: (*C.int)(n.allocate(4 * (p.N + p.M))),
	}
	if p.Domain == lqr.Discrete {
		n.problem.discrete = 1
	}
	return n
}

func (n *native) allocate(words int) unsafe.Pointer {
	memory := C.aligned_alloc(64, C.size_t(64*(words/8+1)))
	n.owned = append(n.owned, memory)
	return memory
}

func (n *native) free() {
	for _, memory := range n.owned {
		C.free(memory)
	}
}

func (n *native) columns(m *mat.Dense) *C.double {
	rows, cols := m.Dims()
	memory := n.allocate(rows * cols)
	mat.NewDense(cols, rows, unsafe.Slice((*float64)(memory), rows*cols)).Copy(m.T())
	return (*C.double)(memory)
}

func (n *native) solution() mat.Matrix {
	return byColumns(n.problem.x, int(n.problem.n), int(n.problem.n))
}

func (n *native) alsoComputeGain() {
	n.problem.k = (*C.double)(n.allocate(int(n.problem.n * n.problem.m)))
}

func (n *native) gain() mat.Matrix { return byColumns(n.problem.k, int(n.problem.m), int(n.problem.n)) }

func byColumns(data *C.double, rows, cols int) mat.Matrix {
	return mat.NewDense(cols, rows, unsafe.Slice((*float64)(unsafe.Pointer(data)), rows*cols)).T()
}

func status(code C.int) error {
	if code != 0 {
		return fmt.Errorf("error code %d", code)
	}
	return nil
}

func (n *native) sb02md(count int) error { return status(C.run_sb02md(n.problem, C.int(count))) }

func (n *native) sb02od(count int) error { return status(C.run_sb02od(n.problem, C.int(count))) }

func (n *native) eigen(count int) error { return status(C.run_eigen(n.problem, C.int(count))) }

func (n *native) dgemm(count int) error { return status(C.run_dgemm(n.problem, C.int(count))) }

// eigenPass is a horizon in C++'s memory.
type eigenPass struct {
	pass unsafe.Pointer
	n, m int
}

func newEigenPass(n, m, stages int, data []float64) eigenPass {
	return eigenPass{C.pass_new(C.int(n), C.int(stages), (*C.double)(&data[0])), n, m}
}

func (p eigenPass) run(count int) error {
	C.pass_run(p.pass, C.int(count))
	return nil
}

func (p eigenPass) firstGain() mat.Matrix { return byColumns(C.pass_first_gain(p.pass), p.m, p.n) }

func (p eigenPass) free() { C.pass_free(p.pass) }
