package groups

import (
	"testing"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
)

func squares(k, y, x int) float64 { return float64((k + 1) * 4 * ((y/5 + x/5) % 2)) }

// errorAfter filters squares with unit noise, from a pilot that keeps half of that noise.
func errorAfter(t *testing.T, rows, columns int) float64 {
	noise, sameNoise := testkit.Gaussian(), testkit.Gaussian()
	noisy := testkit.Maps(3, rows, columns, func(k, y, x int) float64 { return squares(k, y, x) + noise() })
	pilot := testkit.Maps(3, rows, columns, func(k, y, x int) float64 { return squares(k, y, x) + sameNoise()/2 })
	voids := make(mask.Voids, rows*columns)
	out := Filter(t.Context(), testkit.Team(), noisy, pilot, voids, maps.Noise{Deviation: 1}, new(work.Buffer))
	return testkit.MapError(out, squares)
}

func TestARepeatingPatternComesOutBetterThanItsPilot(t *testing.T) {
	testkit.Near(t, "the error", errorAfter(t, 40, 60), 0, 0.3)
}

func TestAThinImageKeepsItsPilot(t *testing.T) {
	testkit.Near(t, "the error", errorAfter(t, 5, 60), 0.5, 0.03)
}

func TestTheNoiseFilterIsOneLessTheWienerGain(t *testing.T) {
	centred := linalg.New(2, 16)
	centred.Row(0)[0], centred.Row(1)[0] = 3, -3
	filter := linalg.New(16, 16)
	setNoiseFilter(filter, centred)
	testkit.Near(t, "at a variance of 9", filter.Row(0)[0], 1/(9*pilotDiscount+1), 1e-5)
	testkit.Near(t, "at none", filter.Row(1)[1], 1, 1e-6)
}
