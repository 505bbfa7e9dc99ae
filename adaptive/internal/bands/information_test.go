package bands

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
)

func TestOnlyABandThatIsRelatedToNothingIsUninformative(t *testing.T) {
	const side = 40
	gaussian := testkit.Gaussian()
	speckle := testkit.Cube(1, side, side, func(int, int, int) float64 { return gaussian() })
	c := testkit.Cube(16, side, side, func(b, y, x int) float64 {
		switch {
		case b == 3:
			return gaussian()
		case b == 5 && gaussian() > 2:
			return 1e30
		case b == 5:
			return math.Sin(float64(x) / 5)
		}
		return float64(speckle.At(0, y, x)) + gaussian()
	})
	if got := Uninformative(testkit.Team(), c); !slices.Equal(got, []int{3}) {
		t.Errorf("got %v", got)
	}
	if got := Uninformative(testkit.Team(), c.Crop(cube.Window{Width: 10, Height: 10})); got != nil {
		t.Errorf("a few pixels were enough to give up on %v", got)
	}
}

func TestRoundingNoiseIsThatOfAUniformError(t *testing.T) {
	testkit.Near(t, "for steps of 4", roundingNoise([]float32{8, 0, 8, 12, Blank, 24}), 4/math.Sqrt(12), 1e-9)
}
