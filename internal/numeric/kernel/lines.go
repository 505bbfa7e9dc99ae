package kernel

import "hsiclean/cube"

// These kernels serve the detectors' model. A matrix has one row a band, and one column a line.

// Correct sets row = row·scales + shifts, where the shifts have gone `onward` of the way to the later ones.
// A missing sample stays bit for bit, and so does one that has one of its band's fixed values.
func Correct(row, scales, shifts, later Matrix, onward float32, fixed [][2]float32) {
	if active != portable {
		correctVector(row, scales, shifts, later, onward, fixed)
		return
	}
	for b := range row.Rows {
		line, scale, shift, next := row.Row(b), scales.Row(b), shifts.Row(b), later.Row(b)
		for x, v := range line {
			if v != fixed[b][0] && v != fixed[b][1] && !cube.Missing(v) {
				line[x] = v*scale[x] + (shift[x] + onward*(next[x]-shift[x]))
			}
		}
	}
}

// AddWeighted adds x to `to`, with a weight for each column.
func AddWeighted(to, x Matrix, weights []float32) {
	if active != portable {
		addWeightedVector(to, x, weights)
		return
	}
	for b := range to.Rows {
		sums := to.Row(b)
		for i, v := range x.Row(b) {
			sums[i] += weights[i] * v
		}
	}
}

// AddSlopes adds to the sums that regress a misfit, row - means - model, on the model, with a weight for each column.
func AddSlopes(products, squares, row, means, model Matrix, weights []float32) {
	if active != portable {
		addSlopesVector(products, squares, row, means, model, weights)
		return
	}
	for b := range row.Rows {
		product, square, line, mean := products.Row(b), squares.Row(b), row.Row(b), means.Row(b)
		for i, v := range model.Row(b) {
			product[i] += weights[i] * v * (line[i] - mean[i] - v)
			square[i] += weights[i] * v * v
		}
	}
}
