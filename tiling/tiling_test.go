package tiling_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"hsiclean/cube"
	"hsiclean/tiling"
)

func init() { _ = flag.Set("rapid.seed", "1") }

// mosaic runs a layout in memory and counts how often each pixel is written.
func mosaic(l tiling.Layout, rows, columns, workers int, value func(index, band, y, x int) float32) (*cube.Cube, []int, error) {
	out, writes := cube.New(2, rows, columns), make([]int, rows*columns)
	err := l.Run(context.Background(), tiling.Job{
		Bands: 2, Workers: workers,
		Solve: func(_ context.Context, _, index int, tile *cube.Cube) error {
			w := l.Window(index)
			for i := range tile.Data {
				tile.Data[i] = value(index, i/w.Width%2, w.Y+i/w.Width/2, w.X+i%w.Width)
			}
			return nil
		},
		Write: func(w cube.Window, tile *cube.Cube) error {
			for y := range w.Height {
				for x := range w.Width {
					writes[(w.Y+y)*columns+w.X+x]++
					out.Set(0, w.Y+y, w.X+x, tile.At(0, y, x))
					out.Set(1, w.Y+y, w.X+x, tile.At(1, y, x))
				}
			}
			return nil
		},
	})
	return out, writes, err
}

func TestAnyLayoutGivesBackAnUnchangedScene(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := rapid.IntRange(1, 60).Draw(t, "rows"), rapid.IntRange(1, 60).Draw(t, "columns")
		tile := rapid.IntRange(1, 40).Draw(t, "tile")
		l, err := tiling.NewLayout(rows, columns, tile, rapid.IntRange(0, tile/2).Draw(t, "overlap"))
		if high, wide := l.Largest(); err != nil || max(high, wide) > tile {
			t.Fatalf("largest tile %dx%d, error %v", high, wide, err)
		}
		scene := func(_, band, y, x int) float32 { return float32(band*10000+y*100+x) / 7 }
		out, writes, err := mosaic(l, rows, columns, 3, scene)
		if err != nil || slices.Min(writes) != 1 || slices.Max(writes) != 1 {
			t.Fatalf("pixels written %d to %d times, error %v", slices.Min(writes), slices.Max(writes), err)
		}
		for i, v := range out.Data {
			if want := scene(0, i/columns%2, i/columns/2, i%columns); v != want {
				t.Fatalf("sample %d is %g, want %g", i, v, want)
			}
		}
	})
}

func TestTilesThatDisagreeFadeAlikeOnAnyNumberOfWorkers(t *testing.T) {
	l, _ := tiling.NewLayout(100, 100, 60, 16)
	checkers := func(index, _, _, _ int) float32 { return float32((index + index/2) % 2) }
	one, _, _ := mosaic(l, 100, 100, 1, checkers)
	many, _, _ := mosaic(l, 100, 100, 4, checkers)
	if !slices.Equal(one.Data, many.Data) {
		t.Fatal("the result depends on the workers")
	}
	for y := 1; y < 100; y++ {
		for x := 1; x < 100; x++ {
			v := one.At(0, y, x)
			if step := max(math.Abs(float64(v-one.At(0, y-1, x))), math.Abs(float64(v-one.At(0, y, x-1)))); step > 0.1 {
				t.Fatalf("a seam of %g at (%d, %d)", step, y, x)
			}
		}
	}
}

func TestAFailedTileStopsTheRun(t *testing.T) {
	l, _ := tiling.NewLayout(100, 100, 10, 2)
	broken := errors.New("broken")
	err := l.Run(context.Background(), tiling.Job{
		Bands: 1, Workers: 3,
		Solve: func(_ context.Context, _, index int, _ *cube.Cube) error {
			if index == 5 {
				return broken
			}
			return nil
		},
		Write: func(cube.Window, *cube.Cube) error { return nil },
	})
	if !errors.Is(err, broken) {
		t.Fatalf("got %v", err)
	}
}

func TestTooMuchOverlapIsRefused(t *testing.T) {
	if _, err := tiling.NewLayout(100, 100, 20, 11); err == nil {
		t.Fatal("no error")
	}
}
