package adaptive

import (
	"context"
	"testing"
	"time"

	"hsiclean/internal/synthetic"
	"hsiclean/quality"
)

// BenchmarkStages times each step on a cube of the paper's size, with its noise case 4.
func BenchmarkStages(b *testing.B) {
	noisy, solver := synthetic.Scene(191, 256, 256, 1), new(Solver)
	_ = quality.Noise{Case: 4}.Add(noisy)
	spent := map[string]time.Duration{}
	for b.Loop() {
		t, _ := solver.begin(context.Background(), noisy.Clone(), Options{})
		for _, s := range t.steps() {
			start := time.Now()
			s.run()
			spent[s.name] += time.Since(start)
		}
	}
	for name, total := range spent {
		b.ReportMetric(total.Seconds()*1e3/float64(b.N), name+"-ms")
	}
}
