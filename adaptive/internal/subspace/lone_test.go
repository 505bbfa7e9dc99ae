package subspace

import (
	"math"
	"testing"

	"hsiclean/adaptive/internal/testkit"
)

func TestOnlyAWhiteSpectrumInABandWithImpulsesIsDropped(t *testing.T) {
	gaussian := testkit.Gaussian()
	c := testkit.Cube(4, 20, 60, func(b, _, x int) float64 {
		if b == 1 {
			return 3 * math.Sin(float64(x)/4)
		}
		return 2 * gaussian()
	})
	moments := Moments{Scale: []float64{1, 1, 1, 1}, Mean: make([]float64, 4)}
	model := newModel(moments, []float64{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, []float64{9, 5, 4, 3}, wienerGain)
	got := WithoutLoneNoise(model, moments, c, 1, func(band int) bool { return band < 3 })
	if got.Rank != 3 || got.Powers[1] != 5 || got.Powers[2] != 3 {
		t.Errorf("kept %v", got.Powers)
	}
}
