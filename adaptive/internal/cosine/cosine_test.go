package cosine

import (
	"testing"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
)

// The rows are odd, and span two slabs.
const rows, columns = slabRows + 5, 21

func filtered(noisy maps.Maps, voids mask.Voids, deviation float32) maps.Maps {
	return Filter(testkit.Team(), noisy, voids, maps.Noise{Deviation: deviation}, new(work.Buffer), new(work.Buffer))
}

func TestNoiseGoesAndAnEdgeStays(t *testing.T) {
	edge := func(k, _, x int) float64 { return float64(k + x/11*20) }
	noise := testkit.Gaussian()
	noisy := testkit.Maps(2, rows, columns, func(k, y, x int) float64 { return edge(k, y, x) + noise() })
	voids := make(mask.Voids, rows*columns)
	testkit.Near(t, "the error", testkit.MapError(filtered(noisy, voids, 1), edge), 0, 0.3)
	testkit.Near(t, "the error if there is said to be no noise", testkit.MapError(filtered(noisy, voids, 0.01), edge), 1, 0.05)
}

func TestAVoidDoesNotDisturbAFlatMap(t *testing.T) {
	flat := func(int, int, int) float64 { return 7 }
	noisy := testkit.Maps(1, rows, columns, flat)
	voids := make(mask.Voids, rows*columns)
	voids[3*columns+4] = true
	noisy.Pixel(3, 4)[0] = 1000
	testkit.Near(t, "the error", testkit.MapError(filtered(noisy, voids, 1), flat), 0, 1e-4)
}
