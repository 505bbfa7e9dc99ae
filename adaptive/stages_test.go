package adaptive

import (
	"context"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/numeric/roofline"
	"hsiclean/quality"
)

// BenchmarkStages times each step on a cube of the paper's size, with its noise case 4.
func BenchmarkStages(b *testing.B) {
	noisy, solver := synthetic.Scene(191, 256, 256, 1), new(Solver)
	_ = quality.Noise{Case: 4}.Add(noisy)
	c := noisy.Clone()
	_, _ = solver.Denoise(context.Background(), c, Options{}) // so that its memory is mapped
	var table roofline.Table
	for b.Loop() {
		copy(c.Data, noisy.Data)
		t, _ := solver.begin(context.Background(), c, Options{})
		// A sweep reads the observed and the cleaned cube, and writes the second.
		coarse := 3 / float64(t.coarseStep())
		cubes := map[string]float64{"opening": 2 + 2*coarse, "direction": 1, "fit": 3*coarse + 6, "project": 1, "refine": 2, "reweigh": 3, "restore": 3}
		for _, s := range t.steps() {
			table.Time(s.name, cubes[s.name]*4*float64(len(c.Data)), s.run)
		}
	}
	table.Print()
}
