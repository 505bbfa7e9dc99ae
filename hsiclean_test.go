package hsiclean_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/buffer"
	"hsiclean/quality"
	"hsiclean/srlrtr"
)

// save writes in.img to a new working folder.
func save(t *testing.T, c *cube.Cube, keys map[string]string) {
	t.Chdir(t.TempDir())
	if err := synthetic.Save("in.img", c, keys); err != nil {
		t.Fatal(err)
	}
}

func noisy(clean *cube.Cube) *cube.Cube {
	c := clean.Clone()
	_ = quality.Noise{Case: 4}.Add(c)
	return c
}

func denoise(t *testing.T, name string, o hsiclean.Options) ([]byte, *hsiclean.Summary) {
	t.Helper()
	o.Output.Overwrite = true
	summary, err := hsiclean.Denoise(context.Background(), "in.img", name, o)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(name)
	return data, summary
}

func like(c *cube.Cube, bil []byte) *cube.Cube {
	return &cube.Cube{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns, Data: buffer.View[float32](bil)}
}

var methods = []hsiclean.Method{hsiclean.Adaptive, hsiclean.SRLRTR}

func TestSmallTilesCostLittleAndLeaveNoSeam(t *testing.T) {
	if testing.Short() {
		t.Skip("a test of quality, which the other builds need not repeat")
	}
	clean := synthetic.Scene(60, 150, 150, 3)
	save(t, noisy(clean), nil)
	for i, method := range methods {
		whole, _ := denoise(t, "out.bil", hsiclean.Options{Method: method})
		tiled, summary := denoise(t, "out.bil", hsiclean.Options{Method: method, Tile: 80})
		one, _ := quality.Compare(clean, like(clean, whole))
		four, _ := quality.Compare(clean, like(clean, tiled))
		if limit := []float64{0.3, 0.5}[i]; summary.Tiles != 4 || four.MPSNR < one.MPSNR-limit {
			t.Errorf("%s: %.2f dB in %d tiles, %.2f in one", method, four.MPSNR, summary.Tiles, one.MPSNR)
		}
		// The error's steps from row to row are no larger where the tiles meet.
		steps, out := make([]float64, clean.Rows-1), like(clean, tiled)
		for row := range steps {
			for k, v := range out.Row(row) {
				steps[row] += math.Abs(float64(v - clean.Row(row)[k] - out.Row(row + 1)[k] + clean.Row(row + 1)[k]))
			}
		}
		if seam, elsewhere := slices.Max(steps[68:82]), slices.Max(steps[5:65]); seam > 1.1*elsewhere {
			t.Errorf("%s: steps of %.1f at the seam, %.1f elsewhere", method, seam, elsewhere)
		}
	}
}

func TestBytesDoNotDependOnThreads(t *testing.T) {
	save(t, noisy(synthetic.Scene(12, 70, 90, 1)), nil)
	for _, method := range methods {
		for _, name := range []string{"out.tif", "out.bip"} {
			one, _ := denoise(t, name, hsiclean.Options{Method: method, Tile: 30, Threads: 1})
			if many, _ := denoise(t, name, hsiclean.Options{Method: method, Tile: 30, Threads: 5}); !bytes.Equal(one, many) {
				t.Errorf("%s, %s: five threads gave other bytes", method, name)
			}
		}
	}
}

