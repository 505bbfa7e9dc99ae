package subspace

import (
	"math"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
)

// Memory holds the large arrays from one solve to the next. Its zero value is ready.
type Memory struct {
	grams, bins       work.Buffer
	covariance, eigen []float64
}

// Grams has a matrix for each chunk, as work.SumProducts takes them.
type Grams []linalg.Matrix

// NewGrams returns matrices that each chunk must Clear before it adds to them. They last until the next call.
func NewGrams(bandCount int, memory *Memory) Grams {
	all := memory.grams.Matrix(work.Chunks*(bandCount+1), bandCount)
	grams := make(Grams, work.Chunks)
	for chunk := range grams {
		grams[chunk] = all.Block(chunk*(bandCount+1), 0, bandCount+1, bandCount)
	}
	return grams
}

// Clear zeroes one chunk's matrix.
func (g Grams) Clear(chunk int) { clear(g[chunk].Data) }

// Add counts pixels, which are bands by columns, in one chunk. It uses s.General.
func (g Grams) Add(s *work.Scratch, chunk int, pixels linalg.Matrix) {
	work.AddProducts(s, g[chunk], pixels)
}

// Sums are taken over some rows of the cleaned cube.
type Sums struct {
	Values []float32 // of each band
	Grams  Grams
	// Visited counts the pixels in those rows, and Pixels those of them that are not void.
	Visited int
	Pixels  float64
}

// Moments describe the cleaned cube after whitening, which gives its noise unit variance in every band.
type Moments struct {
	Scale      []float64 // standard units in one whitened unit
	Mean       []float64 // in standard units
	Covariance []float64 // divided by Scale, but not yet unmixed; bands x bands
	Mixing     Mixing
	Pixels     float64 // the effective sample size
}

// NewMoments whitens the sums by the bands' noise. It takes `redundancy` pixels to make an independent one.
// The covariance lasts until the next call.
func NewMoments(sums Sums, table bands.Table, mixing Mixing, loan Loan, redundancy float64, memory *Memory) Moments {
	count := table.Count()
	memory.covariance = work.SumProducts(memory.covariance, sums.Grams)
	m := Moments{
		Scale:      make([]float64, count),
		Mean:       make([]float64, count),
		Covariance: memory.covariance,
		Mixing:     mixing,
		Pixels:     max(sums.Pixels, 1),
	}
	for b, facts := range table.Facts {
		m.Scale[b] = max(facts.CleanedNoise, bands.LeastNoise)
		m.Mean[b] = float64(sums.Values[b]) / float64(max(sums.Visited, 1))
	}
	// Void pixels sit at the mean, so they add to the count of the mean alone.
	for i := range count {
		row := m.Covariance[i*count:][:count]
		for j, product := range row {
			row[j] = (product - float64(sums.Visited)*m.Mean[i]*m.Mean[j]) / m.Pixels
		}
	}
	loan.blendMoments(&m)
	whiten(m.Covariance, m.Scale)
	m.Pixels /= redundancy
	return m
}

// SNR returns each band's signal-to-noise ratio, as a ratio of standard deviations.
func (m Moments) SNR() []float64 {
	const leastSignalVariance = 0.05
	snr := make([]float64, len(m.Scale))
	for b := range snr {
		snr[b] = math.Sqrt(max(m.Covariance[b*len(snr)+b]-1, leastSignalVariance))
	}
	return snr
}

func whiten(covariance, scale []float64) {
	for i, rowScale := range scale {
		row := covariance[i*len(scale):]
		for j, columnScale := range scale {
			row[j] /= rowScale * columnScale
		}
	}
}
