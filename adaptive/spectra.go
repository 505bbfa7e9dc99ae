package adaptive

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// mostSpectra bounds the time on scenes with little noise, where hundreds pass the noise edge.
const mostSpectra = 40

// moments describe the cleaned cube after whitening, which gives its noise unit variance in every band.
type moments struct {
	scale      []float64 // standard units in one whitened unit
	mean       []float64 // in standard units
	covariance []float64 // whitened, bands x bands
	pixels     float64   // how many independent ones it rests on
}

// spectra is the low-rank model: row = synthesis * (analysis * cleaned row, with a row of ones).
type spectra struct {
	rank    int
	vectors []float64 // whitened and orthonormal, rank x bands
	powers  []float64 // the variance of each map, noise included
	// leverage is how much of a band's own noise the model repeats.
	leverage            []float64
	analysis, synthesis linalg.Matrix
	meanMaps            []float32
}

// noiseEdge is the largest eigenvalue that pure noise gives (Marchenko and Pastur), with a margin.
func noiseEdge(bands int, pixels float64) float64 {
	root := 1 + math.Sqrt(float64(bands)/pixels)
	return 1.02 * root * root
}

// updateSpectra keeps the principal components that rise above the noise, up to `limit`.
func (t *tile) updateSpectra(sums *sweepSums, limit int) {
	bands := t.observed.Bands
	m := moments{scale: make([]float64, bands), mean: make([]float64, bands), covariance: linalg.SumSymmetric(t.moments.covariance, sums.grams), pixels: max(sums.pixels, 1)}
	for b := range bands {
		m.scale[b], m.mean[b] = max(t.facts[b].cleanedNoise, leastNoise), float64(sums.sums[b])/float64(max(sums.visited, 1))
	}
	// Void pixels sit at the mean, so they add to the count of the mean alone.
	for i := range bands {
		row := m.covariance[i*bands:][:bands]
		for j, product := range row {
			row[j] = (product - float64(sums.visited)*m.mean[i]*m.mean[j]) / m.pixels
		}
	}
	t.borrow(&m)
	whiten(m.covariance, m.scale)
	m.pixels /= t.neighbours.redundancy()
	t.moments = m

	count := min(limit, bands*2/3)
	if t.options.Rank > 0 && limit == mostSpectra {
		count = min(t.options.Rank, bands)
	}
	t.memory.eigen = append(t.memory.eigen[:0], m.covariance...)
	powers, vectors := linalg.Eigen(t.memory.eigen, bands, count)
	rank, strength := 1, max(t.options.Strength, 1)
	for rank < count && (powers[rank] > noiseEdge(bands, m.pixels)*strength || (t.options.Rank > 0 && limit == mostSpectra)) {
		rank++
	}
	t.setSpectra(vectors[:rank*bands], powers[:rank], true)
}

func whiten(covariance, scale []float64) {
	for i, rowScale := range scale {
		row := covariance[i*len(scale):]
		for j, columnScale := range scale {
			row[j] /= rowScale * columnScale
		}
	}
}

// setSpectra builds the model's matrices. With shrink, each map is scaled by its Wiener gain;
// without, the maps are to be denoised in space.
func (t *tile) setSpectra(vectors, powers []float64, shrink bool) {
	bands, rank, m := t.observed.Bands, len(powers), &t.moments
	s := spectra{rank, vectors, powers, make([]float64, bands), linalg.New(rank, bands), linalg.New(bands, rank+1), make([]float32, mapDepth(rank))}
	offset := append([]float64(nil), m.mean...)
	for k, power := range powers {
		vector, gain, meanMap := vectors[k*bands:][:bands], 1.0, 0.0
		if shrink {
			gain = max(0, 1-1/max(power, 1))
		}
		for b, v := range vector {
			meanMap += v * m.mean[b] / m.scale[b]
		}
		s.meanMaps[k] = float32(meanMap)
		for b, v := range vector {
			s.analysis.Row(k)[b], s.synthesis.Row(b)[k] = float32(v/m.scale[b]), float32(gain*v*m.scale[b])
			s.leverage[b] += gain * v * v
			offset[b] -= gain * v * m.scale[b] * meanMap
		}
	}
	for b, v := range offset {
		s.synthesis.Row(b)[rank] = float32(v)
	}
	t.spectra = s
}

// mapsRow returns room for one row of each map, followed by a row of ones.
func (w *worker) mapsRow(rank, columns int) linalg.Matrix {
	maps := sized(&w.maps, rank+1, columns)
	for i := range columns {
		maps.Row(rank)[i] = 1
	}
	return maps
}

func (s *spectra) synthesise(w *worker, maps linalg.Matrix) linalg.Matrix {
	model := sized(&w.model, s.synthesis.Rows, maps.Cols)
	kernel.Mul(model, linalg.AsIs, s.synthesis, maps)
	return model
}
