package groups

import (
	"slices"
	"testing"

	"hsiclean/adaptive/internal/cosine"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/kernel"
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
	system := linalg.New(16, 17)
	identity := setCovariance(system.Block(0, 0, 16, 16), centred)
	system.Row(0)[16], system.Row(1)[16] = identity, identity
	kernel.Solve(system)
	testkit.Near(t, "at a variance of 9", system.Row(0)[16], 1/(9*pilotDiscount+1), 1e-5)
	testkit.Near(t, "at none", system.Row(1)[16], 1, 1e-6)
}

func TestALargeImageIsFilteredOnlyIfThatPays(t *testing.T) {
	const side = 240
	voids := make(mask.Voids, side*side)
	changed := func(signal func(k, y, x int) float64) bool {
		noise := testkit.Gaussian()
		noisy := testkit.Maps(3, side, side, func(k, y, x int) float64 { return signal(k, y, x) + noise() })
		pilot := cosine.Filter(testkit.Team(), noisy, voids, maps.Noise{Deviation: 1}, new(work.Buffer), new(work.Buffer))
		before := slices.Clone(pilot.Row(side / 2).Data)
		out := Filter(t.Context(), testkit.Team(), noisy, pilot, voids, maps.Noise{Deviation: 1}, new(work.Buffer))
		return !slices.Equal(out.Row(side/2).Data, before)
	}
	texture := testkit.Gaussian()
	rough := testkit.Cube(3, side, side, func(int, int, int) float64 { return 50 * texture() })
	if changed(func(k, y, x int) float64 { return float64(rough.At(k, y, x)) }) {
		t.Error("maps far above the noise were filtered")
	}
	if !changed(squares) {
		t.Error("a repeating pattern was not filtered")
	}
}
