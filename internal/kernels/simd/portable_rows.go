package simd

import (
	"math"
	"unsafe"
)

func combinePortable(d Block, alpha float64, a Block, beta float64, b Block) {
	for i := 0; i < d.Rows && d.Cols > 0; i++ {
		out, x, y := d.row(i), a.row(i), b.row(i)
		for j := range out {
			out[j] = alpha*x[j] + beta*y[j]
		}
	}
}

func scalePortable(d Block, alpha float64, a Block) {
	for i := 0; i < d.Rows && d.Cols > 0; i++ {
		out := d.row(i)
		for j, v := range a.row(i)[:len(out)] {
			out[j] = alpha * v
		}
	}
}

func scaleSidesPortable(d, left, a, right Block) {
	for i := range d.Rows {
		out, in, factor := d.row(i), a.row(i), *offset(left.P, i*left.Stride)
		for j, other := range right.row(i) {
			out[j] = factor * other * in[j]
		}
	}
}

func substitutePortable(t *float64, tRow, tCol int, unit bool, b Block) {
	for i := range b.Rows {
		row := b.row(i)
		for k := range i {
			factor := *offset(t, i*tRow+k*tCol)
			for j, solved := range b.row(k) {
				row[j] -= factor * solved
			}
		}
		if unit {
			continue
		}
		inverse := 1 / *offset(t, i*(tRow+tCol))
		for j := range row {
			row[j] *= inverse
		}
	}
}

func addWidePortable(hi, lo Block, sign float64, x, y Block) {
	for i := range hi.Rows {
		h, l, xs, ys := hi.row(i), lo.row(i), x.row(i), y.row(i)
		for j := range h {
			addPair(&h[j], &l[j], float64(sign*xs[j]), float64(sign*ys[j]))
		}
	}
}

func sumSquaresPortable(a Block) (sum float64) {
	for i := 0; i < a.Rows && a.Cols > 0; i++ {
		for _, v := range a.row(i) {
			sum += v * v
		}
	}
	return sum
}

func flushPortable(a Block, floor float64) {
	for i := range a.Rows {
		row := a.row(i)
		for j, v := range row {
			if math.Abs(v) < floor {
				row[j] = 0
			}
		}
	}
}

func transposePortable(d, a Block) {
	for i := range a.Rows {
		for j, v := range a.row(i) {
			*offset(d.P, j*d.Stride+i) = v
		}
	}
}

func dotsPortable(y *float64, a Block, x *float64) {
	xs := unsafe.Slice(x, a.Cols)
	for i := range a.Rows {
		var sum float64
		for j, v := range a.row(i) {
			sum += v * xs[j]
		}
		*offset(y, i) = sum
	}
}

// mixPortable multiplies count vectors of the given order by u. Their entries
// are step apart, and the vectors next apart.
func mixPortable(u *Small, order int, p *float64, step, next, count int) {
	m := *u
	for i := range count {
		p0, p1 := offset(p, i*next), offset(p, i*next+step)
		x, y := *p0, *p1
		switch order {
		case 2:
			*p0, *p1 = m[0][0]*x+m[0][1]*y, m[1][0]*x+m[1][1]*y
		case 3:
			p2 := offset(p1, step)
			z := *p2
			*p0 = m[0][0]*x + m[0][1]*y + m[0][2]*z
			*p1 = m[1][0]*x + m[1][1]*y + m[1][2]*z
			*p2 = m[2][0]*x + m[2][1]*y + m[2][2]*z
		default:
			z, w := *offset(p1, step), *offset(p1, 2*step)
			for r := range m {
				*offset(p0, r*step) = m[r][0]*x + m[r][1]*y + m[r][2]*z + m[r][3]*w
			}
		}
	}
}

func mixRowsPortable(u *Small, a Block) { mixPortable(u, a.Rows, a.P, a.Stride, 1, a.Cols) }

func mixColsPortable(u *Small, a Block) { mixPortable(u, a.Cols, a.P, 1, a.Stride, a.Rows) }

func sweepPortable(a Block, first, k int) int {
	for ; k < first+a.Rows; k++ {
		lead := a.row(k - first)
		var largest float64
		for _, v := range lead[k+1:] {
			largest = max(largest, math.Abs(v))
		}
		if !(largest < PivotSlack*math.Abs(lead[k])) {
			break
		}
		eliminate(a, first, k)
	}
	return k
}

func sweepDefinitePortable(a Block, first, k int) int {
	for ; k < first+a.Rows && a.row(k - first)[k] > 0; k++ {
		eliminate(a, first, k)
	}
	return k
}

// eliminate does Gauss–Jordan step k.
func eliminate(a Block, first, k int) {
	lead := a.row(k - first)
	inverse := 1 / lead[k]
	lead[k] = 1
	for j := range lead {
		lead[j] *= inverse
	}
	for i := range a.Rows {
		if i == k-first {
			continue
		}
		row := a.row(i)
		factor := row[k]
		row[k] = 0
		for j, v := range lead {
			row[j] -= factor * v
		}
	}
}

func symmetricPartPortable(d, a Block) (skew float64) {
	for i := range a.Rows {
		for j, upper := range a.row(i)[i:] {
			lower := *offset(a.P, (i+j)*a.Stride+i)
			mean := float64(0.5*upper) + float64(0.5*lower)
			*offset(d.P, i*d.Stride+i+j), *offset(d.P, (i+j)*d.Stride+i) = mean, mean
			skew += math.Abs(upper - lower)
		}
	}
	return skew
}

func skewPortable(a Block) (skew float64) {
	for i := range a.Rows {
		for j, upper := range a.row(i)[i:] {
			skew += math.Abs(upper - *offset(a.P, (i+j)*a.Stride+i))
		}
	}
	return skew
}

// mirrorPortable does the columns from the given one on, and their images.
func mirrorPortable(d, a Block, from int) {
	for j := from; j < a.Cols; j++ {
		image := d.row(j)[:j+1]
		for i := range image {
			v := *offset(a.P, i*a.Stride+j)
			*offset(d.P, i*d.Stride+j), image[i] = v, v
		}
	}
}

func mirrorBlocksPortable(d, a Block) { mirrorPortable(d, a, 0) }
