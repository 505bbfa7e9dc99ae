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
	alternation := 0.0
	for i, step := range steps {
		alternation += step * float64(1-i%2*2) / float64(len(steps))
	}
	usualOfLines := stat.RobustVariance(slices.Clone(steps))
	usualOfFrequencies := stat.Median(periodogram(steps))/math.Ln2 + alternation*alternation
	// The filter spares a road, but not a frequency: any variance at all would take crop rows with it.
	isFlat := stat.Ramp(flatness(steps), evenShare/2, evenShare)
	return isFlat * min(usualOfLines, usualOfFrequencies) / (meanSquare(steps) + tiny)
}

// flatness is the usual frequency's share of the mean power, apart from what repeats as a read-out's pattern does.
func flatness(steps []float64) float64 {
	rest := slices.Clone(steps)
	longest := min(waves[len(waves)-1].period, len(steps)/fewestRepeats)
	for period := 2; period <= longest; period++ {
		removeRepeating(rest, period)
	}
	powers := periodogram(rest)
	return (stat.Median(powers)/math.Ln2 + tiny) / (stat.Mean(powers) + tiny)
}

// removeRepeating takes from each value the mean of those that lie whole periods from it.
func removeRepeating(values []float64, period int) {
	sums, counts := make([]float64, period), make([]float64, period)
	for i, v := range values {
		sums[i%period] += v
		counts[i%period]++
	}
	for i := range values {
		values[i] -= sums[i%period] / counts[i%period]
	}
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