func TestMissingSamplesAndSkippedBandsComeThroughUnchanged(t *testing.T) {
	in := noisy(synthetic.Scene(14, 50, 64, 1))
	untouched := func(band, row, column int) bool { return band < 3 || column < 30 || (row+band)%31 == column }
	for i := range in.Data {
		switch band, row, column := i/64%14, i/64/14, i%64; {
		case band == 0 || column < 30:
			in.Data[i] = -9999
		case band == 1:
			in.Data[i] = 7
		case band > 2 && untouched(band, row, column):
			in.Data[i] = float32(math.NaN())
		}
	}
	save(t, in, map[string]string{"data ignore value": "-9999", "bbl": "{1, 1, 0" + strings.Repeat(", 1", 11) + "}"})
	for _, method := range methods {
		data, summary := denoise(t, "out.bil", hsiclean.Options{Method: method, Tile: 28, Residual: "removed.bil"})
		removedData, _ := os.ReadFile("removed.bil")
		out, removed, changed := like(in, data), like(in, removedData), 0
		for i, v := range in.Data {
			same, wantRemoved := math.Float32bits(v) == math.Float32bits(out.Data[i]), v-out.Data[i]
			if !same {
				changed++
			}
			if v == -9999 {
				wantRemoved = float32(math.NaN())
			}
			if got := removed.Data[i]; got != wantRemoved && (!cube.Missing(got) || !cube.Missing(wantRemoved)) {
				t.Fatalf("%s: sample %d has a residual of %g, want %g", method, i, got, wantRemoved)
			}
			if untouched(i/64%14, i/64/14, i%64) && !same || !same && !(math.Abs(float64(out.Data[i])) < 2) {
				t.Fatalf("%s: sample %d went from %g to %g", method, i, v, out.Data[i])
			}
		}
		want := []hsiclean.SkippedBand{{Band: 1, Reason: gdalio.SkipEmpty}, {Band: 2, Reason: gdalio.SkipConstant}, {Band: 3, Reason: gdalio.SkipBad}}
		if !slices.Equal(summary.Skipped, want) || changed < 11*50*30 {
			t.Errorf("%s: changed %d samples, skipped %v", method, changed, summary.Skipped)
		}
	}
}

func TestTheReportWarnsOnlyWhenTheSceneIsRemoved(t *testing.T) {
	c := synthetic.Scene(30, 80, 80, 4)
	save(t, noisy(c), nil)
	if _, summary := denoise(t, "out.tif", hsiclean.Options{Report: "report.json"}); len(summary.Warnings) > 0 {
		t.Errorf("warned of %v", summary.Warnings)
	}
	var figures struct {
		Version   int
		DeadLines []hsiclean.DeadLine `json:"dead_lines"`
		Bands     []struct{ Noise, SNR float64 }
	}
	data, _ := os.ReadFile("report.json")
	if err := json.Unmarshal(data, &figures); err != nil || figures.Version != 1 || len(figures.DeadLines) < 9 || figures.Bands[20].SNR < 5 {
		t.Errorf("got %+v, error %v", figures, err)
	}
	save(t, c, nil)
	if _, summary := denoise(t, "out.tif", hsiclean.Options{Method: hsiclean.SRLRTR, SRLRTR: new(srlrtr.Real()), Report: "r.html"}); len(summary.Warnings) != 1 {
		t.Errorf("rank 2 on a scene of 6 materials gave %v", summary.Warnings)
	}
}

func TestCancellingAtAnyStageLeavesTheOldOutput(t *testing.T) {
	save(t, noisy(synthetic.Scene(12, 60, 60, 1)), nil)
	old, _ := denoise(t, "out.tif", hsiclean.Options{Method: hsiclean.None})
	for _, at := range []float64{0, 0.5, 0.91} {
		ctx, cancel := context.WithCancel(context.Background())
		o := hsiclean.Options{Output: gdalio.CreateOptions{Overwrite: true}, Residual: "r.img", Report: "r.html", Progress: func(p hsiclean.Progress) {
			if p.Done >= at {
				cancel()
			}
		}}
		_, err := hsiclean.Denoise(ctx, "in.img", "out.tif", o)
		now, _ := os.ReadFile("out.tif")
		if entries, _ := os.ReadDir("."); !errors.Is(err, context.Canceled) || len(entries) != 3 || !bytes.Equal(now, old) {
			t.Errorf("at %g: error %v, folder %v", at, err, entries)
		}
	}
}

func TestABudgetThatIsTooSmallSaysWhatIsNeeded(t *testing.T) {
	save(t, noisy(synthetic.Scene(20, 200, 200, 1)), nil)
	_, err := hsiclean.Denoise(context.Background(), "in.img", "out.img", hsiclean.Options{Memory: 100 << 20})
	short, ok := errors.AsType[*hsiclean.MemoryError](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	if _, summary := denoise(t, "out.img", hsiclean.Options{Memory: short.Needed}); summary.Tiles == 1 {
		t.Error("the tile did not shrink")
	}
}
