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
	order := int(n.problem.n)
	return mat.NewDense(order, order, unsafe.Slice((*float64)(unsafe.Pointer(n.problem.x)), order*order)).T()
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
