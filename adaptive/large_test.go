package adaptive_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

// A cube of this side has several panels, and rows that only the last passes visit.
const largeSide = 200

func TestALargeQuietTileKeepsRarePixelsAndFillsDeadLines(t *testing.T) {
	slow(t)
	const sigma, deadColumn, rareRow, rareColumn = 0.002, 77, 101, 30
	want := edited(synthetic.Scene(48, largeSide, largeSide, 5), func(b, y, x int, v float32) float32 {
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
