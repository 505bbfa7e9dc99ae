package adaptive_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

// A cube of this side has several panels and, from 60 bands, rows that only the last passes visit.
const largeSide = 200

func TestALargeQuietTileKeepsRarePixelsAndFillsDeadLines(t *testing.T) {
	slow(t)
	const sigma, deadColumn, rareRow, rareColumn = 0.002, 77, 101, 30
	want := edited(synthetic.Scene(64, largeSide, largeSide, 5), func(b, y, x int, v float32) float32 {
		if y == rareRow && x == rareColumn {
			return float32(0.6 + 0.4*math.Sin(float64(b)/2))
		}
		return v
	})
	noisy := edited(withGaussian(want, sigma), func(b, _, x int, v float32) float32 {
		if x == deadColumn && b >= 20 && b < 26 {
			return 0
		}
		return v
	})
	got := plainly(t, noisy)
	for name, test := range map[string]struct {
		window cube.Window
		limit  float64 // in deviations of the noise
	}{
		"the dead line":           {cube.Window{X: deadColumn, Width: 1, Height: largeSide}, 1},
		"the rare pixel":          {cube.Window{X: rareColumn, Y: rareRow, Width: 1, Height: 1}, 2},
		"the rare pixel's column": {cube.Window{X: rareColumn, Width: 1, Height: rareRow}, 0.6},
	} {
		score := math.Pow(10, -mpsnr(want.Crop(test.window), got.Crop(test.window))/20) / sigma
		if score > test.limit {
			t.Errorf("%s is off by %.2f deviations", name, score)
		}
	}
}

func TestSpareMemoryAndThreadsDoNotChangeTheInstrument(t *testing.T) {
	slow(t)
	noisy := observed(t, synthetic.Scene(24, 2*largeSide, largeSide, 3), "offsets,gains")
	repaired := func(spare int64, threads int) []float32 {
		source := sourceOf(noisy)
		source.Spare = spare
		sensor, err := adaptive.Measure(t.Context(), source, threads, adaptive.Options{})
		if err != nil {
			t.Fatal(err)
		}
		tile, _ := solvedWithin(t, sensor, noisy, cube.Window{X: 70, Y: 110, Width: 60, Height: 60})
		return tile.Data
	}
	if !slices.Equal(repaired(0, 1), repaired(1<<30, 5)) {
		t.Error("the results differ")
	}
}

