package quality

import (
	"math"

	"hsiclean/cube"
)

// moments are the window means of x, y, x², y² and xy.
type moments [5]float64

func (m *moments) add(weight float64, other moments) {
	for i, v := range other {
		m[i] += weight * v
	}
}

// gaussianWindow has 11 taps of deviation 1.5, or as many as fit.
func gaussianWindow(size int) []float64 {
	taps, sum := make([]float64, min(11, size)), 0.0
	for i := range taps {
		at := (float64(i) - float64(len(taps)-1)/2) / 1.5
		taps[i] = math.Exp(-at * at / 2)
		sum += taps[i]
	}
	for i := range taps {
		taps[i] /= sum
	}
	return taps
}

// ssim is the index of Wang et al. (2004), averaged over the windows that lie inside the image and
// hold no missing sample.
func ssim(clean, other *cube.Cube, band int, peak float64) float64 {
	across, down := gaussianWindow(clean.Columns), gaussianWindow(clean.Rows)
	width := clean.Columns - len(across) + 1
	recent := make([]moments, len(down)*width) // the last rows, filtered across
	c1, c2 := 1e-4*peak*peak, 9e-4*peak*peak
	var sum, count float64
	for row := range clean.Rows {
		xs, ys := clean.Line(band, row), other.Line(band, row)
		for column := range width {
			var m moments
			for i, tap := range across {
				x, y := float64(xs[column+i]), float64(ys[column+i])
				m.add(tap, moments{x, y, x * x, y * y, x * y})
			}
			recent[row%len(down)*width+column] = m
			if row+1 < len(down) {
				continue
			}
			m = moments{}
			for i, tap := range down {
				m.add(tap, recent[(row+1+i)%len(down)*width+column])
			}
			means, product := m[0]*m[0]+m[1]*m[1], m[0]*m[1]
			if index := (2*product + c1) * (2*(m[4]-product) + c2) / ((means + c1) * (m[2] + m[3] - means + c2)); !math.IsNaN(index) {
				sum += index
				count++
			}
		}
	}
	return sum / max(count, 1)
}
