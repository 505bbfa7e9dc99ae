package fit

import (
	"slices"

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
	// Update ends a pass that was made with these bands, and a model of that leverage. With `partial`, stripes may start and end.
	Update(team work.Team, params []kernel.Band, leverage []float64, partial bool)
	// Strength is the root mean square of the offsets, in deviations of the noise.
	Strength() float64
}

// weigher is the expectation step, one row at a time.
type weigher struct {
	observed, cleaned *cube.Cube
	flags             *cube.Flags
	voids             mask.Voids
	params            []kernel.Band
	facts             []bands.Facts
	runEnds           []int
	// bridged selects the samples that may start from the pixels beside them.
	bridged []kernel.Range
	misfit  float32
	// Without stripes, every row's offsets are the zeros.
	stripes Stripes
	zeros   linalg.Matrix
	ones    []float32
}

func newWeigher(in Input, stripes Stripes, misfit float32) *weigher {
	return &weigher{
		observed: in.Observed,
		cleaned:  in.Cleaned,
		flags:    in.Flags,
		voids:    in.Mask.Voids,
		ones:     slices.Repeat([]float32{1}, in.Observed.Columns),
		params:   in.Bands.Params,
		facts:    in.Bands.Facts,
		runEnds:  runEnds(in.Bands.Facts),
		bridged:  blanksIn(in.Bands.Facts, func(f *bands.Facts) bool { return f.StuckShare > 0 }),
		misfit:   misfit,
		stripes:  stripes,
		zeros:    work.Repeated(in.Observed.Bands, make([]float32, in.Observed.Columns)),
	}
}

// stretch is the part of a row between its margins of voids. Its matrices are bands by columns.
type stretch struct {
	chunk, row, left  int
	observed, cleaned linalg.Matrix
	voids             mask.Voids
}

// stretchOf also fills the margins of the cleaned row with one pixel, which is a column.
func (w *weigher) stretchOf(chunk, row int, fill linalg.Matrix) stretch {
	voids := w.voids.Row(row, w.observed.Columns)
	from, to := voids.Span()
	part := func(c *cube.Cube, from, to int) linalg.Matrix {
		return work.Row(c, row).Block(0, from, c.Bands, to-from)
	}
	for _, margin := range [...]linalg.Matrix{part(w.cleaned, 0, from), part(w.cleaned, to, len(voids))} {
		kernel.Mul(margin, linalg.AsIs, fill, linalg.Dense(1, margin.Cols, w.ones))
	}
	return stretch{chunk, row, from, part(w.observed, from, to), part(w.cleaned, from, to), voids[from:to]}
}

// under returns the columns of a whole row's matrix that a stretch covers.
func (at stretch) under(row linalg.Matrix) linalg.Matrix {
	return row.Block(0, at.left, row.Rows, at.observed.Cols)
}

// job returns a weighing that counts nothing. It uses s.General.
func (w *weigher) job(s *work.Scratch, at stretch, model linalg.Matrix, widen float32) kernel.Weighing {
	columns := at.observed.Cols
	size := kernel.WeighScratch(len(w.params), columns)
	scratch := s.General.Matrix(1, size+columns).Data
	nowhere := work.Repeated(len(w.params), scratch[size:])
	job := kernel.Weighing{
		Observed:   at.observed,
		Model:      model,
		Offsets:    at.under(w.zeros),
		Cleaned:    at.cleaned,
		LineSum:    nowhere,
		LineWeight: nowhere,
		LineShares: w.ones,
		Bands:      w.params,
		Scratch:    scratch,
		Typical:    w.misfit,
		Widen:      widen,
	}
	if w.stripes != nil {
		offsets, sums, weights := w.stripes.Under(at.chunk, at.row)
		job.Offsets, job.LineSum, job.LineWeight = at.under(offsets), at.under(sums), at.under(weights)
	}
	return job
}

// clean updates a stretch of the cleaned cube. It returns each pixel's count of usable samples, in s.General.
func (w *weigher) clean(s *work.Scratch, at stretch, model linalg.Matrix, widen float32) []float32 {
	job := w.job(s, at, model, widen)
	kernel.Weigh(&job)
	w.censor(&job, at, nil)
	return job.UsableBands()
}

// cleanAndCount also adds the stretch to the sums and to those of the stripes, and marks its voids.
func (w *weigher) cleanAndCount(s *work.Scratch, at stretch, model linalg.Matrix, widen float32, sums *totals) {
	job := w.job(s, at, model, widen)
	job.Tallies = sums.tallies
	job.LineShares = w.unsaturated(at)
	misfit, pixels := kernel.Weigh(&job)
	w.censor(&job, at, sums.bounds)
	sums.misfit += float64(misfit)
	sums.pixels += float64(pixels)
	markVoids(at.voids, job.UsableBands())
}

func markVoids(voids mask.Voids, usableBands []float32) {
	for column, count := range usableBands {
		voids[column] = count == 0
	}
}
