package adaptive

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

// lags point in eight directions, as (rows, columns).
var lags = [...][2]int{{0, 2}, {1, 2}, {2, 2}, {2, 1}, {2, 0}, {2, -1}, {2, -2}, {1, -2}}

// stripedBands ranks the bands by how much more their misfit correlates in one direction than in others.
func (t *tile) stripedBands() []int {
	c := t.observed
	const triples = 12
	products := linalg.New(triples*len(lags), c.Bands)
	t.each(triples, func(w *worker, triple int) {
		top, scores := triple*(c.Rows-3)/(triples-1), sized(&w.scratch, 3*c.Bands, c.Columns)
		for i := range 3 {
			kernel.Scores(scores.Block(i*c.Bands, 0, c.Bands, c.Columns), rowOf(c, top+i), t.rowModel(w, top+i), t.bands, evidenceLimit)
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
	return order[:evidenceBands]
}

// deadBands returns up to two bands in which a low value is common, and may form dead lines.
// Those leave no misfit, because they are left out of the fit.
func (t *tile) deadBands() (bands []int, values []float32) {
	best := -1.0
	for band, facts := range t.facts {
		// Where impulses are stuck too, the rarer a value, the more of it lies in lines.
		for _, v := range []float32{facts.floor, t.bands[band].Stuck[0]} {
			if !cube.Missing(v) && v < t.bands[band].Centre && cube.Missing(t.bands[band].Stuck[1]) && facts.stuckShare >= best {
				bands, values, best = append(bands, band), append(values, v), facts.stuckShare
			}
		}
	}
	from := max(0, len(bands)-2)
	return bands[from:], values[from:]
}

// misfitEvidence fills a row with the misfit of the most striped bands, and with the dead samples of others.
func (t *tile) misfitEvidence() func(w *worker, row int, out linalg.Matrix) {
	c, s, chosen := t.observed, &t.spectra, t.stripedBands()
	dead, deadValues := t.deadBands()
	synthesis := linalg.New(evidenceBands, s.rank+1)
	for i, band := range chosen {
		copy(synthesis.Row(i), s.synthesis.Row(band))
	}
	return func(w *worker, row int, out linalg.Matrix) {
		maps := w.mapsRow(s.rank, c.Columns)
		kernel.Mul(maps.Top(s.rank), linalg.AsIs, s.analysis, rowOf(t.cleaned, row))
		kernel.Mul(out, linalg.AsIs, synthesis, maps)
		for i, band := range chosen {
			line := out.Block(i, 0, 1, c.Columns)
			kernel.Scores(line, linalg.Dense(1, c.Columns, c.Line(band, row)), line, t.bands[band:band+1], evidenceLimit)
		}
		for i, band := range dead {
			line := out.Row(evidenceBands - 1 - i)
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
func (t *tile) mapEvidence(_ *worker, row int, out linalg.Matrix) {
	s := &t.spectra
	count := min(s.rank-1, evidenceBands)
	clear(out.Data)
	kernel.Mul(out.Top(count), linalg.AsIs, s.analysis.Block(1, 0, count, s.analysis.Cols), rowOf(t.cleaned, row))
	for k := range count {
		scale := float32(1 / math.Sqrt(max(s.powers[k+1], 1)))
		for x, v := range out.Row(k) {
			out.Row(k)[x] = max(-evidenceLimit, min(evidenceLimit, (v-s.meanMaps[k+1])*scale))
		}
	}
}

// gatherEvidence returns the evidence as it lies, and turned.
func (t *tile) gatherEvidence(fill func(w *worker, row int, out linalg.Matrix)) map[bool]evidence {
	c := t.observed
	size := (evidenceBands + 1) * c.Rows * c.Columns
	memory := sized(&t.memory.maps[0], 2, size)
	plain, turned := evidence{rows: c.Rows, columns: c.Columns, data: memory.Row(0)}, evidence{rows: c.Columns, columns: c.Rows, data: memory.Row(1)}
	squares := linalg.New(c.Rows, evidenceBands)
	t.each(c.Rows, func(w *worker, row int) {
		out := plain.row(row)
		fill(w, row, out.Top(evidenceBands))
		for x, void := range t.void[row*c.Columns:][:c.Columns] {
			if out.Row(evidenceBands)[x] = 1; void && cube.Missing(c.At(0, row, x)) {
				out.Row(evidenceBands)[x] = 0
			}
		}
		// Half the squared step to the next pixel is the variance of the part that is noise.
		steps := sized(&w.scratch, evidenceBands, c.Columns-1)
		kernel.Combine(steps, 1, out.Block(0, 1, steps.Rows, steps.Cols), -1, out.Block(0, 0, steps.Rows, steps.Cols))
		kernel.Dots(squares.Row(row), steps, steps)
	})
	for _, v := range squares.Data {
		plain.variance += float64(v) / float64(2*t.pixels)
	}
	turned.variance = plain.variance
	t.each(evidenceBands+1, func(_ *worker, band int) { kernel.Transpose(turned.plane(band), plain.plane(band)) })
	return map[bool]evidence{false: plain, true: turned}
}
