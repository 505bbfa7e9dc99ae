package quality_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

func TestASensorsNoiseDoesNotDependOnTheSplit(t *testing.T) {
	sensor := quality.Sensor{Faults: []string{"gains", "slit", "shared-offsets", "drift", "wavy", "band-correlation"}, Seed: 3}
	whole := synthetic.Scene(5, 20, 30, 1)
	last := cube.New(1, 20, 30)
	for row := range last.Rows {
		copy(last.Line(0, row), whole.Line(4, row))
	}
	if sensor.Add(whole) != nil || sensor.AddToBands(last, 4) != nil || !slices.Equal(last.Line(0, 7), whole.Line(4, 7)) {
		t.Error("the last band differs when it is degraded alone")
	}
}

func TestASensorsFaultsHaveTheirStatedSize(t *testing.T) {
	const white, offset = 0.02, 0.025
	for fault, want := range map[string]float64{
		"white": white, "band-correlation": white, "pixel-correlation": white,
		"offsets": math.Hypot(white, offset), "drift": math.Hypot(white, offset), "pick-up": math.Hypot(white, offset),
	} {
		clean := synthetic.Scene(20, 60, 60, 1)
		noisy := clean.Clone()
		_ = quality.Sensor{Faults: []string{fault}}.Add(noisy)
		for i := range clean.Data {
			noisy.Data[i] -= clean.Data[i]
		}
		if got := relativeDeviation(noisy, clean); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%s: %.4f; want %.4f", fault, got, want)
		}
	}
}

// relativeDeviation is the root mean square of the noise, as a share of each clean band's range.
func relativeDeviation(noise, clean *cube.Cube) float64 {
	var squares float64
	for band := range clean.Bands {
		var signal, errors []float32
		for row := range clean.Rows {
			signal = append(signal, clean.Line(band, row)...)
			errors = append(errors, noise.Line(band, row)...)
		}
		span := slices.Max(signal) - slices.Min(signal)
		for _, v := range errors {
			squares += math.Pow(float64(v/span), 2)
		}
	}
	return math.Sqrt(squares / float64(len(clean.Data)))
}
