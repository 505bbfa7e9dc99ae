package fit

import (
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Stripes is all that the fit knows of them: offsets to subtract, which are re-estimated from sums that it gathers.
// Different chunks of rows are used at once.
type Stripes interface {
	// ClearSums starts a pass over a chunk.
	ClearSums(chunk int)
	// Under returns, as bands by columns, a row's offsets in standard units, and where to add its weighted
	// scores and their weights.
	Under(chunk, row int) (offsets, sums, weights linalg.Matrix)
	// Update ends a pass that was made with these bands. With `partial`, stripes may start and end.
	Update(team work.Team, params []kernel.Band, partial bool)
	// Strength is the root mean square of the offsets, in deviations of the noise.
	Strength() float64
}

// weigher is the expectation step, one row at a time.
type weigher struct {
	observed, cleaned *cube.Cube
	params            []kernel.Band
	facts             []bands.Facts
	misfit            float32
	// Without stripes, every row's offsets are the zeros.
	stripes Stripes
	zeros   linalg.Matrix
}

func newWeigher(in Input, stripes Stripes, misfit float32) *weigher {
	return &weigher{
		observed: in.Observed,
		cleaned:  in.Cleaned,
		params:   in.Bands.Params,
		facts:    in.Bands.Facts,
		misfit:   misfit,
		stripes:  stripes,
		zeros:    work.Repeated(in.Observed.Bands, make([]float32, in.Observed.Columns)),
	}
}

// job returns a weighing that counts nothing. It uses s.General.
func (w *weigher) job(s *work.Scratch, chunk, row int, model linalg.Matrix, widen float32) kernel.Weighing {
	columns := w.observed.Columns
	size := kernel.WeighScratch(len(w.params), columns)
	scratch := s.General.Matrix(1, size+columns).Data
	nowhere := work.Repeated(len(w.params), scratch[size:])
	job := kernel.Weighing{
		Observed:   work.Row(w.observed, row),
		Model:      model,
		Offsets:    w.zeros,
		Cleaned:    work.Row(w.cleaned, row),
		LineSum:    nowhere,
		LineWeight: nowhere,
		Bands:      w.params,
		Scratch:    scratch,
		Typical:    w.misfit,
		Widen:      widen,
	}
	if w.stripes != nil {
		job.Offsets, job.LineSum, job.LineWeight = w.stripes.Under(chunk, row)
	}
	return job
}

// clean updates one row of the cleaned cube. It returns each pixel's count of usable samples, in s.General.
func (w *weigher) clean(s *work.Scratch, chunk, row int, model linalg.Matrix, widen float32) []float32 {
	job := w.job(s, chunk, row, model, widen)
	kernel.Weigh(&job)
	censor(&job, w.facts, nil)
	return job.UsableBands()
}

// cleanAndCount also adds the row to the sums and to those of the stripes, and marks its voids.
func (w *weigher) cleanAndCount(s *work.Scratch, chunk, row int, model linalg.Matrix, widen float32, sums *totals, voids mask.Voids) {
	job := w.job(s, chunk, row, model, widen)
	job.Tallies = sums.tallies
	misfit, pixels := kernel.Weigh(&job)
	censor(&job, w.facts, sums.bounds)
	sums.misfit += float64(misfit)
	sums.Pixels += float64(pixels)
	sums.Visited += w.observed.Columns
	markVoids(voids.Row(row, w.observed.Columns), job.UsableBands())
}

func markVoids(voids mask.Voids, usableBands []float32) {
	for column, count := range usableBands {
		voids[column] = count == 0
	}
}
