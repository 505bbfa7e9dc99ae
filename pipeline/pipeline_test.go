package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/buffer"
	"hsiclean/pipeline"
	"hsiclean/quality"
)

func noisyScene(bands, rows, columns int) (clean, noisy *cube.Cube) {
	clean = synthetic.Scene(bands, rows, columns, 1)
	noisy = clean.Clone()
	_ = quality.Noise{Case: 3}.Add(noisy)
	return clean, noisy
}

func sameBits(a, b *cube.Cube) bool { return bytes.Equal(buffer.Bytes(a.Data), buffer.Bytes(b.Data)) }

func TestTilesGiveOneResultOnAnyThreadsAndLeaveTheInput(t *testing.T) {
	_, noisy := noisyScene(10, 40, 44)
	noisy.Set(3, 20, 20, float32(math.Inf(-1)))
	original := noisy.Clone()
	for _, method := range []string{"adaptive", "srlrtr"} {
		var steps []float64
		o := pipeline.Options{Method: method, Tile: 18, Threads: 3, Progress: func(done float64) { steps = append(steps, done) }}
		many, summary, err := pipeline.Denoise(context.Background(), noisy, o)
		if err != nil {
			t.Fatal(err)
		}
		if summary.Tiles != 9 || len(steps) < 9 || !slices.IsSorted(steps) || steps[len(steps)-1] != 1 {
			t.Errorf("%s: %d tiles, progress %v", method, summary.Tiles, steps)
		}
		if !sameBits(noisy, original) || sameBits(many, original) || !math.IsInf(float64(many.At(3, 20, 20)), -1) {
			t.Errorf("%s: changed the input, the infinity, or nothing", method)
		}
		o.Threads = 1
		if one, _, err := pipeline.Denoise(context.Background(), noisy, o); err != nil || !sameBits(one, many) {
			t.Errorf("%s: one thread gave another result, error %v", method, err)
		}
	}
}

func TestACubeOfConstantBandsComesBackWithANote(t *testing.T) {
	flat := cube.New(2, 3, 4)
	out, summary, err := pipeline.Denoise(context.Background(), flat, pipeline.Options{})
	if err != nil || !sameBits(out, flat) || !slices.Equal(summary.Skipped, []int{0, 1}) || len(summary.Notes) != 1 {
		t.Fatalf("got %+v, error %v", summary, err)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := cube.New(2, 3, 4)
	for _, test := range []struct {
		cube    *cube.Cube
		options pipeline.Options
		want    string
	}{
		{nil, pipeline.Options{}, "empty"},
		{cube.New(0, 3, 4), pipeline.Options{}, "empty"},
		{&cube.Cube{Bands: 2, Rows: 3, Columns: 5, Data: good.Data}, pipeline.Options{}, "24 samples"},
		{good, pipeline.Options{Method: "best"}, "no method"},
		{good, pipeline.Options{Unscaled: true}, "does not use"},
		{good, pipeline.Options{Tile: 2}, "tile is 2"},
		{good, pipeline.Options{Memory: 1 << 20}, "MiB of memory, but the budget is 1.0 MiB"},
	} {
		_, _, err := pipeline.Denoise(context.Background(), test.cube, test.options)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	_, noisy := noisyScene(10, 30, 30)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_, _, err := pipeline.Denoise(ctx, noisy, pipeline.Options{Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func ExampleDenoise() {
	truth, noisy := noisyScene(30, 48, 48)
	clean, summary, err := pipeline.Denoise(context.Background(), noisy, pipeline.Options{Tile: 32})
	if err != nil {
		fmt.Println(err)
		return
	}
	before, _ := quality.Compare(truth, noisy)
	after, _ := quality.Compare(truth, clean)
	fmt.Println(summary.Tiles, "tiles gained 10 dB:", after.MPSNR > before.MPSNR+10)
	// Output: 4 tiles gained 10 dB: true
}
