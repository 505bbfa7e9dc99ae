package restore

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/sensor"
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
	observed := testkit.Cube(bandCount, side, side, func(b, y, x int) float64 { return 100 + 2*float64(cleaned.At(b, y, x)) })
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
		Stripes:  oneStripe{},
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

func (oneStripe) Lines() sensor.Lines { return sensor.Axis(false, side, side) }

func TestRepairTakesImpulsesAndStripesAndLeavesTheNoise(t *testing.T) {
	cleaned := testkit.Cube(bandCount, side, side, func(int, int, int) float64 { return 2 })
	observed := testkit.Cube(bandCount, side, side, func(int, int, int) float64 { return 105 })
	observed.Set(4, 1, 1, 500)
	flags := new(cube.Flags)
	flags.Reset(observed)
	Repair(testkit.Team(), observed, flags, flatInput(cleaned, 1))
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

func TestWhatRowsAndColumnsShareReturnsUnlessFaultsWouldExplainIt(t *testing.T) {
	const rows = 100
	for name, test := range map[string]struct {
		isFaulty func(y, x int) bool
		want     float64
	}{
		"no faults":        {func(int, int) bool { return false }, 10 * (1 - math.Pow(0.2, 4))},
		"many impulses":    {func(y, x int) bool { return y > 9 && (x+y)%2 == 0 }, 0},
		"two faulty lines": {func(_, x int) bool { return x/2 == 20 }, 0},
	} {
		removed := testkit.Cube(1, rows, rows, func(_, y, x int) float64 {
			isBlock, isPair := y < 2 && x < 2, y == 5 && x < 2
			return map[bool]float64{true: 10}[isBlock || isPair || test.isFaulty(y, x)]
		})
		result := cube.New(1, rows, rows)
		returnShared(testkit.Team(), result, removed, []kernel.Band{{Gain: 1, Precision: 1}}, sensor.Axis(false, rows, rows), 1)
		testkit.Near(t, name+": a 2x2 block", result.At(0, 1, 1), test.want, 0.03)
		testkit.Near(t, name+": two pixels of one row", result.At(0, 5, 1), 0, 0)
	}
}
