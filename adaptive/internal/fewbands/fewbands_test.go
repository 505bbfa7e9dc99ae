package fewbands

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
)

// slope rises by 1 a column, with noise of 2.
func slope(side int) *cube.Cube {
	noise := testkit.Gaussian()
	return testkit.Cube(1, side, side, func(_, _, x int) float64 { return float64(x) + 2*noise() })
}

func denoise(c *cube.Cube, strength float64) []float64 {
	team := testkit.Team()
	return Denoise(team, c, nil, mask.Find(team, c).Voids, strength, new(maps.Memory))
}

func TestNoiseIsMeasuredCautiouslyAndRemoved(t *testing.T) {
	c := slope(48)
	testkit.Near(t, "the noise", denoise(c, 1)[0], 1.8, 0.2)
	var squares float64
	for i, v := range c.Data {
		squares += math.Pow(float64(v)-float64(i%48), 2)
	}
	testkit.Near(t, "the error", math.Sqrt(squares)/48, 0, 0.7)
}

func TestHalfTheStrengthMakesHalfTheChange(t *testing.T) {
	full, half := slope(24), slope(24)
	denoise(full, 1)
	denoise(half, 0.5)
	testkit.Near(t, "a sample", half.Data[100], float64(slope(24).Data[100]+full.Data[100])/2, 1e-5)
}

func TestWhatCannotBeJudgedIsLeftAlone(t *testing.T) {
	tiny := slope(12)
	noise := denoise(tiny, 1)
	if noise[0] != 0 || !slices.Equal(tiny.Data, slope(12).Data) {
		t.Errorf("a tiny band changed, or has noise %g", noise[0])
	}
	c := slope(32)
	c.Data[200] = 1e30
	denoise(c, 1)
	testkit.Near(t, "an absurd sample", c.Data[200], 1e30, 1e24)
	testkit.Near(t, "its neighbour", c.Data[201], 9, 2)
}
