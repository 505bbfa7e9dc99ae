package subspace

import (
	"math"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// smoothingWindow is in bands.
	smoothingWindow = 16
	// The filter takes its signal power from the noisy spectrum itself, which overstates it.
	errorMargin = 2.5
	// No entry moves by more than this many of its errors: a clear band must not take on those of a noisy neighbour.
	largestChange = 3
)

var windowCosines = kernel.CosineBasis(smoothingWindow)

// smoothSpectrum Wiener-filters a spectrum whose entries have the given error variance, in a sliding
// cosine transform. What rises above the error stays, however sharp. Bands differ in gain, so it is
// the ratio to each band's SNR that is smooth.
func smoothSpectrum(vector, snr []float64, variance float64) {
	const size = smoothingWindow
	variance *= errorMargin
	count := len(vector) + size - 1
	ratios := make([]float32, count+size-1)
	errors := make([]float32, len(ratios))
	for i := range ratios {
		b := work.Mirrored(i-size+1, len(vector))
		ratios[i] = float32(vector[b] / snr[b])
		errors[i] = float32(variance / (snr[b] * snr[b] * size))
	}
	noise := windowSums(errors, size)
	windows := linalg.New(size, count) // one a column
	for i := range size {
		copy(windows.Row(i), ratios[i:])
	}
	coefficients := linalg.New(size, count)
	kernel.Mul(coefficients, linalg.AsIs, windowCosines, windows)
	kernel.Mul(windows, linalg.Transposed, windowCosines, noisePart(coefficients, noise))
	limit := largestChange * math.Sqrt(variance)
	for b := range vector {
		var change float32
		for i := range size {
			change += windows.Row(i)[b+size-1-i]
		}
		vector[b] -= max(-limit, min(limit, float64(change)/size*snr[b]))
	}
}

// noisePart returns what a Wiener filter removes from each coefficient, given each window's noise variance.
// A coefficient's power is the mean over the frequencies beside it and the windows nearby.
func noisePart(coefficients linalg.Matrix, noise []float32) linalg.Matrix {
	const frequencies, reach = 3, 4
	removed := linalg.New(coefficients.Rows, coefficients.Cols)
	padded := make([]float32, coefficients.Cols+2*reach)
	power := padded[reach:]
	for k := 1; k < coefficients.Rows; k++ {
		lower := coefficients.Row(k - 1)
		own := coefficients.Row(k)
		higher := coefficients.Row(min(k+1, coefficients.Rows-1))
		for w, v := range own {
			power[w] = lower[w]*lower[w] + v*v + higher[w]*higher[w]
		}
		out := removed.Row(k)
		for w, sum := range windowSums(padded, 2*reach+1) {
			nearby := min(len(own), w+reach+1) - max(0, w-reach)
			out[w] = own[w]
			if noisePower := noise[w] * float32(frequencies*nearby); noisePower < sum {
				out[w] *= noisePower / sum
			}
		}
	}
	return removed
}

// windowSums returns the sum of every run of `size` values.
func windowSums(values []float32, size int) []float32 {
	sums := linalg.New(1, len(values)-size+1)
	windows := linalg.Matrix{Rows: size, Cols: sums.Cols, Stride: 1, Data: values}
	kernel.Add(work.Repeated(size, sums.Data), windows)
	return sums.Data
}
