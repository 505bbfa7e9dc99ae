package adaptive

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// smoothingWindow is in bands.
	smoothingWindow = 16
	// The filter takes its signal power from the noisy spectrum itself, which overstates it.
	errorMargin = 2.5
)

func cosineBasis(size int) linalg.Matrix {
	basis := linalg.New(size, size)
	for k := range size {
		for i := range size {
			basis.Row(k)[i] = float32(math.Cos(math.Pi*float64(k*(2*i+1))/float64(2*size)) * math.Sqrt(float64(min(k+1, 2))/float64(size)))
		}
	}
	return basis
}

var windowCosines = cosineBasis(smoothingWindow)

// mirrored maps any index into 0..n-1, reflecting about the end samples.
func mirrored(i, n int) int {
	if n == 1 {
		return 0
	}
	period := 2 * (n - 1)
	i = (i%period + period) % period
	return min(i, period-i)
}

// smoothSpectrum Wiener-filters a spectrum whose entries have the given error variance, in a sliding
// cosine transform. What rises above the error stays, however sharp. Bands differ in gain, so it is
// the ratio to each band's contrast that is smooth.
func smoothSpectrum(vector, contrast []float64, variance float64) {
	const size = smoothingWindow
	variance *= errorMargin
	n, windows := len(vector), len(vector)+size-1
	ratios, noise := make([]float32, windows+size-1), make([]float32, windows)
	for i := range ratios {
		b := mirrored(i-size+1, n)
		ratios[i] = float32(vector[b] / contrast[b])
		for w := max(0, i-size+1); w <= min(i, windows-1); w++ {
			noise[w] += float32(variance / (contrast[b] * contrast[b] * size))
		}
	}
	coefficients, removed, back := linalg.New(size, windows), linalg.New(size, windows), linalg.New(size, windows)
	for i := range size {
		copy(back.Row(i), ratios[i:])
	}
	kernel.Mul(coefficients, linalg.AsIs, windowCosines, back)
	power := make([]float32, windows+1) // summed over three neighbouring frequencies
	for k := 1; k < size; k++ {
		lower, own, higher := coefficients.Row(k-1), coefficients.Row(k), coefficients.Row(min(k+1, size-1))
		for w, v := range own {
			power[w+1] = lower[w]*lower[w] + v*v + higher[w]*higher[w]
		}
		for w, v := range own {
			from, to := max(0, w-4), min(windows, w+5)
			var local float32
			for _, p := range power[from+1 : to+1] {
				local += p
			}
			removed.Row(k)[w] = v * min(1, noise[w]*float32(3*(to-from))/max(local, 1e-30))
		}
	}
	kernel.Mul(back, linalg.Transposed, windowCosines, removed)
	for b := range vector {
		var change float32
		for i := range size {
			change += back.Row(i)[b+size-1-i]
		}
		// A band of high contrast must not take on the error of a noisy neighbour.
		limit := 3 * math.Sqrt(variance)
		vector[b] -= max(-limit, min(limit, float64(change)/size*contrast[b]))
	}
}
