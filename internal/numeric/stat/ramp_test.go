package stat_test

import (
	"math"
	"testing"

	"hsiclean/internal/numeric/stat"
)

func TestRampRisesBetweenItsEndsAndTakesNaNForNone(t *testing.T) {
	for _, test := range [][2]float64{{1, 0}, {2, 0}, {3, 0.25}, {6, 1}, {math.Inf(1), 1}, {math.NaN(), 0}} {
		if got := stat.Ramp(test[0], 2, 6); got != test[1] {
			t.Errorf("at %g got %g; want %g", test[0], got, test[1])
		}
	}
}

func TestTopHatKeepsOnlyNarrowPeaks(t *testing.T) {
	values := []float32{0, 4, 0, -2, -3, -2, 0}
	for at, want := range []float32{0, 4, 0, 0, -1, 0, 0} {
		if got := stat.TopHat(values, at, 3); got != want {
			t.Errorf("at %d got %g; want %g", at, got, want)
		}
	}
}
