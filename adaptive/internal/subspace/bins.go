package subspace

import (
	"gonum.org/v1/gonum/floats"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Averaging binSize x binSize pixels cuts the noise fourfold, and shows spectra that cover an area
// but are too faint for any one pixel.
const binSize = work.ChunkAlignment

// Bins are the means of squares of pixels of the cleaned cube.
type Bins struct {
	means linalg.Matrix // bands x bins
	// count is how many bins the valid pixels would fill.
	count float64
}

// NewBins returns room for the bins of a cube with that many valid pixels. It lasts until the next call.
func NewBins(c *cube.Cube, pixels int, memory *Memory) Bins {
	bins := (c.Rows / binSize) * (c.Columns / binSize)
	return Bins{
		means: memory.bins.Matrix(c.Bands, bins),
		count: max(1, float64(bins)*float64(pixels)/float64(c.Rows*c.Columns)),
	}
}

// RowDone fills the bins that end in this row, if any do, while their pixels are still in cache.
// The rows of a chunk must come in order. It uses s.Model.
func (b Bins) RowDone(s *work.Scratch, cleaned *cube.Cube, row int) {
	across := cleaned.Columns / binSize
	if row%binSize != binSize-1 || across == 0 {
		return
	}
	top := row + 1 - binSize
	sum := s.Model.Matrix(cleaned.Bands, cleaned.Columns)
	kernel.Combine(sum, 1, work.Row(cleaned, top), 1, work.Row(cleaned, top+1))
	for y := top + 2; y <= row; y++ {
		kernel.Add(sum, work.Row(cleaned, y))
	}
	for band := range cleaned.Bands {
		line := sum.Row(band)
		means := b.means.Row(band)[row/binSize*across:][:across]
		for i := range means {
			v := (*[binSize]float32)(line[i*binSize:])
			means[i] = (v[0] + v[1] + v[2] + v[3]) / (binSize * binSize)
		}
	}
}

// subtractModel takes the spectra out of the bins, and returns the covariance of what is left, in standard units.
// The model goes first, in float32, because its variance would swamp the rest in a float32 sum.
func (b Bins) subtractModel(team work.Team, m Moments, model Model, memory *Memory) (covariance []float64) {
	whole := newModel(m, model.Vectors, model.Powers, unitGain)
	grams := NewGrams(b.means.Rows, memory)
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		from, to := parallel.Span(b.means.Cols, work.Chunks, chunk)
		part := b.means.Block(0, from, b.means.Rows, to-from)
		modelled := whole.synthesise(s, whole.Analyse(s, part))
		kernel.Combine(part, 1, part, -1, modelled)
		grams.Clear(chunk)
		grams.Add(s, chunk, part)
	})
	covariance = work.SumProducts(nil, grams)
	floats.Scale(1/b.count, covariance)
	return covariance
}
