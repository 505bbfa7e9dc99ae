package check_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/check"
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
	return before, after, check.Apply(testkit.Team(), after, wanted, flags, []check.Limits{limits}, []float64{1})[0], flags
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

func TestASampleStaysNearTheRangeAndWithinABound(t *testing.T) {
	wild := func(y, x int) float64 { return map[bool]float64{true: 1e6, false: scene(y, x)}[y == 3 && x == 4] }
	dead := func(flags *cube.Flags) { flags.Line(0, 3)[4] = cube.Dead }
	before, after, _, _ := applied(wild, check.Limits{}, dead)
	testkit.Near(t, "its reach past the range", after.At(0, 3, 4)-slices.Max(before.Data), 1, 0.05)
	before, after, _, _ = applied(wild, check.Limits{Above: true}, dead)
	testkit.Near(t, "its reach past a bound", after.At(0, 3, 4)-slices.Max(before.Data), 0, 0)
}

func TestAFlatAreaStaysAndAFlatLineDoesNot(t *testing.T) {
	before, after, _, _ := applied(scene, check.Limits{Flat: true}, func(flags *cube.Flags) {
		for _, row := range []int{10, 11, 12, 30} {
			copy(flags.Line(0, row)[20:], []cube.Flag{cube.Flat, cube.Flat, cube.Flat})
		}
	})
	testkit.Near(t, "the area's corner", after.At(0, 10, 20), float64(before.At(0, 10, 20)), 0)
	testkit.Near(t, "the line", after.At(0, 30, 21), scene(30, 21), 1e-4)
}

func TestABandThatIsMostlyNoiseKeepsItsMean(t *testing.T) {
	gaussian := testkit.Gaussian()
	skewed := testkit.Cube(1, side, side, func(int, int, int) float64 { return max(0, gaussian()) })
	flags := new(cube.Flags)
	flags.Reset(skewed)
	check.Apply(testkit.Team(), skewed, cube.New(1, side, side), flags, []check.Limits{{Below: true}}, []float64{1})
	testkit.Near(t, "a sample", skewed.Data[7], 1/math.Sqrt(2*math.Pi), 0.03)
}
