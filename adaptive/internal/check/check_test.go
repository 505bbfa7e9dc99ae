package check_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/check"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
)

const side = 60

func scene(y, x int) float64 { return 100 + 10*math.Sin(float64(y)/9+float64(x)/7) }

// applied checks a result for one band of the scene with unit noise.
func applied(result func(y, x int) float64, limits check.Limits, mark func(*cube.Flags)) (before, after *cube.Cube, share float32, flags *cube.Flags) {
	gaussian := testkit.Gaussian()
	before = testkit.Cube(1, side, side, func(_, y, x int) float64 { return scene(y, x) + gaussian() })
	after, flags = before.Clone(), new(cube.Flags)
	flags.Reset(after)
	if mark != nil {
		mark(flags)
	}
	wanted := testkit.Cube(1, side, side, func(_, y, x int) float64 { return result(y, x) })
	shares, ranges := check.Apply(testkit.Team(), after, wanted, flags, testkit.Team().Ranges(after), []check.Limits{limits}, []check.Claim{{Noise: 1}})
	outcome := check.Outcome{Share: shares[0], Range: ranges[0], Noise: 1}
	if shares[0] < 1 {
		outcome.Whole = cube.Fallback
	}
	check.Label(testkit.Team(), after, wanted, flags, []check.Outcome{outcome})
	return before, after, shares[0], flags
}

func TestOnlyTheRemovalOfNoisePasses(t *testing.T) {
	for name, test := range map[string]struct {
		result func(y, x int) float64
		want   float64
	}{
		"the scene":        {scene, 1},
		"invented stripes": {func(y, x int) float64 { return scene(y, x) + float64(x%3*5-5) }, 0},
		"a shifted mean":   {func(y, x int) float64 { return scene(y, x) + 5 }, 0},
	} {
		before, after, share, flags := applied(test.result, check.Limits{}, nil)
		testkit.Near(t, name, share, test.want, 0)
		if fellBack := test.want == 0; slices.Equal(before.Data, after.Data) != fellBack || (flags.Data[0] == cube.Fallback) != fellBack {
			t.Errorf("%s: the first sample went from %g to %g, with the flags %b", name, before.Data[0], after.Data[0], flags.Data[0])
		}
	}
}

func TestASceneThatWasTakenForNoiseDoesNotPass(t *testing.T) {
	c := testkit.Cube(1, side, side, func(_, y, x int) float64 { return scene(y, x) })
	flat, flags := testkit.Cube(1, side, side, func(int, int, int) float64 { return 100 }), new(cube.Flags)
	flags.Reset(c)
	shares, _ := check.Apply(testkit.Team(), c, flat, flags, testkit.Team().Ranges(c), make([]check.Limits, 1), []check.Claim{{Noise: 7}})
	testkit.Near(t, "the share", shares[0], 0, 0)
}

func TestASampleStaysNearTheRangeAndWithinABound(t *testing.T) {
	wild := func(y, x int) float64 { return map[bool]float64{true: 1e6, false: scene(y, x)}[y == 3 && x == 4] }
	dead := func(flags *cube.Flags) { flags.Line(0, 3)[4] = cube.Dead }
	before, after, _, _ := applied(wild, check.Limits{}, dead)
	testkit.Near(t, "its reach past the range", after.At(0, 3, 4)-slices.Max(before.Data), 1, 0.05)
	before, after, _, _ = applied(wild, check.Limits{Above: true}, dead)
	testkit.Near(t, "its reach past a bound", after.At(0, 3, 4)-slices.Max(before.Data), 0, 0)
}

func TestABandThatIsNearlyAllRemovedStaysNearItsRangeToo(t *testing.T) {
	gaussian := testkit.Gaussian()
	c := testkit.Cube(1, side, side, func(int, int, int) float64 { return math.Copysign(1, gaussian()) })
	result, flags := cube.New(1, side, side), new(cube.Flags)
	flags.Reset(c)
	result.Set(0, 3, 4, 1e6)
	flags.Line(0, 3)[4] = cube.Dead
	check.Apply(testkit.Team(), c, result, flags, testkit.Team().Ranges(c), make([]check.Limits, 1), []check.Claim{{Noise: 1}})
	testkit.Near(t, "the wild sample", c.At(0, 3, 4), 1.2, 1e-6)
}

