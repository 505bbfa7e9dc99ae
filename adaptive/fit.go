package adaptive

import (
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// chunks is how many groups of rows sum their statistics apart. It is fixed, so that rounding does not
// depend on the threads; it is also the resolution at which a stripe may start or end.
const chunks = 8

// chunkRows splits on multiples of binSize.
func (t *tile) chunkRows(chunk int) (from, to int) {
	from, to = parallel.Span((t.observed.Rows+binSize-1)/binSize, chunks, chunk)
	return from * binSize, min(to*binSize, t.observed.Rows)
}

// pass is one sweep that weighs the samples and sums what the next model needs.
type pass struct {
	// coarse passes visit only enough rows to hold coarsePixels.
	coarse bool
	// widen relaxes the outlier gates while the model is rough.
	widen float32
	// rank caps the next model, so that noise not yet removed cannot become a spectrum.
	rank int
	// catchUp fits the rows that coarse passes skipped this many extra times.
	catchUp int
	// last also bins the cleaned cube.
	last bool
}

const coarsePixels = 12000

var (
	openingPasses = []pass{{coarse: true, widen: 2, rank: 4}, {coarse: true, widen: 1.5, rank: 6}}
	laterPasses   = []pass{
		{coarse: true, widen: 1.2, rank: 6},
		{coarse: true, widen: 1.1, rank: 12},
		{coarse: true, widen: 1, rank: 20},
		{widen: 1, rank: mostSpectra, catchUp: 1},
		{widen: 1, rank: mostSpectra, last: true},
	}
)

func (t *tile) coarseStep() int {
	return max(1, min(t.pixels/coarsePixels, t.observed.Rows/(2*chunks)))
}

// orient finds the stripes' direction and the dead lines, and turns the tile if need be.
func (t *tile) orient() {
	found := t.findDirection()
	if found.turned {
		t.turn()
	}
	t.result.StripeAngle = found.angle()
	if marked := t.findDeadLines(found); marked || found.turned {
		t.open()
	}
	t.startStripes(found)
}

// settle estimates the noise, the outliers, the stripes and the spectra together.
func (t *tile) settle() {
	for _, p := range laterPasses {
		if t.ctx.Err() == nil {
			t.refit(p, t.sweep(p))
		}
	}
}

// open fits a first model, starting from the median of neighbouring bands.
func (t *tile) open() {
	if c := t.observed; t.cleaned == nil {
		t.memory.cleaned = buffer.Sized(t.memory.cleaned, len(c.Data))
		t.cleaned = &cube.Cube{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns, Data: t.memory.cleaned}
	}
	t.spectra, t.typical = spectra{}, 1.5
	t.startStripes(direction{phases: 1})
	t.each(t.observed.Rows, func(w *worker, row int) {
		observed := rowOf(t.observed, row)
		kernel.SpectralMedian(rowOf(t.cleaned, row), observed, t.bands, sized(&w.scratch, observed.Rows, observed.Cols).Data)
	})
	for _, p := range openingPasses {
		sums := t.sweep(p)
		t.updateNoise(sums, p)
		t.updateSpectra(sums, p.rank)
	}
}

func (t *tile) refit(p pass, sums *sweepSums) {
	if !p.coarse && !p.last {
		t.measureCorrelation()
	}
	t.stripes.trustParts = p.rank >= 20
	// The stripes need only the old model, so they keep the other cores busy during the eigenproblem.
	old := *t
	old.bands, old.facts = slices.Clone(t.bands), slices.Clone(t.facts)
	parallel.For(t.threads, 2, func(_, job int) {
		if job == 0 {
			old.updateStripes()
			return
		}
		t.updateNoise(sums, p)
		t.updateSpectra(sums, p.rank)
	})
	for b := range t.facts {
		t.facts[b].scatter = old.facts[b].scatter
	}
	if p.coarse && p.widen < 1.15 {
		t.excuseNoisyBands()
	}
}

// rowModel predicts a row from its cleaned samples.
func (t *tile) rowModel(w *worker, row int) linalg.Matrix {
	cleaned := rowOf(t.cleaned, row)
	if t.spectra.rank == 0 {
		return cleaned
	}
	maps := w.mapsRow(t.spectra.rank, cleaned.Cols)
	kernel.Mul(maps.Top(t.spectra.rank), linalg.AsIs, t.spectra.analysis, cleaned)
	return t.spectra.synthesise(w, maps)
}

// sweepSums are the totals of one sweep, or of one chunk of it.
type sweepSums struct {
	tallies        []kernel.Tally
	misfit, pixels float64
	visited        int // pixels, void ones too
	sums           []float32
	grams          []linalg.Matrix
}

// sweep weighs the rows against the current model and gathers their moments.
func (t *tile) sweep(p pass) *sweepSums {
	bands, columns, step := t.observed.Bands, t.observed.Columns, t.coarseStep()
	grams, ones := sized(&t.memory.grams, chunks*bands, bands), linalg.Matrix{Rows: bands, Cols: columns, Data: make([]float32, columns)}
	for i := range ones.Data {
		ones.Data[i] = 1
	}
	if p.last {
		t.startBins()
	}
	var parts [chunks]sweepSums
	t.each(chunks, func(w *worker, chunk int) {
		part, gram := &parts[chunk], grams.Block(chunk*bands, 0, bands, bands)
		*part = sweepSums{tallies: make([]kernel.Tally, bands), sums: make([]float32, bands), grams: []linalg.Matrix{gram}}
		clear(gram.Data)
		t.stripes.clearSums(chunk)
		from, to := t.chunkRows(chunk)
		for row := from; row < to && t.ctx.Err() == nil; row++ {
			if p.coarse && row%step != 0 {
				continue
			}
			for i := 0; i < p.catchUp && row%step != 0; i++ {
				t.weigh(w, row, chunk, t.rowModel(w, row), 1.5*p.widen, nil)
			}
			t.weigh(w, row, chunk, t.rowModel(w, row), p.widen, part)
			cleaned := rowOf(t.cleaned, row)
			kernel.AddGram(gram, cleaned, sized(&w.gram, 1, kernel.GramScratch).Data)
			kernel.Dots(part.sums, cleaned, ones)
			if p.last && row%binSize == binSize-1 {
				t.binRows(w, row/binSize)
			}
		}
	})
	for i := 1; i < chunks; i++ {
		parts[0].add(&parts[i])
	}
	return &parts[0]
}

func (s *sweepSums) add(other *sweepSums) {
	s.misfit, s.pixels, s.visited = s.misfit+other.misfit, s.pixels+other.pixels, s.visited+other.visited
	s.grams = append(s.grams, other.grams...)
	for b, tally := range other.tallies {
		mine := s.tallies[b]
		s.tallies[b] = kernel.Tally{Valid: mine.Valid + tally.Valid, Weight: mine.Weight + tally.Weight, Square: mine.Square + tally.Square, Isolated: mine.Isolated + tally.Isolated}
		s.sums[b] += other.sums[b]
	}
}

// weigh updates one row of the cleaned cube. With nil sums, nothing is counted.
func (t *tile) weigh(w *worker, row, chunk int, model linalg.Matrix, widen float32, sums *sweepSums) {
	bands, columns := t.observed.Bands, t.observed.Columns
	scratch := sized(&w.scratch, bands+7, columns)
	job := kernel.Weighing{
		Observed: rowOf(t.observed, row), Model: model, Cleaned: rowOf(t.cleaned, row),
		Bands: t.bands, Scratch: scratch.Data, Typical: t.typical, Widen: widen,
	}
	job.Offsets, job.LineSum, job.LineWeight = t.stripes.at(chunk, row)
	if sums == nil {
		job.Tallies, job.LineSum = make([]kernel.Tally, bands), linalg.Matrix{Rows: bands, Cols: columns, Data: scratch.Row(bands + 6)}
		job.LineWeight = job.LineSum
		kernel.Weigh(&job)
		return
	}
	job.Tallies = sums.tallies
	misfit, pixels := kernel.Weigh(&job)
	sums.misfit, sums.pixels, sums.visited = sums.misfit+float64(misfit), sums.pixels+float64(pixels), sums.visited+columns
	for i, count := range job.UsableBands() {
		t.void[row*columns+i] = count == 0
	}
}
