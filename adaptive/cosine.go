package adaptive

import (
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// slabRows is how many rows of the maps one job filters.
const slabRows = 64

// filterCosines makes the pilot: each map thresholded in a sliding cosine transform, and then
// Wiener-filtered with that result as its guide.
func (t *tile) filterCosines() {
	var noise [kernel.BlockSize * kernel.BlockSize]float32
	for i := range noise {
		noise[i] = t.noiseVariance(kernel.Cosines[i/kernel.BlockSize][:], kernel.Cosines[i%kernel.BlockSize][:])
	}
	t.fillVoids()
	t.noisy.mirrorBorder()
	t.filterSlabs(t.spare, maps{}, &noise)
	t.spare.mirrorBorder()
	t.filterSlabs(t.pilot, t.spare, &noise)
}

func (t *tile) noiseVariance(down, across []float32) float32 {
	strength := float32(max(t.options.Strength, 1))
	return strength * strength * t.neighbours.variance(down, across)
}

func (t *tile) filterSlabs(to, guide maps, noise *[kernel.BlockSize * kernel.BlockSize]float32) {
	width := to.padded.Cols
	t.each((to.rows+slabRows-1)/slabRows, func(w *worker, slab int) {
		first := slab * slabRows
		count := min(slabRows, to.rows-first)
		height := (count+1)&^1 + 2*border
		both := zeroed(&w.patches, 2*height, width)
		for top := 0; top+kernel.BlockSize <= height; top += kernel.BlockStep {
			strip := func(m linalg.Matrix, row int) linalg.Matrix { return m.Block(row, 0, kernel.BlockSize, width) }
			var pilot linalg.Matrix
			if guide.rows > 0 {
				pilot = strip(guide.padded, first+top)
			}
			kernel.FilterBlocks(strip(both, top), strip(both, height+top), strip(t.noisy.padded, first+top), pilot, to.depth, noise)
		}
		for row := range count {
			out := to.run(first+row, 0, to.columns).Data
			sums, weights := both.Row(border + row)[border*to.depth:][:len(out)], both.Row(height + border + row)[border*to.depth:][:len(out)]
			for i := range out {
				out[i] = sums[i] / weights[i]
			}
		}
	})
}
