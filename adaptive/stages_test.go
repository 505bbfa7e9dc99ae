package adaptive

import (
	"context"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/numeric/roofline"
	"hsiclean/quality"
)

// BenchmarkStages times each stage on a cube of the paper's size, with its noise case 4.
func BenchmarkStages(b *testing.B) {
	solver := new(Solver)
	noisy := synthetic.Scene(191, 256, 256, 1)
	_ = quality.Noise{Case: 4}.Add(noisy)
	c := noisy.Clone()
	_, _ = solver.Denoise(context.Background(), c, Options{}) // so that its memory is mapped
	var table roofline.Table
	for b.Loop() {
		copy(c.Data, noisy.Data)
		valid, _ := solver.begin(context.Background(), c, Options{})
		var t tile
		table.Time("instrument", 3*4*float64(len(c.Data)), func() { t, _ = solver.newTile(context.Background(), c, valid, Options{}) })
		stages := solver.stages(context.Background(), t, Scene{}, Options{}.withDefaults(), new(Result))
		// A sweep reads the observed and the cleaned cube, and writes the second.
		const fewRows, someRows = 3.0 / 15, 3.0 / 5
		cubes := map[string]float64{"opening": 2 * fewRows, "undo": 2, "fit": 3*someRows + 6, "project": 1, "reweigh": 3, "restore": 3}
		for _, s := range stages {
			table.Time(s.name, cubes[s.name]*4*float64(len(c.Data)), s.run)
		}
	}
	table.Print()
}
