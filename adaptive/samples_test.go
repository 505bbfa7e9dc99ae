package adaptive_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

func described(t *testing.T, seen *cube.Cube, o adaptive.Options) (out, sigma *cube.Cube, flags *cube.Flags) {
	t.Helper()
	out = seen.Clone()
	solver := adaptive.Solver{Flags: new(cube.Flags), EstimateUncertainty: true}
	solver.Flags.Reset(out)
	result, err := solver.Denoise(t.Context(), out, o)
	if err != nil {
		t.Fatal(err)
	}
	return out, result.Uncertainty, solver.Flags
}

// level is the root mean square error over the root mean square uncertainty, at the chosen samples.
func level(out, truth, sigma *cube.Cube, isChosen func(i int) bool) float64 {
	var errors, claims float64
	for i, s := range sigma.Data {
		if !cube.Missing(s) && isChosen(i) {
			errors += float64((out.Data[i] - truth.Data[i]) * (out.Data[i] - truth.Data[i]))
			claims += float64(s * s)
		}
	}
	return math.Sqrt(errors / claims)
}

func everySample(int) bool { return true }

func withNoise(scene *cube.Cube, sigma float64) *cube.Cube {
	random := rand.New(rand.NewPCG(3, 4))
	return edited(scene, func(_, _, _ int, v float32) float32 { return v + float32(sigma*random.NormFloat64()) })
}

func TestTheUncertaintyHasTheLevelOfTheError(t *testing.T) {
	scene := synthetic.Scene(40, 64, 72, 1)
	for name, test := range map[string]struct {
		truth   *cube.Cube
		sigma   float64
		options adaptive.Options
	}{
		"faint noise":    {scene, 0.003, adaptive.Options{}},
		"strong noise":   {scene, 0.1, adaptive.Options{}},
		"repair only":    {scene, 0.02, adaptive.Options{RepairOnly: true}},
		"half strength":  {scene, 0.02, adaptive.Options{Strength: 0.5}},
		"too low a rank": {scene, 0.01, adaptive.Options{Rank: 2}},
		"few bands":      {synthetic.Scene(4, 64, 72, 1), 0.05, adaptive.Options{}},
	} {
		out, sigma, _ := described(t, withNoise(test.truth, test.sigma), test.options)
		if ratio := level(out, test.truth, sigma, everySample); !(ratio > 0.65 && ratio < 1.4) {
			t.Errorf("%s: the error is %.2f times the uncertainty", name, ratio)
		}
	}
}

func TestTheUncertaintyIsNeverFarTooSmallAndChangesNothing(t *testing.T) {
	eachMadeUp(t, func(t *testing.T, m madeUp) {
		out, sigma, flags := described(t, m.seen, adaptive.Options{})
		isSame := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
		if !slices.EqualFunc(out.Data, plainly(t, m.seen).Data, isSame) {
			t.Error("asking for it changed the result")
		}
		for i, s := range sigma.Data {
			if isUnknown := cube.Missing(s); s < 0 || isUnknown != cube.Missing(out.Data[i]) && flags.Data[i]&cube.Passed == 0 {
				t.Fatalf("sample %d, of %g, has the uncertainty %g and the flags %b", i, out.Data[i], s, flags.Data[i])
			}
		}
		isMeasured := func(i int) bool { return flags.Data[i]&(cube.Clipped|cube.Passed|cube.Fallback) == 0 }
		// Five detectors are too few to show stripes, and a fault that is not found is not covered.
		hidesStripes := m.seen.Columns == 5 && strings.Contains(t.Name(), "stripes")
		if ratio := level(out, m.truth, sigma, isMeasured); ratio > 2 && !hidesStripes {
			t.Errorf("the error is %.2f times the uncertainty", ratio)
		}
	})
}

func TestFlagsNameEachRepairAlongEitherAxis(t *testing.T) {
	scene := synthetic.Scene(40, 72, 72, 2)
	for _, isTurned := range []bool{false, true} {
		faultAt := func(b, y, x int) cube.Flag {
			if isTurned {
				y, x = x, y
			}
			switch {
			case b >= 10 && b < 14 && x == 30, x == 50, b < 20 && y == 40 && x > 5 && x < 25:
				return cube.Dead
			case b == 25 && y%9 == 2 && x%11 == 3:
				return cube.Impulse
			}
			return 0
		}
		random := rand.New(rand.NewPCG(5, 6))
		seen := edited(withNoise(scene, 0.01), func(b, y, x int, v float32) float32 {
			return map[cube.Flag]float32{0: v, cube.Dead: 0, cube.Impulse: v + 0.5 + random.Float32()}[faultAt(b, y, x)]
		})
		for _, o := range []adaptive.Options{{}, {RepairOnly: true}} {
			out, sigma, flags := described(t, seen, o)
			others := 0
			for i, flag := range flags.Data {
				want := faultAt(i/72%40, i/72/40, i%72)
				if want != 0 && flag != want {
					t.Fatalf("turned %v, %+v: sample %d has the flags %b; want %b", isTurned, o, i, flag, want)
				}
				if flag != want {
					others++
				}
			}
			ratio := level(out, scene, sigma, func(i int) bool { return flags.Data[i] == cube.Dead })
			if others > len(flags.Data)/1000 || !(ratio > 0.4 && ratio < 2) {
				t.Errorf("turned %v, %+v: %d other flags, and the filling errs by %.2f uncertainties", isTurned, o, others, ratio)
			}
		}
	}
}

func TestScatteredZerosAndTheShoreOfADarkAreaAreNoDeadStretch(t *testing.T) {
	m := kinds["dark water"](clean, rand.New(rand.NewPCG(1, 2)))
	_, _, flags := described(t, m.seen, adaptive.Options{})
	dead := len(slices.DeleteFunc(flags.Data, func(flag cube.Flag) bool { return flag&cube.Dead == 0 }))
	if dead > len(m.seen.Data)/2000 {
		t.Errorf("%d of %d samples were taken for dead", dead, len(m.seen.Data))
	}
}
