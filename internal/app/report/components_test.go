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
