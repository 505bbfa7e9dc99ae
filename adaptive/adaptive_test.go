package adaptive_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
	"hsiclean/srlrtr"
)

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("a test of quality, which the other builds need not repeat")
	}
}

func TestBeatsThePapersMethodInEveryCase(t *testing.T) {
	slow(t)
	for noiseCase := 1; noiseCase <= 4; noiseCase++ {
		noisy := clean.Clone()
		_ = quality.Noise{Case: noiseCase}.Add(noisy)
		ours := mpsnr(clean, plainly(t, noisy))
		_, _ = srlrtr.Denoise(context.Background(), noisy, srlrtr.Simulated())
		if paper := mpsnr(clean, noisy); ours < paper+4 {
			t.Errorf("case %d: %.2f dB against the paper's %.2f", noiseCase, ours, paper)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	slow(t)
	plain := mpsnr(clean, plainly(t, caseFour()))
	for name, gain := range map[string]func(band int) float64{
		"counts": func(int) float64 { return 4000 },
		"tiny":   func(int) float64 { return 1e-7 },
		"gains":  func(band int) float64 { return 500 * math.Pow(200, float64(band*7%bands)/bands) },
	} {
		t.Run(name, func(t *testing.T) {
			offset, store := 1000.0, math.Round
			if name == "tiny" {
				offset, store = 0, func(v float64) float64 { return v }
			}
			out := plainly(t, edited(caseFour(), func(b, _, _ int, v float32) float32 { return float32(store(float64(v)*gain(b) + offset)) }))
			costsAtMost(t, 0.3, plain, mpsnr(clean, edited(out, func(b, _, _ int, v float32) float32 { return float32((float64(v) - offset) / gain(b)) })))
		})
	}
}

func TestStripesAlongRows(t *testing.T) {
	slow(t)
	out, result := denoised(t, transposed(caseFour()), adaptive.Options{})
	if costsAtMost(t, 0.3, mpsnr(clean, plainly(t, caseFour())), mpsnr(clean, transposed(out))); math.Abs(*result.StripeAngle) != 90 {
		t.Errorf("found %g degrees", *result.StripeAngle)
	}
}

func TestAThirdOfTheFrameNoData(t *testing.T) {
	slow(t)
	// In one draw of the noise, a spectrum at the threshold sways the result by a tenth of a decibel.
	const draws = 4
	var noisy, whole [draws]*cube.Cube
	for seed := range noisy {
		noisy[seed] = clean.Clone()
		_ = quality.Noise{Case: 4, Seed: uint64(seed)}.Add(noisy[seed])
		whole[seed] = plainly(t, noisy[seed])
	}
	for name, outside := range map[string]func(y, x int) bool{
		"side":  func(_, x int) bool { return x < columns/3 },
		"top":   func(y, _ int) bool { return y < rows/3 },
		"swath": func(y, x int) bool { return math.Abs(float64(x-columns/2)+0.25*float64(y-rows/2)) > columns/3 },
	} {
		t.Run(name, func(t *testing.T) {
			blank := func(_, y, x int, v float32) float32 { return map[bool]float32{true: nan, false: v}[outside(y, x)] }
			var plain, got float64
			for seed := range noisy {
				plain += mpsnr(clean, edited(whole[seed], blank)) / draws
				got += mpsnr(clean, plainly(t, edited(noisy[seed], blank))) / draws
			}
			costsAtMost(t, 0.3, plain, got)
		})
	}
}

func TestStripesAtAnyAngle(t *testing.T) {
	slow(t)
	plain := mpsnr(clean, plainly(t, light))
	for _, c := range []struct {
		degrees  float64
		blurred  bool
		firstRow int
		limit    float64
	}{{0, false, 0, 0.3}, {12, false, 0, 0.3}, {-37, false, 0, 0.5}, {12, false, 40, 0.5}, {-12, true, 0, 1.5}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			noisy := striped(light, c.degrees, c.blurred, c.firstRow)
			out, result := denoised(t, noisy, adaptive.Options{})
			if costsAtMost(t, c.limit, plain, mpsnr(clean, out)); math.Abs(*result.StripeAngle-c.degrees) > 0.5 {
				t.Errorf("found %g degrees", *result.StripeAngle)
			}
			out, result = denoised(t, transposed(noisy), adaptive.Options{StripeAngle: new(90 - c.degrees)})
			if costsAtMost(t, c.limit, plain, mpsnr(clean, transposed(out))); math.Abs(math.Remainder(*result.StripeAngle+c.degrees-90, 180)) > 0.5 {
				t.Errorf("turned, it used %g degrees", *result.StripeAngle)
			}
		})
	}
	if _, result := denoised(t, light, adaptive.Options{}); result.StripeAngle != nil {
		t.Errorf("found stripes at %g degrees where there are none", *result.StripeAngle)
	}
}

