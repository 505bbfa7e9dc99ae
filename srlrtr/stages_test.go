package srlrtr

import (
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/numeric/roofline"
	"hsiclean/quality"
)

// BenchmarkStages times each update over 50 iterations on a cube of the paper's size.
func BenchmarkStages(b *testing.B) {
	c, o, s := synthetic.Scene(191, 256, 256, 1), Simulated(), new(Solver)
	_ = quality.Noise{Case: 4}.Add(c)
	array, waves := 4*float64(len(c.Data)), 4*float64(c.Rows*waveStride(c.Bands, c.Columns))
	var table roofline.Table
	for b.Loop() {
		s.start(c, o.Rank)
		for i, penalty := 0, firstPenalty(o); i < o.Iterations; i++ {
			table.Time("G, and Z along rows", 2*waves, func() { s.updateMapsAndSmooth(float32(o.LambdaG / penalty.now)) })
			table.Time("C", array, func() { s.updateSpectra() })
			table.Time("element-wise updates, and Z's transforms", 14*array+2*waves, func() { s.updateElements(penalty.constants(o)) })
			penalty.grow(o)
		}
	}
	table.Print()
}
