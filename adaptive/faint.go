package adaptive

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// Averaging binSize x binSize pixels cuts the noise fourfold, and shows spectra that cover an area
// but are too faint for any one pixel. Up to mostFaint of them join the model.
const binSize, mostFaint = 4, 8

func (t *tile) binned() linalg.Matrix {
	c := t.observed
	return linalg.Dense(c.Bands, (c.Rows/binSize)*(c.Columns/binSize), t.memory.bins)
}

func (t *tile) startBins() {
	c := t.observed
	t.memory.bins = buffer.Sized(t.memory.bins, c.Bands*(c.Rows/binSize)*(c.Columns/binSize))
}

// binRows sums one row of bins of the cleaned cube.
func (t *tile) binRows(w *worker, binRow int) {
	c, across := t.cleaned, t.cleaned.Columns/binSize
	sum := sized(&w.model, c.Bands, c.Columns)
	kernel.Combine(sum, 1, rowOf(c, binRow*binSize), 1, rowOf(c, binRow*binSize+1))
	for row := 2; row < binSize; row++ {
		kernel.Add(sum, rowOf(c, binRow*binSize+row))
	}
	for band := 0; band < c.Bands && across > 0; band++ {
		bins, line := t.binned().Row(band)[binRow*across:][:across], sum.Row(band)
		for i := range bins {
			v := (*[binSize]float32)(line[i*binSize:])
			bins[i] = (v[0] + v[1] + v[2] + v[3]) / (binSize * binSize)
		}
	}
}

// binnedCovariance takes the model out of the bins, and returns the covariance of what is left, in standard units.
// The model goes first, in float32, because its variance would swamp the rest in a float32 sum.
func (t *tile) binnedCovariance() (covariance []float64, count float64) {
	bands, bins, s := t.observed.Bands, t.binned(), &t.spectra
	t.setSpectra(s.vectors, s.powers, false)
	grams := make([]linalg.Matrix, chunks)
	t.each(chunks, func(w *worker, chunk int) {
		grams[chunk] = linalg.Dense(bands, bands, t.memory.grams[chunk*bands*bands:])
		clear(grams[chunk].Data)
		from, to := parallel.Span(bins.Cols, chunks, chunk)
		part, maps := bins.Block(0, from, bands, to-from), w.mapsRow(s.rank, to-from)
		kernel.Mul(maps.Top(s.rank), linalg.AsIs, s.analysis, part)
		left := s.synthesise(w, maps)
		kernel.Combine(part, 1, part, -1, left)
		kernel.AddGram(grams[chunk], part, sized(&w.gram, 1, kernel.GramScratch).Data)
	})
	count = max(1, float64(bins.Cols)*float64(t.pixels)/float64(len(t.void)))
	covariance = linalg.SumSymmetric(nil, grams)
	floats.Scale(1/count, covariance)
	return covariance, count
}

// finishSpectra adds the faint spectra, and takes the estimation noise out of the weak ones.
func (t *tile) finishSpectra() {
	vectors, powers := t.spectra.vectors, t.spectra.powers
	errors := make([]float64, len(powers))
	for k, power := range powers {
		errors[k] = vectorError(power, t.moments.pixels)
	}
	if t.options.Rank == 0 {
		faint, faintErrors := t.faintSpectra()
		vectors, errors = slices.Concat(vectors, faint), append(errors, faintErrors...)
	}
	t.adopt(vectors, errors)
}

// adopt smooths the spectra by their error variances, and makes them the model.
func (t *tile) adopt(vectors, errors []float64) {
	bands, powers := t.observed.Bands, t.spectra.powers
	contrast := make([]float64, bands)
	for b := range contrast {
		contrast[b] = t.contrast(b)
	}
	t.each(len(errors)-1, func(_ *worker, k int) {
		vector := vectors[(k+1)*bands:][:bands]
		t.boundExcusedBands(vector, contrast)
		smoothSpectrum(vector, contrast, errors[k+1])
	})
	vectors = orthonormalise(vectors, bands)
	for powers = slices.Clone(powers); len(powers) < len(vectors)/bands; {
		powers = append(powers, 1)
	}
	t.setSpectra(vectors, powers[:len(vectors)/bands], false)
}

// vectorError is the variance of each entry of an eigenvector of the given power.
func vectorError(power, pixels float64) float64 {
	excess := max(power-1, 0.3)
	return power / (excess * excess * pixels)
}

