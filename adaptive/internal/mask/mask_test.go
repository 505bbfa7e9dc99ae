package mask_test

import (
	"slices"
	"testing"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/internal/numeric/linalg"
)

func TestAPixelIsVoidOnlyIfEveryBandIsMissing(t *testing.T) {
	c := testkit.Cube(3, 2, 2, func(int, int, int) float64 { return testkit.NaN })
	c.Set(0, 0, 0, 1)
	c.Set(2, 1, 1, 0)
	got := mask.Find(testkit.Team(), c)
	if got.Pixels != 2 || !slices.Equal(got.Voids, mask.Voids{false, true, true, false}) {
		t.Errorf("got %+v", got)
	}
}

func TestClearZeroesTheVoidsOfOneRow(t *testing.T) {
	pixels := linalg.Dense(2, 2, []float32{1, 2, 3, 4})
	mask.Voids{true, false, false, true}.Clear(1, pixels)
	if !slices.Equal(pixels.Data, []float32{1, 2, 0, 0}) {
		t.Errorf("got %v", pixels.Data)
	}
}
