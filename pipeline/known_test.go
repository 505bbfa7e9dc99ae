package pipeline_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/pipeline"
)

const bands, rows, columns = 12, 60, 40

func each(c *cube.Cube, change func(band, row, column int, v float32) float32) *cube.Cube {
	changed := c.Clone()
	for band := range c.Bands {
		for row := range c.Rows {
			for column, v := range c.Line(band, row) {
				changed.Set(band, row, column, change(band, row, column, v))
			}
		}
	}
	return changed
}

func distance(a, b *cube.Cube) (squares float64) {
	for i, v := range a.Data {
		squares += math.Pow(float64(v-b.Data[i]), 2)
	}
	return math.Sqrt(squares / float64(len(a.Data)))
}

// observed gives every scene the same offsets, and one dead detector.
func observed(seed uint64) (clean, seen *cube.Cube) {
	clean = synthetic.Scene(bands, rows, columns, seed)
	noise := rand.New(rand.NewPCG(seed, 0))
	return clean, each(clean, func(band, _, column int, v float32) float32 {
		if band == 4 && column == 9 {
			return 0
		}
		offset := rand.New(rand.NewPCG(uint64(band), uint64(column))).NormFloat64()
		return v + float32(0.03*offset+0.002*noise.NormFloat64())
	})
}

func TestAnArchivesCalibrationCorrectsAnotherScene(t *testing.T) {
	var archive pipeline.Archive
	if archive.Result() != nil {
		t.Error("an empty archive has a result")
	}
	for seed := range uint64(4) {
		_, seen := observed(seed)
		if err := archive.Add(t.Context(), seen, pipeline.MeasureOptions{}); err != nil {
			t.Fatal(err)
		}
	}
	_, narrow := noisyScene(bands, rows, columns-1)
	if err := archive.Add(t.Context(), narrow, pipeline.MeasureOptions{}); err == nil {
		t.Error("took a scene of other detectors")
	}
	found := archive.Result()
	if found.Scenes != 4 || !slices.Equal(found.Bands[4].Dead, []int{9}) {
		t.Errorf("%d scenes, dead detectors %v", found.Scenes, found.Bands[4].Dead)
	}
	clean, seen := observed(9)
	corrected, _, err := pipeline.Denoise(t.Context(), seen, pipeline.Options{Method: "none", Calibration: found.Calibration})
	if err != nil {
		t.Fatal(err)
	}
	if before, after := distance(seen, clean), distance(corrected, clean); after > before/2 {
		t.Errorf("the error went from %g to %g", before, after)
	}
}

func TestReferencesGiveReflectanceInEveryBand(t *testing.T) {
	clean := synthetic.Scene(bands, rows, columns, 1)
	counts := func(_, _, column int, v float32) float32 { return 100 + v*float32(1000+column) }
	dark := cube.New(bands, 1, columns)
	white := each(dark, func(int, int, int, float32) float32 { return 1 })
	o := pipeline.Options{Method: "none", Dark: each(dark, counts), White: each(white, counts), BadBands: []int{3}}
	got, summary, err := pipeline.Denoise(t.Context(), each(clean, counts), o)
	if err != nil {
		t.Fatal(err)
	}
	if distance(got, clean) > 1e-6 || !slices.Equal(summary.Skipped, []int{3}) {
		t.Errorf("off by %g, skipped %v", distance(got, clean), summary.Skipped)
	}
}

func TestDefectsAreRepairedAndTheMaskIsLeftAlone(t *testing.T) {
	clean, seen := observed(1)
	defects, mask := cube.New(1, rows, columns), cube.New(1, rows, columns)
	defects.Set(0, 10, 20, 1)
	mask.Set(0, 30, 5, 1)
	for band := range bands {
		seen.Set(band, 10, 20, 3*clean.At(band, 10, 20)+1)
	}
	got, _, err := pipeline.Denoise(t.Context(), seen, pipeline.Options{Defects: defects, Mask: mask})
	if err != nil {
		t.Fatal(err)
	}
	for band := range bands {
		if math.Abs(float64(got.At(band, 10, 20)-clean.At(band, 10, 20))) > 0.2 || got.At(band, 30, 5) != seen.At(band, 30, 5) {
			t.Errorf("band %d: the defect is %g, and the masked pixel %g", band, got.At(band, 10, 20), got.At(band, 30, 5))
		}
	}
}

func TestWhatDoesNotSuitTheCubeIsRefused(t *testing.T) {
	for want, o := range map[string]pipeline.Options{
		"bands' wavelengths":          {Desmile: true},
		"2 wavelengths for 12":        {Wavelengths: []float64{1, 2}},
		"12 cannot be a bad band":     {BadBands: []int{bands}},
		"other detectors":             {Calibration: calibration.New(bands, columns+1)},
		"the dark reference is empty": {Dark: new(cube.Cube)},
		"capture's columns and bands": {White: cube.New(bands, 3, 1)},
		"one row or all":              {Defects: cube.New(2, rows, columns)},
		"give one band":               {Mask: cube.New(bands, rows, columns)},
	} {
		if _, _, err := pipeline.Denoise(t.Context(), cube.New(bands, rows, columns), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLayersDescribeTheResultAndDoNotChangeIt(t *testing.T) {
	_, seen := observed(1)
	seen.Set(2, 5, 5, float32(math.NaN()))
	o := pipeline.Options{BadBands: []int{2}, Tile: 40}
	plain, _, err := pipeline.Denoise(t.Context(), seen, o)
	if err != nil {
		t.Fatal(err)
	}
	o.Uncertainty, o.Flags = true, true
	got, summary, err := pipeline.Denoise(t.Context(), seen, o)
	if err != nil || !sameBits(got, plain) {
		t.Fatalf("the result changed, error %v", err)
	}
	flags, deviations := summary.Flags, summary.Uncertainty
	if flags.Line(4, 50)[9]&cube.Dead == 0 || !slices.Equal(flags.Line(2, 5)[4:6], []cube.Flag{cube.Passed, cube.NoSample}) {
		t.Errorf("the flags are %v and %v", flags.Line(4, 50), flags.Line(2, 5))
	}
	if sound := deviations.At(4, 50, 20); !(sound > 0 && sound < 0.03) || !cube.Missing(deviations.At(2, 5, 4)) {
		t.Errorf("the uncertainty is %g, and %g in a bad band", sound, deviations.At(2, 5, 4))
	}
	o.Method = "srlrtr"
	if _, _, err := pipeline.Denoise(t.Context(), seen, o); err == nil || !strings.Contains(err.Error(), "uncertainty") {
		t.Errorf("srlrtr: %v", err)
	}
}
