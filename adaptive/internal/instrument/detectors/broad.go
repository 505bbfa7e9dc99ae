package detectors

import (
	"math"
	"slices"

	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// A gas plume has a spectrum that the scene has nowhere else, so what it adds to the means of its lines looks like
// their offsets. Only its breadth tells it apart. Where the lines are short enough for that to matter, the broad part
// of the offsets can be left in, as far as the gains do not account for it: no plume sways those.

const (
	// The plume is about this many pixels long, and this many deviations of the noise deep. A deeper one stands out
	// enough to be weighed down (ordinary.go).
	plumeLength, plumeDepth = 20, 3
	// broadLines is the deviation of the Gaussian that picks out the broad part.
	broadLines = 11
)

// keepBroad takes the broad part out of the offsets. Explained is what is known of them from the gains, or is empty.
func (s *Sums) keepBroad(offsets, explained linalg.Matrix, l layout, threads int) {
	plume := plumeDepth * plumeLength / float64(s.period)
	var taps [6*broadLines + 1]float32
	for i := range taps {
		taps[i] = float32(math.Exp(-math.Pow(float64(i-len(taps)/2)/broadLines, 2) / 2))
	}
	smoothed := func(values []float32) linalg.Matrix {
		padded, sums := make([]float32, len(values)+len(taps)), linalg.New(1, len(values))
		for line, v := range values {
			padded[line+len(taps)/2] = v * float32(l.pixels[line])
		}
		for i, tap := range taps {
			kernel.Combine(sums, 1, sums, tap, linalg.Dense(1, len(values), padded[i:][:len(values)]))
		}
		return sums
	}
	weights := smoothed(slices.Repeat([]float32{1}, offsets.Cols))
	parallel.For(threads, offsets.Rows, func(_, band int) {
		own, rest := offsets.Block(band, 0, 1, offsets.Cols), linalg.New(1, offsets.Cols)
		kernel.Add(rest, own)
		if explained.Rows > 0 {
			kernel.Combine(rest, 1, rest, -1, explained.Block(band, 0, 1, offsets.Cols))
		}
		// Smoothing leaves this share of the variance of stripes.
		stripes := math.Pow(l.rootMeanSquare(rest, 0)/s.basis.noise(band), 2) / (2 * math.SqrtPi * broadLines)
		share := float32(plume * plume / (plume*plume + stripes))
		for line, sum := range smoothed(rest.Data).Data {
			own.Data[line] -= share * sum / (weights.Data[line] + tiny)
		}
	})
}
