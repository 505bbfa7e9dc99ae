package stripes

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// lags point in eight directions, as (rows, columns).
var lags = [...][2]int{{0, 2}, {1, 2}, {2, 2}, {2, 1}, {2, 0}, {2, -1}, {2, -2}, {1, -2}}

// stripedBands ranks the bands by how much more their misfit correlates in one direction than in others.
func (in Search) stripedBands(team work.Team) []int {
	c := in.Observed
	const triples = 12
	products := linalg.New(triples*len(lags), c.Bands)
	team.Each(triples, func(w *work.Scratch, triple int) {
		top, scores := triple*(c.Rows-3)/(triples-1), w.General.Matrix(3*c.Bands, c.Columns)
		for i := range 3 {
			kernel.Scores(scores.Block(i*c.Bands, 0, c.Bands, c.Columns), work.Row(c, top+i), in.Model.Predict(w, in.Cleaned, top+i), in.Bands.Params, evidenceLimit)
		}
		for k, lag := range lags {
			kernel.Dots(products.Row(triple*len(lags)+k), scores.Block(0, 2, c.Bands, c.Columns-4), scores.Block(lag[0]*c.Bands, 2+lag[1], c.Bands, c.Columns-4))
		}
	})
	order, leads := make([]int, c.Bands), make([]float32, c.Bands)
	for band := range order {
		var sums [len(lags)]float32
		for i := range products.Rows {
			sums[i%len(lags)] += products.Row(i)[band]
		}
		order[band], leads[band] = band, slices.Max(sums[:])-stat.Median(sums[:])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(leads[b], leads[a]) })
	return order[:EvidenceBands]
}

// deadBands returns up to two bands in which a low value is common, and may form dead lines.
// Those leave no misfit, because they are left out of the fit.
func (in Search) deadBands() (bands []int, values []float32) {
	best := -1.0
	for band, facts := range in.Bands.Facts {
		// Where impulses are stuck too, the rarer a value, the more of it lies in lines.
		for _, v := range []float32{facts.Floor, in.Bands.Params[band].Stuck[0]} {
			if !cube.Missing(v) && v < in.Bands.Params[band].Centre && cube.Missing(in.Bands.Params[band].Stuck[1]) && facts.StuckShare >= best {
				bands, values, best = append(bands, band), append(values, v), facts.StuckShare
			}
		}
	}
	from := max(0, len(bands)-2)
	return bands[from:], values[from:]
}

// misfitEvidence fills a row with the misfit of the most striped bands, and with the dead samples of others.
func (in Search) misfitEvidence(team work.Team) func(w *work.Scratch, row int, out linalg.Matrix) {
	c, s, chosen := in.Observed, &in.Model, in.stripedBands(team)
	dead, deadValues := in.deadBands()
	synthesis := linalg.New(EvidenceBands, s.Rank+1)
	for i, band := range chosen {
		copy(synthesis.Row(i), s.Synthesis.Row(band))
	}
	return func(w *work.Scratch, row int, out linalg.Matrix) {
		maps := s.Analyse(w, work.Row(in.Cleaned, row))
		kernel.Mul(out, linalg.AsIs, synthesis, maps)
		for i, band := range chosen {
			line := out.Block(i, 0, 1, c.Columns)
			kernel.Scores(line, linalg.Dense(1, c.Columns, c.Line(band, row)), line, in.Bands.Params[band:band+1], evidenceLimit)
		}
		for i, band := range dead {
			line := out.Row(EvidenceBands - 1 - i)
			for x, v := range c.Line(band, row) {
				if line[x] = 0; v == deadValues[i] {
					line[x] = -evidenceLimit
				}
			}
		}
	}
}

// mapEvidence fills a row with the maps after the strongest, each scaled to unit variance.
// Stripes that many bands share are in the model, and so leave no misfit.
func (in Search) mapEvidence(_ *work.Scratch, row int, out linalg.Matrix) {
	s := &in.Model
	count := min(s.Rank-1, EvidenceBands)
	clear(out.Data)
	kernel.Mul(out.Top(count), linalg.AsIs, s.Analysis.Block(1, 0, count, s.Analysis.Cols), work.Row(in.Cleaned, row))
	for k := range count {
		scale := float32(1 / math.Sqrt(max(s.Powers[k+1], 1)))
		for x, v := range out.Row(k) {
			out.Row(k)[x] = max(-evidenceLimit, min(evidenceLimit, (v-s.MeanMaps[k+1])*scale))
		}
	}
}

// gatherEvidence returns the evidence as it lies, and turned.
func (in Search) gatherEvidence(team work.Team, fill func(w *work.Scratch, row int, out linalg.Matrix), buffer *work.Buffer) map[bool]evidence {
	c := in.Observed
	size := (EvidenceBands + 1) * c.Rows * c.Columns
	memory := buffer.Matrix(2, size)
	plain, turned := evidence{rows: c.Rows, columns: c.Columns, data: memory.Row(0)}, evidence{rows: c.Columns, columns: c.Rows, data: memory.Row(1)}
	squares := linalg.New(c.Rows, EvidenceBands)
	team.Each(c.Rows, func(w *work.Scratch, row int) {
		out := plain.row(row)
		fill(w, row, out.Top(EvidenceBands))
		for x, void := range in.Mask.Voids.Row(row, c.Columns) {
			if out.Row(EvidenceBands)[x] = 1; void && cube.Missing(c.At(0, row, x)) {
				out.Row(EvidenceBands)[x] = 0
			}
		}
		// Half the squared step to the next pixel is the variance of the part that is noise.
		steps := w.General.Matrix(EvidenceBands, c.Columns-1)
		kernel.Combine(steps, 1, out.Block(0, 1, steps.Rows, steps.Cols), -1, out.Block(0, 0, steps.Rows, steps.Cols))
		kernel.Dots(squares.Row(row), steps, steps)
	})
	for _, v := range squares.Data {
		plain.variance += float64(v) / float64(2*in.Mask.Pixels)
	}
	turned.variance = plain.variance
	team.Each(EvidenceBands+1, func(_ *work.Scratch, band int) { kernel.Transpose(turned.plane(band), plain.plane(band)) })
	return map[bool]evidence{false: plain, true: turned}
}
