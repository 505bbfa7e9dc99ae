package fit

import (
	"context"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// totals are the sufficient statistics of one sweep, or of one chunk of it.
type totals struct {
	moments subspace.Sums
	pixels  float64 // that were weighed
	tallies []kernel.Tally
	bounds  [][2]boundTally
	misfit  float64 // summed over the pixels
	step    int     // between the rows that were visited
}

func newTotals(bands int) totals {
	return totals{moments: subspace.Sums{Values: make([]float32, bands)}, tallies: make([]kernel.Tally, bands), bounds: make([][2]boundTally, bands)}
}

// sweep weighs the rows against the latest model and gathers their moments. Stripes may be nil.
func sweep(ctx context.Context, team work.Team, in Input, stripes Stripes, latest Result, p pass, memory *subspace.Memory) totals {
	c := in.Cleaned
	model := latest.Basis.Model
	w := newWeigher(in, stripes, latest.Misfit)
	step := p.rows.step(c.Bands, c.Rows, in.Mask.Pixels)
	grams := subspace.NewGrams(c.Bands, memory)
	mean := latest.meanPixel(c.Bands)
	isScattered := in.Bands.IsScattered()
	var parts [work.Chunks]totals
	team.Each(work.Chunks, func(s *work.Scratch, chunk int) {
		parts[chunk] = newTotals(c.Bands)
		part := &parts[chunk]
		grams.Clear(chunk)
		if stripes != nil {
			stripes.ClearSums(chunk)
		}
		from, to := work.ChunkRows(c.Rows, chunk)
		for row := from; row < to && ctx.Err() == nil; row++ {
			if work.FromEdge(row, c.Rows)%step != 0 {
				continue
			}
			at := w.stretchOf(chunk, row, mean)
			if len(at.voids) > 0 {
				isNew := latest.step == 0 || work.FromEdge(row, c.Rows)%latest.step != 0
				if isNew {
					w.start(s, at)
				}
				switch {
				case model.Rank == 0:
				case isNew:
					w.catchUp(s, at, model, p.widen)
				case isScattered:
					w.fillGaps(s, at, model, p.widen)
				}
				w.cleanAndCount(s, at, model.Predict(s, at.cleaned), p.widen, part)
				pixels, voids := at.cleaned, at.voids
				if in.Mask.Pixels/step >= 2*momentPixels && len(voids) >= 2*runColumns {
					pixels, voids = alternateRuns(s, pixels, voids, work.FromEdge(row, c.Rows)%2)
				}
				grams.Add(s, chunk, pixels)
				w.addValues(&part.moments, pixels, voids)
			}
			if p.bin {
				latest.Bins.RowDone(s, c, row)
			}
		}
	})
	sum := parts[0]
	for _, part := range parts[1:] {
		sum.add(part)
	}
	sum.moments.Grams = grams
	sum.step = step
	return sum
}

// So many pixels fix the spectra well enough. A pass over twice as many takes a chequer of short runs, in which any road still counts.
const momentPixels, runColumns = 24000, 16

// alternateRuns returns every other run of some pixels, from the first or the second, in s.Model.
func alternateRuns(s *work.Scratch, pixels linalg.Matrix, voids mask.Voids, first int) (linalg.Matrix, mask.Voids) {
	taken := s.Model.Matrix(pixels.Rows, pixels.Cols/2+runColumns)
	takenVoids := make(mask.Voids, 0, taken.Cols)
	for left := first * runColumns; left < pixels.Cols; left += 2 * runColumns {
		run := pixels.Block(0, left, pixels.Rows, min(runColumns, pixels.Cols-left))
		kernel.Combine(taken.Block(0, len(takenVoids), run.Rows, run.Cols), 1, run, 0, run)
		takenVoids = append(takenVoids, voids[left:][:run.Cols]...)
	}
	return taken.Block(0, 0, taken.Rows, len(takenVoids)), takenVoids
}

// addValues adds some pixels, which are bands by columns, to all the sums but the products.
func (w *weigher) addValues(sums *subspace.Sums, pixels linalg.Matrix, voids mask.Voids) {
	kernel.Dots(sums.Values, pixels, work.Repeated(pixels.Rows, w.ones[:pixels.Cols]))
	sums.Visited += len(voids)
	for _, isVoid := range voids {
		if !isVoid {
			sums.Pixels++
		}
	}
}

func (t *totals) add(other totals) {
	t.misfit += other.misfit
	t.pixels += other.pixels
	t.moments.Pixels += other.moments.Pixels
	t.moments.Visited += other.moments.Visited
	for b, tally := range other.tallies {
		mine := &t.tallies[b]
		mine.Valid += tally.Valid
		mine.Weight += tally.Weight
		mine.Square += tally.Square
		mine.Isolated += tally.Isolated
		t.moments.Values[b] += other.moments.Values[b]
		for side, bound := range other.bounds[b] {
			t.bounds[b][side].count += bound.count
			t.bounds[b][side].censored += bound.censored
		}
	}
}
