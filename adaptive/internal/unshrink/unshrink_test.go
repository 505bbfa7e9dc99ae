package unshrink

import (
	"testing"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
)

func TestWhatWasRemovedReturnsSpreadOverABoxExceptFromVoids(t *testing.T) {
	const size = 20
	level := func(int, int, int) float64 { return 3 }
	denoised := testkit.Maps(1, size, size, level)
	noisy := testkit.Maps(1, size, size, level)
	noisy.Pixel(2, 10)[0] += side * side
	noisy.Pixel(15, 15)[0] = 1000
	voids := make(mask.Voids, size*size)
	voids[15*size+15] = true
	Apply(testkit.Team(), denoised, noisy, voids)
	want := func(_, y, x int) float64 {
		if y <= 2+radius && x >= 10-radius && x <= 10+radius {
			return 4
		}
		return 3
	}
	testkit.Near(t, "the error", testkit.MapError(denoised, want), 0, 1e-6)
}
