package srlrtr

import (
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// sweep holds the few image rows that one thread keeps in cache as it walks down a stretch of rows.
type sweep struct {
	memory, scratch                                  []float32
	smooth, smoothBelow, right, flowAbove, flowBelow linalg.Matrix
}

const (
	// Each thread has several stretches to take, so that one held up does not leave the others idle.
	stretchesPerThread = 4
	// Every stretch repeats the work on its edge rows, so there is at most one for this many rows.
	rowsPerStretch = 8
	// sweepRows bounds a thread's memory, in image rows.
	sweepRows = 17
)

func (w *sweep) resize(bands, columns, scratch int) {
	size := wholeVectors(bands*columns) + stagger
	w.memory = buffer.Sized(w.memory, 5*size+max(scratch, 4*columns+1))
	w.scratch = w.memory
	for _, m := range []*linalg.Matrix{&w.smooth, &w.smoothBelow, &w.right, &w.flowAbove, &w.flowBelow} {
		*m = linalg.Dense(bands, columns, w.scratch)
		w.scratch = w.scratch[size:]
	}
}

// updateElements is the updates of L, X, S, N and the four duals, fused into one pass over memory.
// It also prepares the next G and Z updates. It returns ‖ΔX‖² and ‖X‖².
func (s *Solver) updateElements(constants kernel.ADMMRow) (change, norm float64) {
	c := s.observed
	size := c.Bands * c.Columns
	count := min(stretchesPerThread*s.threads(), (c.Rows+rowsPerStretch-1)/rowsPerStretch)
	s.edges = buffer.Sized(s.edges, 2*count*size)
	firstSmooth := func(stretch int) linalg.Matrix { return s.row(s.edges, 2*stretch) }
	flowInto := func(stretch int) linalg.Matrix { return s.row(s.edges, 2*(stretch%count)+1) }
	eachStretch := func(visit func(w *sweep, stretch, from, to int)) {
		parallel.For(s.threads(), count, func(worker, stretch int) {
			from, to := parallel.Span(c.Rows, count, stretch)
			s.sweeps[worker].resize(c.Bands, c.Columns, s.system.scratchSize())
			visit(&s.sweeps[worker], stretch, from, to)
		})
	}
	// The rows where two stretches meet are read before either overwrites them.
	eachStretch(func(w *sweep, stretch, from, _ int) {
		above := (from + c.Rows - 1) % c.Rows
		s.system.fromWaves(firstSmooth(stretch), s.waves, from, w.scratch)
		s.system.fromWaves(w.smooth, s.waves, above, w.scratch)
		kernel.ShrinkGradient(flowInto(stretch).Data, s.rowDual[above*size:], firstSmooth(stretch).Data, w.smooth.Data, constants.Gradient)
	})
	sums := make([]struct{ change, norm float32 }, c.Rows)
	eachStretch(func(w *sweep, stretch, from, to int) {
		copy(w.smooth.Data, firstSmooth(stretch).Data)
		copy(w.flowAbove.Data, flowInto(stretch).Data)
		for row := from; row < to; row++ {
			if row+1 < to {
				s.system.fromWaves(w.smoothBelow, s.waves, row+1, w.scratch)
				kernel.ShrinkGradient(w.flowBelow.Data, s.rowDual[row*size:], w.smoothBelow.Data, w.smooth.Data, constants.Gradient)
			} else {
				copy(w.flowBelow.Data, flowInto(stretch+1).Data)
			}
			sums[row].change, sums[row].norm = s.updateRow(w, row, constants)
			w.smooth, w.smoothBelow = w.smoothBelow, w.smooth
			w.flowAbove, w.flowBelow = w.flowBelow, w.flowAbove
		}
	})
	for _, sum := range sums {
		change += float64(sum.change)
		norm += float64(sum.norm)
	}
	return change, norm
}

func (s *Solver) updateRow(w *sweep, row int, r kernel.ADMMRow) (change, norm float32) {
	// The low-rank part makes way for the right side as it is used, which saves cache.
	kernel.Mul(w.right, linalg.Transposed, s.spectra, s.mapsRow(row))
	of := func(array []float32) []float32 { return s.row(array, row).Data }
	r.Bands = s.observed.Bands
	r.Columns = s.observed.Columns
	r.Observed = s.observed.Row(row)
	r.Smooth = w.smooth.Data
	r.LowRank = w.right.Data
	r.FlowAbove = w.flowAbove.Data
	r.FlowBelow = w.flowBelow.Data
	r.Clean = of(s.clean)
	r.Gaussian = of(s.gaussian)
	r.DataTarget = of(s.dataTarget)
	r.SmoothTarget = of(s.smoothTarget)
	r.RankTarget = of(s.rankTarget)
	r.BandDual = s.bandDual[row*r.Bands*r.Columns:]
	r.ColumnDual = s.columnDual[row*r.Bands*r.Columns:]
	r.Right = w.right.Data
	r.Scratch = w.scratch
	change, norm = kernel.UpdateRow(&r)
	s.projectRow(row)
	s.system.toWaves(s.waves, row, w.right, w.scratch)
	return change, norm
}
