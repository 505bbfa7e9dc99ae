package noise_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/instrument/noise"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// measure puts a scene of two spectra under unit noise, of which neighbouring bands share a part.
func measure(correlation float64) *noise.Covariance {
	const bands, side = 30, 80
	gaussian := testkit.Gaussian()
	white := testkit.Cube(bands+1, side, side, func(_, _, _ int) float64 { return gaussian() })
	second, first := math.Sincos(math.Asin(2*correlation) / 2)
	c := testkit.Cube(bands, side, side, func(b, y, x int) float64 {
		scene := 20*math.Sin(float64(x)/5) + 10*math.Sin(float64(y)/4)*math.Cos(float64(b)/5)
		return scene + first*float64(white.At(b, y, x)) + second*float64(white.At(b+1, y, x))
	})
	return noise.Measure(c, make([]bool, side*side), 2)
}

func TestSharedNoiseIsNotTakenForSpectra(t *testing.T) {
	found := measure(0.4)
	testkit.Near(t, "the rank", float64(found.Rank), float64(measure(0).Rank), 0)
	testkit.Near(t, "the deviation", found.Deviation(15), 1, 0.1)
	testkit.Near(t, "the correlation", found.Correlation().At(15, 16), 0.4, 0.07)
}

func TestWhiteNoiseHasNoCorrelation(t *testing.T) {
	if measure(0).Correlation() != nil {
		t.Error("one was found")
	}
}

func growthOf(deviation func(signal float64) float64) []kernel.Growth {
	gaussian := testkit.Gaussian()
	var signal, misfit []float32
	for i := range 8000 {
		level := float64(i % 100)
		signal = append(signal, float32(level))
		misfit = append(misfit, float32(deviation(level)*gaussian()))
	}
	growths, _ := noise.PoolGrowth(slices.Repeat([]noise.BandGrowth{noise.FitBand(signal, misfit)}, 5))
	return growths
}

func TestPhotonNoiseIsMadeEven(t *testing.T) {
	deviation := func(signal float64) float64 { return math.Sqrt(0.3 + signal/100) }
	low, high := float32(10+deviation(10)), float32(90+deviation(90))
	levels := []float32{10, low, 90, high, -500, 0, 5000}
	row := linalg.Dense(1, len(levels), slices.Clone(levels))
	kernel.Stabilise(row, growthOf(deviation))
	testkit.Near(t, "bright noise over dark", (row.Data[3]-row.Data[2])/(row.Data[1]-row.Data[0]), 1, 0.1)
	kernel.Destabilise(row, growthOf(deviation), 0)
	for i, level := range levels {
		testkit.Near(t, "a restored sample", row.Data[i], float64(level), 0.01)
	}
}

func TestEvenNoiseHasNoGrowth(t *testing.T) {
	if growths := growthOf(func(float64) float64 { return 1 }); growths != nil {
		t.Errorf("found %v", growths)
	}
}
