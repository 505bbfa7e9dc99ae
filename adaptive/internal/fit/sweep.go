package fit

import (
	"context"

	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
)

// totals are the sufficient statistics of one sweep, or of one chunk of it.
type totals struct {
	subspace.Sums
	tallies []kernel.Tally
	bounds  [][2]boundTally
	misfit  float64 // summed over the pixels
	step    int     // between the rows that were visited
}

func newTotals(bands int) totals {
	return totals{Sums: subspace.Sums{Values: make([]float32, bands)}, tallies: make([]kernel.Tally, bands), bounds: make([][2]boundTally, bands)}
}

// sweep weighs the rows against the latest model and gathers their moments. Stripes may be nil.
func sweep(ctx context.Context, team work.Team, in Input, stripes Stripes, latest Result, p pass, memory *subspace.Memory) totals {
	c := in.Cleaned
	model := latest.Basis.Model
	w := newWeigher(in, stripes, latest.Misfit)
	step := p.rows.step(c.Rows, in.Mask.Pixels)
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
				grams.Add(s, chunk, at.cleaned)
				kernel.Dots(part.Values, at.cleaned, work.Repeated(c.Bands, w.ones[:at.cleaned.Cols]))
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
	sum.Grams = grams
	sum.step = step
	return sum
}

func (t *totals) add(other totals) {
	t.misfit += other.misfit
	t.Pixels += other.Pixels
	t.Visited += other.Visited
	for b, tally := range other.tallies {
		mine := &t.tallies[b]
		mine.Valid += tally.Valid
		mine.Weight += tally.Weight
		mine.Square += tally.Square
		mine.Isolated += tally.Isolated
		t.Values[b] += other.Values[b]
		for side, bound := range other.bounds[b] {
			t.bounds[b][side].count += bound.count
			t.bounds[b][side].censored += bound.censored
		}
	}
}
