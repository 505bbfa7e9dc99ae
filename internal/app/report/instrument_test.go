package report

import (
	"math"
	"math/rand/v2"
	"testing"

	"hsiclean/cube"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g; want %g", name, got, want)
	}
}

func TestALinesOffsetAndGainAreToldApart(t *testing.T) {
	const rows, columns = 200, 3
	random := rand.New(rand.NewPCG(1, 2))
	var scores, signal []float32
	for row := range rows {
		level := float32(row - rows/2)
		for _, fault := range [columns]float32{0, 2, 0.05 * level} {
			signal = append(signal, level)
			scores = append(scores, fault+float32(random.NormFloat64()))
		}
	}
	scores[0] = 1000
	offsets, gains := make([]float32, columns), make([]float32, columns)
	takeOutLines(scores, signal, newStripeLines(nil, rows, columns), offsets, gains)
	for line, want := range [columns]struct{ offset, gain float64 }{{0, 0}, {2, 0}, {0, 5}} {
		near(t, "an offset", float64(offsets[line]), want.offset, 0.4)
		near(t, "a gain", float64(gains[line]), want.gain, 0.6)
	}
	if !cube.Missing(scores[0]) {
		t.Error("an impulse counts as noise")
	}
}

func TestNoiseIsShownAgainstSignalAndBetweenBands(t *testing.T) {
	const pixels = 20000
	random := rand.New(rand.NewPCG(1, 2))
	signal, first, second := make([]float32, pixels), make([]float32, pixels), make([]float32, pixels)
	for i := range signal {
		signal[i] = float32(i)
		deviation := float64(1 + 2*i/pixels)
		first[i] = float32(deviation * random.NormFloat64())
		second[i] = 0.6*first[i] + float32(0.8*deviation*random.NormFloat64())
	}
	var growth noiseByLevel
	growth.add(first, signal)
	near(t, "the variance in the brightest tenth", growth.squares[levels-1]/growth.counts[levels-1], 4, 0.4)
	var shared bandCorrelation
	shared.add(first)
	shared.add(second)
	near(t, "the correlation", 2*shared.products[1]/shared.products[0], 0.6, 0.03)
}

func TestComponentsAreNotRuledByABandsUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	c := cube.New(6, 30, 30)
	for pixel := range c.Rows * c.Columns {
		for band := range c.Bands - 1 {
			c.Set(band, pixel/c.Columns, pixel%c.Columns, float32(pixel%c.Columns)+float32(random.NormFloat64()))
		}
		c.Set(c.Bands-1, pixel/c.Columns, pixel%c.Columns, 1e4*float32(random.NormFloat64()))
	}
	means := bandMeans(c)
	covariance, _ := covarianceOf(c, means)
	maps := project(c, means, noiseScaledAxes(covariance, 2))
	across := maps.At(0, 5, 29) - maps.At(0, 5, 0)
	near(t, "the ramp in the first component", math.Abs(float64(across)), 29*2, 6)
}
