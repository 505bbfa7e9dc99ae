package detectors

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/numeric/stat"
)

// evenness is about 1 for the steps of stripes, which are spread evenly over the lines and over the frequencies.
// A road or a coast is in few lines, a river in the lowest frequencies, and crop rows in a few others. But no crop
// alternates exactly from line to line, as detectors with two read-outs do.
func evenness(steps []float64) float64 {
	usualOfLines := stat.RobustVariance(slices.Clone(steps))
	usualOfFrequencies := stat.Median(periodogram(steps))/math.Ln2 + math.Pow(alternation(steps), 2)
	return min(usualOfLines, usualOfFrequencies) / (meanSquare(steps) + tiny)
}

// alternation is the amplitude of a period of two lines.
func alternation(steps []float64) (amplitude float64) {
	for i, step := range steps {
		amplitude += step * float64(1-i%2*2) / float64(len(steps))
	}
	return amplitude
}

// periodogram is that of the profile which has these steps, at periods under 20 lines. For stripes its mean is the steps' variance.
func periodogram(steps []float64) (powers []float64) {
	count := float64(len(steps))
	// Without a taper, one strong frequency would leak into all the others.
	tapered := window.Sine(slices.Clone(steps))
	floats.Scale(math.Sqrt2, tapered)
	for i, wave := range fourier.NewFFT(len(steps)).Coefficients(nil, tapered) {
		if angle := math.Pi * float64(i) / count; angle > math.Pi/10 {
			powers = append(powers, math.Pow(cmplx.Abs(wave)/math.Sin(angle), 2)/(2*count))
		}
	}
	return powers
}
