package kernel

import "math"

// AddHaarErrors adds weight·n·d²/(d² + n) for the three Haar details d of four corners: top left, top right, bottom left
// and bottom right. The details run down, across and diagonally, and each has its own noise n.
func AddHaarErrors(to Matrix, corners [4]Matrix, noise [3]float32, weight float32) {
	if active != portable {
		addHaarErrorsVector(to, corners, noise, weight)
		return
	}
	for y := range to.Rows {
		for x := range to.Cols {
			p, q, r, s := corners[0].Row(y)[x], corners[1].Row(y)[x], corners[2].Row(y)[x], corners[3].Row(y)[x]
			for i, twice := range [...]float32{p + q - r - s, p - q + r - s, p - q - r + s} {
				power := twice * twice / 4
				to.Row(y)[x] += weight * noise[i] * power / (power + noise[i])
			}
		}
	}
}

// ErrorTerms are those of one band. With m the model in standard units, but no less than Darkest, a sample's variance is
//
//	(variance + Floor + min(kept², MostKept)) · (Shape[0] + Shape[1]·m + Shape[2]·m²) + Offsets + Gains·(m - Dark)²
//
// where kept is the result less the model. The layout is that of `error_terms` in kernels.h.
type ErrorTerms struct {
	Centre, Gain         float32
	Floor, MostKept      float32
	Darkest              float32
	Shape                [3]float32
	Offsets, Gains, Dark float32
}

// Deviations turns variances in standard units into standard deviations in the result's units.
func Deviations(variances, result, model Matrix, terms []ErrorTerms) {
	if active != portable {
		deviationsVector(variances, result, model, terms)
		return
	}
	for b, t := range terms[:variances.Rows] {
		line := variances.Row(b)
		for i, m := range model.Row(b) {
			kept := (result.Row(b)[i]-t.Centre)*t.Gain - m
			square := t.MostKept
			if kept*kept < square {
				square = kept * kept
			}
			m = max(m, t.Darkest)
			variance := (line[i]+t.Floor+square)*(t.Shape[0]+m*(t.Shape[1]+m*t.Shape[2])) + t.Offsets + t.Gains*(m-t.Dark)*(m-t.Dark)
			line[i] = float32(math.Sqrt(float64(max(variance, 0)))) / t.Gain
		}
	}
}