// faintSpectra finds the principal components of the binned residual. Each band is first scaled by
// its own variance, so that blotchy noise in a single band cannot pass for a spectrum.
func (t *tile) faintSpectra() (vectors, errors []float64) {
	bands := t.observed.Bands
	covariance, bins := t.binnedCovariance()
	if share := t.borrowed(); share > 0 {
		t.blendCovariance(covariance, t.scene.binnedCovariance)
		bins = max(bins, overlapDiscount*t.scene.bins)
	}
	room := min(mostFaint, bands*3/4-t.spectra.rank)
	if room <= 0 || bins < 16 {
		return nil, nil
	}
	whiten(covariance, t.moments.scale)
	deviations := make([]float64, bands)
	for b := range deviations {
		deviations[b] = math.Sqrt(max(covariance[b*bands+b], 0))
	}
	// Only a band that is far out of line is scaled down, or a narrow feature would be too.
	usual := max(stat.Median(slices.Clone(deviations)), 1e-6)
	for b, deviation := range deviations {
		deviations[b] = max(usual, deviation*0.6)
	}
	whiten(covariance, deviations)
	powers, found := linalg.Eigen(covariance, bands, room)
	for k, power := range powers {
		if power <= noiseEdge(bands, bins)*t.options.Strength {
			break
		}
		vector := found[k*bands:][:bands]
		floats.Mul(vector, deviations)
		floats.Scale(1/max(floats.Norm(vector, 2), 1e-30), vector)
		vectors, errors = append(vectors, vector...), append(errors, min(vectorError(power, bins), 0.7/float64(bands)))
	}
	for _, vector := range t.localSpectra(deviations, min(mostLocal, room-len(errors))) {
		vectors, errors = append(vectors, vector...), append(errors, 0)
	}
	return vectors, errors
}

// A bin holds a small target if three bands running each misfit it by localScore deviations on
// average. By chance that is a six-sigma event.
const localScore, mostLocal = 3.4, 4

// localSpectra returns the features of the bins that stand out most: targets too small to sway the
// covariance, and too faint to stand out in any one pixel.
func (t *tile) localSpectra(deviations []float64, limit int) (vectors [][]float64) {
	bins := t.binned()
	type peak struct {
		band, bin int
		size      float32
	}
	precisions, peaks := make([]float32, bins.Rows), make([]peak, bins.Rows-2)
	for b := range precisions {
		precisions[b] = float32(1 / (deviations[b] * t.moments.scale[b]))
	}
	t.each(len(peaks), func(_ *worker, b int) {
		second, third := bins.Row(b+1), bins.Row(b+2)
		for bin, v := range bins.Row(b) {
			x, y, z := v*precisions[b], second[bin]*precisions[b+1], third[bin]*precisions[b+2]
			if mean := (x + y + z) / 3; mean*mean > localScore*localScore && min(x/mean, y/mean, z/mean) > 0.4 && mean*mean > peaks[b].size {
				peaks[b] = peak{b + 1, bin, mean * mean}
			}
		}
	})
	slices.SortStableFunc(peaks, func(p, q peak) int { return cmp.Compare(q.size, p.size) })
	for _, p := range peaks {
		if p.size == 0 || len(vectors) >= limit {
			break
		}
		if slices.ContainsFunc(vectors, func(v []float64) bool { return v[p.band] != 0 }) {
			continue
		}
		vector := make([]float64, bins.Rows)
		for _, step := range []int{-1, 1} {
			for b := p.band; b >= 0 && b < bins.Rows && bins.Row(b)[p.bin]*bins.Row(p.band)[p.bin] > 0; b += step {
				vector[b] = float64(bins.Row(b)[p.bin]) / t.moments.scale[b]
			}
		}
		floats.Scale(1/floats.Norm(vector, 2), vector)
		vectors = append(vectors, vector)
	}
	return vectors
}

// orthonormalise works in order, and drops a vector that adds nothing.
func orthonormalise(vectors []float64, bands int) (kept []float64) {
	for vector := range slices.Chunk(vectors, bands) {
		for earlier := range slices.Chunk(kept, bands) {
			floats.AddScaled(vector, -floats.Dot(vector, earlier), earlier)
		}
		if norm := floats.Norm(vector, 2); norm > 1e-3 || kept == nil {
			floats.Scale(1/max(norm, 1e-30), vector)
			kept = append(kept, vector...)
		}
	}
	return kept
}
