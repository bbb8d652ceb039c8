package main

// A run of an operand's entries takes four vectors, in the order of the operands. The scalars lie above.
const neonRun, neonScalar = 4, 28

// entrywise emits body for each vector of the named blocks, which have the shape of the
// first. It loads those from the index read on, passes their registers, and stores those
// before the index written. It runs beforeRow, if there is one, at each row's start.
func (n *neon) entrywise(names []string, written, read int, beforeRow func(), body func(v []int)) {
	cols := n.get(n.arg(names[0] + ".Cols"))
	var rows, gaps []gp
	for _, name := range names {
		gap := n.get(n.arg(name + ".Stride"))
		n.linef("SUB %s, %s", cols, gap)
		rows, gaps = append(rows, n.get(n.arg(name+".P"))), append(gaps, gap)
	}
	n.repeat(n.get(n.arg(names[0]+".Rows")), func() {
		if beforeRow != nil {
			beforeRow()
		}
		n.across(cols, rows, func(width int) {
			for i := read; i < len(rows); i++ {
				n.load(rows[i], neonRun*i, width)
			}
			for c := range vectors(width) {
				body([]int{c, neonRun + c, 2*neonRun + c, 3*neonRun + c})
			}
			for i := range written {
				n.store(neonRun*i, width, rows[i])
			}
		})
		for i, row := range rows {
			n.linef("ADD %s<<3, %s", gaps[i], row)
		}
	})
}

// scalar loads an argument into the first lane of a scalar's register, and returns that.
func (n *neon) scalar(name string, index int) int {
	n.linef("FMOVD %s, F%d", n.arg(name), neonScalar+index)
	return neonScalar + index
}

func (n *neon) combine() {
	alpha, beta := n.scalar("alpha", 0), n.scalar("beta", 1)
	n.entrywise([]string{"d", "a", "b"}, 1, 1, nil, func(v []int) {
		n.do(times, v[0], v[1], alpha)
		n.do(addTimes, v[0], v[2], beta)
	})
}

func (n *neon) scale() {
	alpha := n.scalar("alpha", 0)
	n.entrywise([]string{"d", "a"}, 1, 1, nil, func(v []int) { n.do(times, v[0], v[1], alpha) })
}

func (n *neon) scaleSides() {
	left, step := n.get(n.arg("left.P")), n.inBytes(n.arg("left.Stride"))
	nextFactor := func() {
		n.linef("FMOVD (%s), F%d", left, neonScalar)
		n.linef("ADD %s, %s", step, left)
	}
	n.entrywise([]string{"d", "a", "right"}, 1, 1, nextFactor, func(v []int) {
		n.do(times, v[0], v[2], neonScalar)
		n.do(fmul, v[0], v[0], v[1])
	})
}

func (n *neon) addWide() {
	sign := n.scalar("sign", 0)
	n.entrywise([]string{"hi", "lo", "x", "y"}, 2, 0, nil, func(v []int) {
		n.do(times, v[2], v[2], sign)
		n.do(times, v[3], v[3], sign)
		n.addPair(v[0], v[1], v[2], v[3], sign+1)
	})
}

func (n *neon) sumSquares() {
	n.startSums()
	n.entrywise([]string{"a"}, 0, 0, nil, func(v []int) { n.do(fmla, neonScalar+v[0], v[0], v[0]) })
	n.returnSums()
}

func (n *neon) returnSums() {
	n.finishSums()
	n.linef("FMOVD F%d, %s", neonScalar, n.arg("ret"))
}

// startSums clears a run's worth of sums, from neonScalar on.
func (n *neon) startSums() {
	for c := range neonRun {
		n.zero(neonScalar + c)
	}
}

// finishSums leaves their total in the first lane of neonScalar.
func (n *neon) finishSums() {
	n.do(fadd, neonScalar, neonScalar, neonScalar+1)
	n.do(fadd, neonScalar+2, neonScalar+2, neonScalar+3)
	n.do(fadd, neonScalar, neonScalar, neonScalar+2)
	n.do(sumLanes, neonScalar, neonScalar)
}

func (n *neon) flush() {
	floor := n.scalar("floor", 0)
	n.do(zip1, floor, floor, floor)
	n.entrywise([]string{"a"}, 1, 0, nil, func(v []int) {
		n.do(above, v[1], floor, v[0])
		n.do(without, v[0], v[0], v[1])
	})
}
