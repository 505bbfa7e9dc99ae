package restore

import (
	"slices"
	"testing"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const bandCount, side = 16, 16

// restored takes a model of 2 standard units, which is 104 in the cube's. One sample misfits it by a
// noise deviation, and five bands of another pixel by ten.
func restored(strength float64) *cube.Cube {
	cleaned := testkit.Cube(bandCount, side, side, func(int, int, int) float64 { return 2 })
	cleaned.Set(8, 0, 0, 3)
	for band := 6; band <= 10; band++ {
		cleaned.Set(band, 5, 5, 12)
	}
	observed := cube.New(bandCount, side, side)
	observed.Set(1, 2, 3, float32(testkit.NaN))
	Write(testkit.Team(), observed, flatInput(cleaned, strength))
	return observed
}

func flatInput(cleaned *cube.Cube, strength float64) Input {
	none := float32(testkit.NaN)
	table := bands.Table{
		Params: slices.Repeat([]kernel.Band{{Centre: 100, Gain: 0.5, Precision: 1, Boost: 1}}, bandCount),
		Facts:  slices.Repeat([]bands.Facts{{Bounds: [2]bands.Bound{{Value: none}, {Value: none}}}}, bandCount),
	}
	return Input{
		Cleaned:  cleaned,
		Bands:    table,
		Model:    subspace.Model{Rank: 1, Synthesis: linalg.Dense(bandCount, 2, slices.Repeat([]float32{1, 0}, bandCount))},
		Denoised: testkit.Maps(1, side, side, func(int, int, int) float64 { return 2 }),
		Strength: strength,
	}
}

// oneStripe has an offset of 1 standard unit in a column of band 2.
type oneStripe struct{}

func (oneStripe) Under(int, int) (offsets, sums, weights linalg.Matrix) {
	offsets = linalg.New(bandCount, side)
	offsets.Row(2)[7] = 1
	return offsets, sums, weights
}

func TestRepairTakesImpulsesAndStripesAndLeavesTheNoise(t *testing.T) {
	cleaned := testkit.Cube(bandCount, side, side, func(int, int, int) float64 { return 2 })
	observed := testkit.Cube(bandCount, side, side, func(int, int, int) float64 { return 105 })
	observed.Set(4, 1, 1, 500)
	flags := new(cube.Flags)
	flags.Reset(observed)
	Repair(testkit.Team(), observed, flags, flatInput(cleaned, 1), oneStripe{})
	testkit.Near(t, "a noisy sample", observed.At(0, 0, 0), 105, 0)
	testkit.Near(t, "the impulse", observed.At(4, 1, 1), 104, 1e-4)
	testkit.Near(t, "the stripe", observed.At(2, 3, 7), 103, 1e-4)
}

func TestAFeatureReturnsAndNoiseDoesNot(t *testing.T) {
	out := restored(1)
	testkit.Near(t, "the noisy sample", out.At(8, 0, 0), 104, 1e-4)
	// The smoothed scores are 10, 30, 50, 70, 80 and down again. Noise gives each a variance of 14,
	// and a pixel's threshold is 2.5 a band.
	evidence := (2*(10*10+30*30+50*50+70*70) + 80*80) / 14.0 / (2.5 * bandCount)
	testkit.Near(t, "the feature", out.At(8, 5, 5), 104+20*(1-1/(evidence*evidence)), 1e-3)
	if !cube.Missing(out.At(1, 2, 3)) {
		t.Error("a missing sample was filled")
	}
}

func TestStrength(t *testing.T) {
	testkit.Near(t, "the noisy sample, gently", restored(0.25).At(8, 0, 0), 105.5, 1e-4)
	testkit.Near(t, "the feature, strongly", restored(10).At(8, 5, 5), 104, 1e-4)
}