func TestMeasuringReadsNothingWhereThereIsNoData(t *testing.T) {
	slow(t)
	const left = 400
	data := observed(t, clean, "offsets")
	frame := edited(cube.New(bands, rows, left+columns), func(b, y, x int, _ float32) float32 {
		if x < left {
			return nan
		}
		return data.At(b, y, x-left)
	})
	source := sourceOf(frame)
	read := source.Read
	var wasted atomic.Int64
	source.Read = func(ctx context.Context, w cube.Window, into *cube.Cube, threads int) error {
		if w.X+w.Width <= left {
			wasted.Add(1)
		}
		return read(ctx, w, into, threads)
	}
	source.Inside = func(w cube.Window) cube.Window {
		w.Width = max(0, w.X+w.Width-max(w.X, left))
		w.X = max(w.X, left)
		return w
	}
	sensor, err := adaptive.Measure(t.Context(), source, 0, adaptive.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, result := solvedWithin(t, sensor, frame, cube.Window{X: left, Width: columns, Height: rows})
	if _, found := faultOf(result, adaptive.Offsets); !found || wasted.Load() > 0 {
		t.Errorf("found %v, and read %d empty windows", result.Faults, wasted.Load())
	}
}

func TestScatteredPixelsAreGivenNoStripes(t *testing.T) {
	slow(t)
	want := synthetic.Scene(24, largeSide, largeSide, 4)
	random := rand.New(rand.NewPCG(3, 3))
	chances := edited(cube.New(1, largeSide, largeSide), func(_, _, _ int, _ float32) float32 { return random.Float32() })
	noisy := edited(withGaussian(want, 0.01), func(_, y, x int, v float32) float32 {
		if chances.At(0, y, x) > 0.1 {
			return nan
		}
		return v
	})
	got, result := denoised(t, noisy, adaptive.Options{})
	costsAtMost(t, -2, mpsnr(want, noisy), mpsnr(want, got))
	if _, found := faultOf(result, adaptive.Offsets); found {
		t.Errorf("found %v", result.Faults)
	}
}

func TestOddRowsMayBeNoisierThanEvenOnes(t *testing.T) {
	slow(t)
	const side = 230 // which would be sampled in every fourth row
	want := synthetic.Scene(24, side, side, 4)
	quiet, loud := withGaussian(want, 0.004), withGaussian(want, 0.012)
	scores := [2]float64{}
	for parity := range scores {
		noisy := edited(quiet, func(b, y, x int, v float32) float32 { return [2]float32{v, loud.At(b, y, x)}[(y+parity)%2] })
		scores[parity] = mpsnr(want, plainly(t, noisy))
	}
	costsAtMost(t, 0.5, max(scores[0], scores[1]), min(scores[0], scores[1]))
}

func TestDeadRowsAndDeadColumnsAreBothFilled(t *testing.T) {
	slow(t)
	const sigma, deadRow, deadColumn = 0.005, 141, 77
	want := synthetic.Scene(48, largeSide, largeSide, 5)
	got, result := denoised(t, edited(withGaussian(want, sigma), func(b, y, x int, v float32) float32 {
		if (x == deadColumn && b >= 20 && b < 26) || (y == deadRow && b >= 24 && b < 30) {
			return 0
		}
		return v
	}), adaptive.Options{})
	for _, line := range []cube.Window{{X: deadColumn, Width: 1, Height: largeSide}, {Y: deadRow, Width: largeSide, Height: 1}} {
		if score := math.Pow(10, -mpsnr(want.Crop(line), got.Crop(line))/20) / sigma; score > 0.6 {
			t.Errorf("%v is off by %.2f deviations", line, score)
		}
	}
	directions := map[float64]int{}
	for _, angle := range result.DeadLineAngles {
		directions[math.Abs(angle)]++
	}
	if directions[0] != 6 || directions[90] != 6 || result.Faults != nil {
		t.Errorf("found the lines %v, and the faults %v", directions, result.Faults)
	}
}

func TestBandsThatFewPixelsHaveAreDenoisedToo(t *testing.T) {
	slow(t)
	const sigma = 0.005
	want := synthetic.Scene(64, largeSide, largeSide, 5)
	for name, test := range map[string]struct {
		isMissing func(band, row int) bool
		limit     float64 // in deviations of the noise
	}{
		"one band in a few rows":       {func(b, y int) bool { return b == 9 && (y < 100 || y > 107) }, 1},
		"half the bands in a few rows": {func(b, y int) bool { return b >= 32 && y > 11 }, 1},
		// No band can anchor the others, so the fit must only not run away.
		"each half in half the rows": {func(b, y int) bool { return (b >= 32) == (y > 90) }, 1.5},
	} {
		got := plainly(t, edited(withGaussian(want, sigma), func(b, y, _ int, v float32) float32 {
			return map[bool]float32{true: nan, false: v}[test.isMissing(b, y)]
		}))
		for band := range want.Bands {
			only := func(c *cube.Cube) *cube.Cube {
				return edited(cube.New(1, c.Rows, c.Columns), func(_, y, x int, _ float32) float32 { return c.At(band, y, x) })
			}
			if score := math.Pow(10, -mpsnr(only(want), only(got))/20) / sigma; score > test.limit {
				t.Errorf("%s: band %d is off by %.2f deviations", name, band, score)
			}
		}
	}
}

func TestAMaterialThatStandsOutInOneBandIsNotTakenForImpulses(t *testing.T) {
	slow(t)
	// In coarse bands the lake lacks a narrow absorption. With little noise, the roads stand out in the first band.
	for count, sigma := range map[int]float64{32: 0.005, 128: 0.001} {
		want := synthetic.Scene(count, 240, 240, 5)
		got := plainly(t, withGaussian(want, sigma))
		for i, v := range got.Data {
			if math.Abs(float64(v-want.Data[i])) > 6*sigma {
				t.Fatalf("in %d bands, sample %d is %g; want %g", count, i, v, want.Data[i])
			}
		}
	}
}

func TestABandWithAFewSamplesIsLeftAloneAndHarmsNoOther(t *testing.T) {
	slow(t)
	isGap := func(b int) bool { return b >= 10 && b < 20 }
	noisy := edited(light, func(b, y, x int, v float32) float32 {
		return map[bool]float32{true: nan, false: v}[isGap(b) && (y > 1 || x > 2)]
	})
	got, result := denoised(t, noisy, adaptive.Options{})
	if !slices.Equal(got.Line(15, 1)[:3], noisy.Line(15, 1)[:3]) || !strings.Contains(result.Fallback, "10 of 64 bands") || result.Faults != nil {
		t.Errorf("got %v, the faults %v and the note %q", got.Line(15, 1)[:3], result.Faults, result.Fallback)
	}
	others := func(c *cube.Cube) *cube.Cube {
		return edited(cube.New(c.Bands-10, c.Rows, c.Columns), func(b, y, x int, _ float32) float32 {
			return c.At(map[bool]int{true: b, false: b + 10}[b < 10], y, x)
		})
	}
	costsAtMost(t, 0.2, mpsnr(others(clean), plainly(t, others(light))), mpsnr(others(clean), others(got)))
}

func TestSamplesMissingEverywhereAreTold(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	_, result := denoised(t, edited(light.Crop(cube.Window{Width: 40, Height: 40}), func(_, _, _ int, v float32) float32 {
		return map[bool]float32{true: nan, false: v}[random.Float32() < 0.5]
	}), adaptive.Options{})
	if !strings.Contains(result.Fallback, "every band lacks") {
		t.Errorf("the note is %q", result.Fallback)
	}
}

// A tile of this size gives only half of its pixels to the moments.
func TestAFaintRoadIsKeptInEitherHalfOfARowOfALargeTile(t *testing.T) {
	slow(t)
	const side, bandCount, sigma = 224, 48, 0.01
	ground := synthetic.Scene(bandCount, side, side, 5)
	noisy := withGaussian(ground, sigma)
	without := plainly(t, noisy)
	for _, left := range []int{0, side / 2} {
		const row = 41
		signal := func(b int) float32 { return 3 * sigma * float32(math.Sin(float64(b)/2)) }
		with := plainly(t, edited(noisy, func(b, y, x int, v float32) float32 {
			if y == row && x >= left && x < left+side/2 {
				return v + signal(b)
			}
			return v
		}))
		var kept, whole float32
		for b := range bandCount {
			for x := left; x < left+side/2; x++ {
				kept += (with.At(b, row, x) - without.At(b, row, x)) * signal(b)
				whole += signal(b) * signal(b)
			}
		}
		if kept < 0.9*whole {
			t.Errorf("the road from column %d keeps %.2f", left, kept/whole)
		}
	}
}
