package subspace

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
)

const (
	// A bin holds a small target if three bands running each misfit it by localScore deviations on
	// average. By chance that is a six-sigma event.
	localScore = 3.4
	// Each of the three must have this share of their mean.
	localAgreement = 0.4
	mostLocal      = 4
)

// peak is the bin that misfits most in the three bands around one. Size is its squared score, or 0 for none.
type peak struct {
	band, bin int
	size      float32
}

// localSpectra returns the features of the bins that stand out most: targets too small to sway the
// covariance, and too faint to stand out in any one pixel.
func localSpectra(team work.Team, residual linalg.Matrix, scale, deviations []float64, limit int) (vectors [][]float64) {
	precisions := make([]float32, residual.Rows)
	for b := range precisions {
		precisions[b] = float32(1 / (deviations[b] * scale[b]))
	}
	peaks := make([]peak, residual.Rows-2)
	team.Each(len(peaks), func(_ *work.Scratch, i int) { peaks[i] = findPeak(residual, precisions, i+1) })
	slices.SortStableFunc(peaks, func(p, q peak) int { return cmp.Compare(q.size, p.size) })
	for _, p := range peaks {
		if p.size == 0 || len(vectors) >= limit {
			break
		}
		covered := slices.ContainsFunc(vectors, func(v []float64) bool { return v[p.band] != 0 })
		if !covered {
			vectors = append(vectors, p.feature(residual, scale))
		}
	}
	return vectors
}

func findPeak(residual linalg.Matrix, precisions []float32, band int) (best peak) {
	before, after := residual.Row(band-1), residual.Row(band+1)
	for bin, v := range residual.Row(band) {
		x := before[bin] * precisions[band-1]
		y := v * precisions[band]
		z := after[bin] * precisions[band+1]
		mean := (x + y + z) / 3
		size := mean * mean
		if size > localScore*localScore && size > best.size && min(x/mean, y/mean, z/mean) > localAgreement {
			best = peak{band, bin, size}
		}
	}
	return best
}

// feature is the peak's residual as a whitened unit vector, as far to either side as it keeps its sign.
func (p peak) feature(residual linalg.Matrix, scale []float64) []float64 {
	vector := make([]float64, residual.Rows)
	at := func(band int) float32 { return residual.Row(band)[p.bin] }
	for _, step := range []int{-1, 1} {
		for b := p.band; b >= 0 && b < len(vector) && at(b)*at(p.band) > 0; b += step {
			vector[b] = float64(at(b)) / scale[b]
		}
	}
	floats.Scale(1/floats.Norm(vector, 2), vector)
	return vector
}