func TestResampledNoise(t *testing.T) {
	slow(t)
	white := withGaussian(cube.New(bands, rows+1, columns+1), 0.04)
	noisy := edited(clean, func(b, y, x int, v float32) float32 {
		return v + (white.At(b, y, x)+white.At(b, y+1, x)+white.At(b, y, x+1)+white.At(b, y+1, x+1))/4
	})
	// At the same variance, blurred noise has more of its power where the scene has too.
	out, result := denoised(t, noisy, adaptive.Options{})
	if costsAtMost(t, 3, mpsnr(clean, plainly(t, light)), mpsnr(clean, out)); result.Rank > 10 {
		t.Errorf("noise raised the rank to %d", result.Rank)
	}
}

func TestStripesInEveryDetectorOrSharedByManyBands(t *testing.T) {
	slow(t)
	offsets := withGaussian(cube.New(bands, 1, columns), 0.02)
	everywhere := edited(light, func(b, _, x int, v float32) float32 { return v + offsets.At(b, 0, x) })
	shared := edited(light, func(b, _, x int, v float32) float32 {
		if b < bands*3/4 {
			return v
		}
		return v + 3*offsets.At(0, 0, x)*float32(1+0.3*math.Sin(float64(b)/3))
	})
	plain := mpsnr(clean, plainly(t, light))
	// Some of these stripes cannot be told from the scene: their broad trend, and what mimics its spectra.
	costsAtMost(t, 3.5, plain, mpsnr(clean, plainly(t, everywhere)))
	costsAtMost(t, 4.5, plain, mpsnr(clean, plainly(t, shared)))
}

func TestRealSignalStays(t *testing.T) {
	slow(t)
	noisy := striped(light, 0, false, 0)
	without := plainly(t, noisy)
	dip := func(b int, depth float64) float64 { return -depth * math.Exp(-0.5*math.Pow(float64(b-10)/2.5, 2)) }
	for name, c := range map[string]struct {
		least  float64
		signal func(b, y, x int) (float64, bool)
	}{
		"rare pixel":       {0.95, func(b, y, x int) (float64, bool) { return 0.3 * math.Sin(float64(b)/4), y == 30 && x == 40 }},
		"narrow feature":   {0.85, func(b, y, x int) (float64, bool) { return dip(b, 0.2), y == 30 && x == 40 }},
		"faint absorption": {0.75, func(b, y, x int) (float64, bool) { return dip(b, 0.03), y/14 == 4 && x/14 == 2 }},
		"road":             {0.95, func(b, _, x int) (float64, bool) { return 0.2 + 0.1*math.Sin(float64(b)/7), x == 40 }},
		"faint road":       {0.8, func(b, _, x int) (float64, bool) { return 0.03 * math.Cos(float64(b)/15), x == 40 }},
		"crop rows":        {0.9, func(b, _, x int) (float64, bool) { return 0.05, b > 12 && x%4 == 0 && x < 50 }},
		"field edge":       {0.9, func(b, _, x int) (float64, bool) { return dip(b, 0.05), x > 60 }},
	} {
		signal := edited(clean, func(b, y, x int, _ float32) float32 {
			v, present := c.signal(b, y, x)
			return map[bool]float32{true: float32(v)}[present]
		})
		with := plainly(t, edited(noisy, func(b, y, x int, v float32) float32 { return map[bool]float32{true: v + signal.At(b, y, x)}[v != 0] }))
		var kept, whole float64
		for i, v := range signal.Data {
			kept, whole = kept+float64(v*(with.Data[i]-without.Data[i])), whole+float64(v*v)
		}
		if t.Logf("%s: %.2f", name, kept/whole); kept < c.least*whole {
			t.Errorf("%s: kept %.2f", name, kept/whole)
		}
	}
}

func TestCommonValuesThatAreRealAreNotRepaired(t *testing.T) {
	slow(t)
	inPatch := func(y, x int) bool { return math.Hypot(float64(y-40), float64(x-50)) < 18 }
	for name, edit := range map[string]func(b, y, x int, v float32) float32{
		"coarse integers": func(_, _, _ int, v float32) float32 { return float32(math.Round(float64(v)*20) / 20) },
		"saturated cloud": func(b, y, x int, v float32) float32 {
			return min(1, v+map[bool]float32{true: 1.3 - float32(b)/100}[inPatch(y, x)])
		},
		"dark water": func(b, y, x int, v float32) float32 {
			return max(0, v-map[bool]float32{true: clean.At(b, y, x)}[inPatch(y, x)])
		},
		"flat area": func(b, y, x int, v float32) float32 {
			return map[bool]float32{true: clean.At(b, 5, 5), false: v}[inPatch(y, x)]
		},
	} {
		noisy := edited(light, edit)
		out, result := denoised(t, noisy, adaptive.Options{})
		if change := mpsnr(noisy, out); result.Repaired > 0.005 || len(result.DeadLines) > 0 || change < 31.5 {
			t.Errorf("%s: repaired %.4f, %d dead lines, changed by %.1f dB", name, result.Repaired, len(result.DeadLines), change)
		}
	}
}

