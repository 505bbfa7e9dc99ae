package adaptive_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

// madeUp is a scene as it was, and as a sensor stored it.
type madeUp struct{ truth, seen *cube.Cube }

// kinds take a scene of values from 0 to 1.
var kinds = map[string]func(scene *cube.Cube, random *rand.Rand) madeUp{
	"counts": func(scene *cube.Cube, random *rand.Rand) madeUp {
		peak := math.Pow(10, 2.5*random.Float64())
		truth := edited(scene, func(_, y, x int, v float32) float32 { return float32(peak) * (max(v, 0)*patch(y, x) + 0.002) })
		return madeUp{truth, edited(truth, func(_, _, _ int, v float32) float32 {
			return float32(distuv.Poisson{Lambda: float64(v), Src: random}.Rand())
		})}
	},
	"coarse levels": func(scene *cube.Cube, random *rand.Rand) madeUp {
		levels := 8 + 20*random.Float32()
		truth := edited(scene, func(_, _, _ int, v float32) float32 { return levels * max(v, 0) })
		return madeUp{truth, stored(truth, 0.4, 255, random)}
	},
	"dark water": func(scene *cube.Cube, random *rand.Rand) madeUp {
		truth := edited(scene, func(b, y, x int, v float32) float32 {
			return (300 + 4000*v) * map[bool]float32{true: 1, false: patch(y, x)}[b < scene.Bands/3]
		})
		return madeUp{truth, stored(truth, 20+80*random.Float64(), math.MaxUint16, random)}
	},
	"saturation": func(scene *cube.Cube, random *rand.Rand) madeUp {
		truth := edited(scene, func(_, y, x int, v float32) float32 { return 300 + 3000*v + 4000*(1-patch(y, x)) })
		return madeUp{truth, stored(truth, 20+80*random.Float64(), 4095, random)}
	},
	"saturation by row":    saturatedBy(func(y, _ int) int { return y * y % 5 }),
	"saturation by column": saturatedBy(func(_, x int) int { return x * x % 97 }),
	"a band of clipped noise": func(scene *cube.Cube, random *rand.Rand) madeUp {
		truth := edited(scene, func(_, _, _ int, v float32) float32 { return 500 + 4000*v })
		return madeUp{truth, edited(stored(truth, 50, 15000, random), func(b, _, _ int, v float32) float32 {
			return map[bool]float32{false: v, true: float32(max(0, min(15000, 1e5*random.NormFloat64())))}[b == 5]
		})}
	},
	"gaps": func(scene *cube.Cube, random *rand.Rand) madeUp {
		share := 0.6 * random.Float64()
		return madeUp{scene, edited(scene, func(_, _, _ int, v float32) float32 {
			return map[bool]float32{true: nan, false: v + float32(0.02*random.NormFloat64())}[random.Float64() < share]
		})}
	},
	"stripes": func(scene *cube.Cube, random *rand.Rand) madeUp {
		offsets := edited(cube.New(scene.Bands, 1, scene.Columns), func(int, int, int, float32) float32 { return float32(0.02 * random.NormFloat64()) })
		return madeUp{scene, edited(scene, func(b, _, x int, v float32) float32 {
			return v + offsets.At(b, 0, x) + float32(0.02*random.NormFloat64())
		})}
	},
}

// saturatedBy lowers the level at which each line saturates, as subtracting a dark frame does.
func saturatedBy(dark func(y, x int) int) func(*cube.Cube, *rand.Rand) madeUp {
	return func(scene *cube.Cube, random *rand.Rand) madeUp {
		truth := edited(scene, func(_, y, x int, v float32) float32 { return 300 + 3000*v + 4000*(1-patch(y, x)) })
		return madeUp{truth, edited(stored(truth, 20+80*random.Float64(), 4095, random), func(_, y, x int, v float32) float32 {
			return min(v, float32(4095-dark(y, x)))
		})}
	}
}

// patch is 1 on about half of the ground, and falls to 0 on the rest.
func patch(y, x int) float32 {
	return float32(max(0, min(1, 0.5+4*math.Sin(float64(y)/13+1)*math.Cos(float64(x)/17))))
}

func stored(truth *cube.Cube, sigma, high float64, random *rand.Rand) *cube.Cube {
	return edited(truth, func(_, _, _ int, v float32) float32 {
		return float32(max(0, min(high, math.Round(float64(v)+sigma*random.NormFloat64()))))
	})
}

// eachMadeUp tries every kind on few and many bands, and on thin strips.
func eachMadeUp(t *testing.T, check func(t *testing.T, m madeUp)) {
	shapes := [][3]int{{40, 64, 72}, {8, 80, 80}, {12, 70, 50}, {32, 3, 600}, {24, 400, 5}}
	if testing.Short() {
		shapes = shapes[:1]
	}
	for name, kind := range kinds {
		for seed, shape := range shapes {
			t.Run(fmt.Sprint(name, shape), func(t *testing.T) {
				t.Parallel()
				scene := synthetic.Scene(shape[0], shape[1], shape[2], uint64(seed))
				check(t, kind(scene, rand.New(rand.NewPCG(uint64(seed), 19))))
			})
		}
	}
}

// bandOf lists the valid samples.
func bandOf(c *cube.Cube, band int) (samples []float32) {
	for row := range c.Rows {
		samples = append(samples, c.Line(band, row)...)
	}
	return slices.DeleteFunc(samples, cube.Missing)
}

// distance is over the samples that both have.
func distance(a, b *cube.Cube, band int) float64 {
	var squares float64
	for row := range a.Rows {
		for x, v := range a.Line(band, row) {
			if difference := float64(v - b.At(band, row, x)); !math.IsNaN(difference) {
				squares += difference * difference
			}
		}
	}
	return math.Sqrt(squares)
}

