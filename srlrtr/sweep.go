package srlrtr

import (
	"hsiclean/internal/buffer"
	"hsiclean/internal/kernel"
	"hsiclean/internal/linalg"
	"hsiclean/internal/parallel"
)

// sweep is one thread's walk down its share of the rows, with the few rows that it keeps in cache.
type sweep struct {
	memory                     []float32
	smooth, smoothBelow, right linalg.Matrix
	// flowTop is the flow into the first row, which the sweep above needs too.
	flowTop, flowAbove, flowBelow linalg.Matrix
	scratch                       []float32
}

// sweepRows bounds a sweep's memory, in image rows.
const sweepRows = 13

func (w *sweep) resize(bands, columns, scratch int) {
	w.memory = buffer.Sized(w.memory, 6*(wholeVectors(bands*columns)+stagger)+max(scratch, 4*columns+1))
	w.scratch = w.memory
	for _, m := range []*linalg.Matrix{&w.smooth, &w.smoothBelow, &w.right, &w.flowTop, &w.flowAbove, &w.flowBelow} {
		*m, w.scratch = linalg.Dense(bands, columns, w.scratch), w.scratch[wholeVectors(bands*columns)+stagger:]
	}
}

// updateElements is the updates of L, X, S, N and the four duals, fused into one pass over memory.
// It also prepares the next G and Z updates. It returns ‖ΔX‖² and ‖X‖².
func (s *Solver) updateElements(constants kernel.ADMMRow) (change, norm float64) {
	c := s.observed
	count := min(s.threads(), c.Rows)
	for len(s.sweeps) < count {
		s.sweeps = append(s.sweeps, sweep{})
	}
	// The rows where two sweeps meet are read before either overwrites them.
	parallel.For(count, count, func(_, part int) {
		first, _ := parallel.Span(c.Rows, count, part)
		above, w := (first+c.Rows-1)%c.Rows, &s.sweeps[part]
		w.resize(c.Bands, c.Columns, s.system.scratchSize())
		s.system.fromWaves(w.smooth, s.waves, first, w.scratch)
		s.system.fromWaves(w.right, s.waves, above, w.scratch)
		kernel.ShrinkGradient(w.flowTop.Data, s.rowDual[above*c.Bands*c.Columns:], w.smooth.Data, w.right.Data, constants.Gradient)
		copy(w.flowAbove.Data, w.flowTop.Data)
	})
	sums := make([][2]float32, c.Rows)
	parallel.For(count, count, func(_, part int) {
		from, to := parallel.Span(c.Rows, count, part)
		w := &s.sweeps[part]
		for row := from; row < to; row++ {
			if row+1 < to {
				s.system.fromWaves(w.smoothBelow, s.waves, row+1, w.scratch)
				kernel.ShrinkGradient(w.flowBelow.Data, s.rowDual[row*c.Bands*c.Columns:], w.smoothBelow.Data, w.smooth.Data, constants.Gradient)
			} else {
				copy(w.flowBelow.Data, s.sweeps[(part+1)%count].flowTop.Data)
			}
			sums[row][0], sums[row][1] = s.updateRow(w, row, constants)
			w.smooth, w.smoothBelow = w.smoothBelow, w.smooth
			w.flowAbove, w.flowBelow = w.flowBelow, w.flowAbove
		}
	})
	for _, sum := range sums {
		change += float64(sum[0])
		norm += float64(sum[1])
	}
	return change, norm
}

func (s *Solver) updateRow(w *sweep, row int, r kernel.ADMMRow) (change, norm float32) {
	// The low-rank part makes way for the right side as it is used, which saves cache.
	kernel.Mul(w.right, linalg.Transposed, s.spectra, s.mapsRow(row))
	of := func(array []float32) []float32 { return s.row(array, row).Data }
	r.Bands, r.Columns, r.Observed = s.observed.Bands, s.observed.Columns, s.observed.Row(row)
	r.Smooth, r.LowRank, r.FlowAbove, r.FlowBelow = w.smooth.Data, w.right.Data, w.flowAbove.Data, w.flowBelow.Data
	r.Clean, r.Gaussian = of(s.clean), of(s.gaussian)
	r.DataTarget, r.SmoothTarget, r.RankTarget = of(s.dataTarget), of(s.smoothTarget), of(s.rankTarget)
	r.BandDual, r.ColumnDual = s.bandDual[row*r.Bands*r.Columns:], s.columnDual[row*r.Bands*r.Columns:]
	r.Right, r.Scratch = w.right.Data, w.scratch
	change, norm = kernel.UpdateRow(&r)
	s.projectRow(row)
	s.system.toWaves(s.waves, row, w.right, w.scratch)
	return change, norm
}