func TestALineDeadInEveryBandIsFilledFromItsSides(t *testing.T) {
	slow(t)
	out, result := denoised(t, edited(light, func(_, _, x int, v float32) float32 { return map[bool]float32{true: v}[x != 30] }), adaptive.Options{})
	line := cube.Window{X: 30, Width: 1, Height: rows}
	if got := mpsnr(clean.Crop(line), out.Crop(line)); got < 25 || !hasDeadLine(result, 5, 30) {
		t.Errorf("the line has %.1f dB; found %v", got, result.DeadLines)
	}
}

func TestStrengthAndRankOverrideTheEstimates(t *testing.T) {
	slow(t)
	var changes []float64
	for _, strength := range []float64{3, 1, 0.7, 0.2} {
		out, result := denoised(t, light, adaptive.Options{Strength: strength})
		if changes = append(changes, mpsnr(light, out)); math.Abs(result.Noise[20]-0.02) > 0.002 {
			t.Errorf("the noise is %g", result.Noise[20])
		}
	}
	if _, result := denoised(t, light, adaptive.Options{Rank: 50}); result.Rank != 50 || !slices.IsSorted(changes) {
		t.Errorf("rank %d; changes of %v dB", result.Rank, changes)
	}
}

func TestThreadsAndReuseDoNotChangeTheResult(t *testing.T) {
	noisy := transposed(striped(light, 12, true, 0).Crop(cube.Window{Width: 50, Height: 45}))
	solver, want := new(adaptive.Solver), []float32(nil)
	for _, solver.Threads = range []int{1, 2, 5} {
		c := noisy.Clone()
		if _, err := solver.Denoise(context.Background(), c, adaptive.Options{}); err != nil || (want != nil && !slices.Equal(want, c.Data)) {
			t.Fatalf("%d threads gave another result, or the error %v", solver.Threads, err)
		}
		want = c.Data
		_, _ = solver.Denoise(context.Background(), caseFour().Crop(cube.Window{Width: 30, Height: 60}), adaptive.Options{})
	}
}

func TestSmallCubesFallBackAndSaySo(t *testing.T) {
	tiny := light.Crop(cube.Window{Width: 3, Height: 5})
	if out, result := denoised(t, tiny, adaptive.Options{}); result.Fallback == "" || !slices.Equal(out.Data, tiny.Data) {
		t.Errorf("15 pixels: %+v", result)
	}
	few := synthetic.Scene(3, 64, 64, 1)
	noisy := withGaussian(few, 0.03)
	if out, result := denoised(t, noisy, adaptive.Options{}); result.Fallback == "" || mpsnr(few, out) < mpsnr(few, noisy)+3 {
		t.Errorf("3 bands: %.1f dB, %+v", mpsnr(few, out), result)
	}
}

func TestOddShapesAndValuesGiveFiniteResults(t *testing.T) {
	random, count := rand.New(rand.NewPCG(1, 2)), 400
	if testing.Short() {
		count = 30
	}
	pick := func(options ...int) int { return options[random.IntN(len(options))] }
	for range count {
		c := synthetic.Scene(pick(1, 7, 8, 9, 17, 33), pick(1, 2, 5, 8, 13, 31, 150), pick(1, 2, 3, 8, 9, 40, 141), 1)
		kind, angle := random.IntN(8), float64(pick(0, 12, 45, 90, -70))
		c = edited(withGaussian(c, float64(pick(0, 1))*0.01), func(b, y, x int, v float32) float32 {
			odd := []bool{false, random.IntN(50) == 0, random.IntN(50) == 0, b%3 == 0, b%3 == 0, true, y%2 == 0, random.IntN(10) > 0}[kind]
			return map[bool]float32{false: v, true: []float32{0, 1e30, float32(math.Inf(1)), nan, 5, float32(x % 2), nan, nan}[kind]}[odd]
		})
		o := []adaptive.Options{{}, {}, {Rank: pick(1, 100)}, {StripeAngle: &angle}}[random.IntN(4)]
		t.Run(fmt.Sprint(c.Bands, c.Rows, c.Columns, kind, o.Rank), func(t *testing.T) {
			if _, result := denoised(t, c, o); slices.ContainsFunc(append(result.Noise, result.Repaired), math.IsNaN) {
				t.Errorf("got %+v", result)
			}
		})
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	calls := 0
	_, err := (&adaptive.Solver{Progress: func(float64) { calls++; cancel() }}).Denoise(ctx, light.Clone(), adaptive.Options{})
	if !errors.Is(err, context.Canceled) || calls != 1 {
		t.Fatalf("error %v after %d steps", err, calls)
	}
}

func ExampleDenoise() {
	c := withGaussian(synthetic.Scene(32, 48, 48, 1), 0.01)
	result, err := adaptive.Denoise(context.Background(), c, adaptive.Options{})
	fmt.Printf("noise %.2f, error %v\n", result.Noise[10], err)
	// Output: noise 0.01, error <nil>
}