func TestNoBandGetsWorse(t *testing.T) {
	eachMadeUp(t, func(t *testing.T, m madeUp) {
		for _, o := range []adaptive.Options{{}, {RepairOnly: true}} {
			out, _ := denoised(t, m.seen, o)
			for band := range out.Bands {
				if ratio := distance(out, m.truth, band) / distance(m.seen, m.truth, band); ratio > 1.1 {
					t.Errorf("with %+v, the error of band %d is %.2f times the input's", o, band, ratio)
				}
			}
		}
	})
}

func TestNothingLeavesTheRange(t *testing.T) {
	eachMadeUp(t, func(t *testing.T, m madeUp) {
		for _, o := range []adaptive.Options{{}, {RepairOnly: true}} {
			out, _ := denoised(t, m.seen, o)
			for band := range out.Bands {
				before, after := bandOf(m.seen, band), bandOf(out, band)
				low, high := slices.Min(before), slices.Max(before)
				if margin := (high - low) / 10; slices.Min(after) < low-margin || slices.Max(after) > high+margin {
					t.Errorf("with %+v, band %d went from %g..%g to %g..%g", o, band, low, high, slices.Min(after), slices.Max(after))
				}
			}
		}
	})
}

func TestUnitsDoNotMatterInAnyKindOfScene(t *testing.T) {
	const factor = 1.3e-4
	eachMadeUp(t, func(t *testing.T, m madeUp) {
		out := plainly(t, m.seen)
		other := plainly(t, edited(m.seen, func(_, _, _ int, v float32) float32 { return v * factor }))
		other = edited(other, func(_, _, _ int, v float32) float32 { return v / factor })
		var moved, removed float64
		for band := range out.Bands {
			moved = math.Hypot(moved, distance(out, other, band))
			removed = math.Hypot(removed, distance(out, m.seen, band))
		}
		if moved > 0.02*removed {
			t.Errorf("the result moved by %.3f of what was removed", moved/removed)
		}
	})
}

func TestABandOfNoisePassesThroughAndIsNamed(t *testing.T) {
	m := kinds["a band of clipped noise"](clean, rand.New(rand.NewPCG(1, 2)))
	out, result := denoised(t, m.seen, adaptive.Options{})
	want := []adaptive.BandFallback{{Band: 5, Reason: adaptive.NoInformation}}
	if !slices.Equal(result.BandFallbacks, want) || distance(out, m.seen, 5) != 0 || result.Noise[5] < 7000 {
		t.Errorf("got %v, and a noise of %g", result.BandFallbacks, result.Noise[5])
	}
}

func TestASaturatedAreaStaysFlatAndIsFlagged(t *testing.T) {
	for _, kind := range []string{"saturation", "saturation by row", "saturation by column"} {
		m := kinds[kind](clean, rand.New(rand.NewPCG(1, 2)))
		out, solver := m.seen.Clone(), adaptive.Solver{Flags: new(cube.Flags)}
		solver.Flags.Reset(out)
		if _, err := solver.Denoise(t.Context(), out, adaptive.Options{}); err != nil {
			t.Fatal(err)
		}
		for i, truth := range m.truth.Data {
			isDeepInside := truth > 4095+1000
			if out.Data[i] > 4095 || (isDeepInside && (out.Data[i] != m.seen.Data[i] || solver.Flags.Data[i] != cube.Clipped)) {
				t.Fatalf("%s: sample %d, of %g, is %g and has the flags %b", kind, i, truth, out.Data[i], solver.Flags.Data[i])
			}
		}
	}
}

func TestRowsThatSaturateEachAtItsOwnLevelAreNotDead(t *testing.T) {
	bright := edited(clean, func(_, y, _ int, v float32) float32 { return 300 + 3000*v + float32(max(0, 6000-300*y)) })
	seen := edited(stored(bright, 30, 4095, rand.New(rand.NewPCG(1, 2))), func(_, y, _ int, v float32) float32 { return min(v, float32(4095-y%4)) })
	out, result := denoised(t, seen, adaptive.Options{})
	if result.DeadLines != nil || !slices.Equal(out.Row(2), seen.Row(2)) {
		t.Errorf("found %d dead lines, or changed a saturated row", len(result.DeadLines))
	}
}

func TestALampInOneBandStays(t *testing.T) {
	noisy := withGaussian(clean, 0.02)
	lit := edited(noisy, func(b, y, x int, v float32) float32 {
		return map[bool]float32{true: v + 0.3, false: v}[b == 20 && y/4 == 5 && x/4 == 7]
	})
	for _, o := range []adaptive.Options{{}, {RepairOnly: true}} {
		out, _ := denoised(t, lit, o)
		if kept := (out.At(20, 20, 28) - clean.At(20, 20, 28)) / 0.3; kept < 0.8 {
			t.Errorf("with %+v, its corner keeps %.2f", o, kept)
		}
	}
}

func TestABroadPlumeInOneBandIsNotTakenForStripes(t *testing.T) {
	y0, x0 := clean.Rows/2, clean.Columns/2
	noisy := withGaussian(clean, 0.02)
	out, _ := denoised(t, edited(noisy, func(b, y, x int, v float32) float32 {
		return v + map[bool]float32{true: float32(0.14 * math.Exp(-float64((y-y0)*(y-y0)+(x-x0)*(x-x0))/200))}[b == 20]
	}), adaptive.Options{RepairOnly: true})
	var kept float32
	for i := range 100 {
		y, x := y0-5+i/10, x0-5+i%10
		kept += (out.At(20, y, x) - noisy.At(20, y, x)) / 0.13 / 100
	}
	if kept < 0.85 {
		t.Errorf("its middle keeps %.2f", kept)
	}
}