func TestAFlatAreaStaysAndAFlatLineDoesNot(t *testing.T) {
	before, after, _, _ := applied(scene, check.Limits{Flat: true}, func(flags *cube.Flags) {
		for _, row := range []int{10, 11, 12, 30} {
			copy(flags.Line(0, row)[20:], []cube.Flag{mask.Flat, mask.Flat, mask.Flat})
		}
	})
	testkit.Near(t, "the area's corner", after.At(0, 10, 20), float64(before.At(0, 10, 20)), 0)
	testkit.Near(t, "the line", after.At(0, 30, 21), scene(30, 21), 1e-4)
}

func TestABandThatIsMostlyNoiseKeepsItsMean(t *testing.T) {
	const side = 300 // more pixels than the check samples
	gaussian := testkit.Gaussian()
	skewed := testkit.Cube(1, side, side, func(int, int, int) float64 { return max(0, gaussian()) })
	var mean float64
	for _, v := range skewed.Data {
		mean += float64(v) / (side * side)
	}
	flags := new(cube.Flags)
	flags.Reset(skewed)
	check.Apply(testkit.Team(), skewed, cube.New(1, side, side), flags, testkit.Team().Ranges(skewed), []check.Limits{{Below: true}}, []check.Claim{{Noise: 1}})
	testkit.Near(t, "a sample", skewed.Data[7], mean, 1e-5)
}

func TestSaltFarAboveTheNoiseStaysOutOfTheMean(t *testing.T) {
	const salt = 8
	gaussian := testkit.Gaussian()
	c, flags := testkit.Cube(1, side, side, func(int, int, int) float64 { return gaussian() }), new(cube.Flags)
	flags.Reset(c)
	for i := 0; i < len(c.Data); i += 10 {
		c.Data[i], flags.Data[i] = salt, mask.Stuck|mask.AtUpperBound
	}
	check.Apply(testkit.Team(), c, cube.New(1, side, side), flags, testkit.Team().Ranges(c), []check.Limits{{Above: true}}, []check.Claim{{Noise: 1}})
	testkit.Near(t, "a sample", c.Data[7], 0, 0.1)
}

func TestASaturatedBandWhoseNoiseIsOverstatedFallsBack(t *testing.T) {
	gaussian := testkit.Gaussian()
	steep := func(y, x int) float64 { return 100 * float64(x+y) }
	for claimed, want := range map[float64]float64{1: 1, 20: 0} {
		c, flags := testkit.Cube(1, side, side, func(_, y, x int) float64 { return steep(y, x) + gaussian() }), new(cube.Flags)
		flags.Reset(c)
		rippled := testkit.Cube(1, side, side, func(_, y, x int) float64 { return steep(y, x) + (claimed-1)*math.Sin(float64(x+y)) })
		shares, _ := check.Apply(testkit.Team(), c, rippled, flags, testkit.Team().Ranges(c), []check.Limits{{Flat: true}}, []check.Claim{{Noise: claimed}})
		testkit.Near(t, "the share", shares[0], want, 0)
	}
}

func TestABandWhoseFlatPartsBelieItsClaimedNoiseFallsBack(t *testing.T) {
	gaussian := testkit.Gaussian()
	// Half of the middle band has a texture of its own, as fine as noise. All of the last has as much noise.
	c := testkit.Cube(7, side, side, func(b, _, x int) float64 {
		return map[bool]float64{true: 10, false: 1}[(b == 3 && x < side/2) || b == 6] * gaussian()
	})
	flags := new(cube.Flags)
	flags.Reset(c)
	claims := slices.Repeat([]check.Claim{{Noise: 1}}, c.Bands)
	claims[3].Noise, claims[6].Noise = 7, 10
	if shares, _ := check.Apply(testkit.Team(), c, cube.New(c.Bands, side, side), flags, testkit.Team().Ranges(c), make([]check.Limits, c.Bands), claims); !slices.Equal(shares, []float32{1, 1, 1, 0, 1, 1, 1}) {
		t.Errorf("got %v", shares)
	}
}
