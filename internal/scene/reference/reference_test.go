package reference_test

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene/reference"
)

const (
	bands, rows, columns = 4, 30, 40
	noise, lamp          = 4, 2000
)

type held struct{ *cube.Cube }

func (h held) Read(_ context.Context, w cube.Window, bands []int, into *cube.Cube, _ int) error {
	for row := range w.Height {
		for i, band := range bands {
			copy(into.Line(i, row), h.Line(band, w.Y+row)[w.X:])
		}
	}
	return nil
}

// camera gives the counts for a reflectance, before noise.
type camera func(band, row, x int, reflectance float64) float64

func pushBroom(_, _, x int, reflectance float64) float64 {
	return 100 + float64(7*x%20) + lamp*reflectance*(1+0.1*math.Sin(float64(x)))
}

func (c camera) shoot(reflectance float64) held {
	random, frames := rand.New(rand.NewPCG(math.Float64bits(reflectance), 1)), cube.New(bands, rows, columns)
	for at := range frames.Data {
		counts := c(at/columns%bands, at/columns/bands, at%columns, reflectance) + noise*random.NormFloat64()
		frames.Data[at] = float32(min(math.Round(counts), 4095))
	}
	return held{frames}
}

func (c camera) frames(reflectance float64, isImage bool) *reference.Frames {
	return &reference.Frames{Reader: c.shoot(reflectance), Rows: rows, IsImage: isImage}
}

// grey returns a target of 0.5 as it is read through the references.
func grey(t *testing.T, c camera, dark, white *reference.Frames) (*reference.Reflectance, *cube.Cube) {
	t.Helper()
	r, err := reference.New(t.Context(), c.shoot(0.5), bands, columns, dark, white)
	if err != nil {
		t.Fatal(err)
	}
	out := cube.New(bands, rows, columns)
	if err := r.Read(t.Context(), cube.Window{Width: columns, Height: rows}, bandlist.Indices(bands), out, 1); err != nil {
		t.Fatal(err)
	}
	return r, out
}

func wantNear(t *testing.T, c *cube.Cube, missing int, tolerance float64, want func(x int) float64) {
	t.Helper()
	for at, v := range c.Data {
		if cube.Missing(v) {
			missing--
		} else if math.Abs(float64(v)-want(at%columns)) > tolerance {
			t.Fatalf("sample %d is %g; want %g", at, v, want(at%columns))
		}
	}
	if missing != 0 {
		t.Errorf("%d more samples should be missing", missing)
	}
}

func half(int) float64 { return 0.5 }

func TestCountsBecomeReflectanceAndTheFramesGiveTheNoise(t *testing.T) {
	c := camera(pushBroom)
	r, out := grey(t, c, c.frames(0, false), c.frames(1, false))
	wantNear(t, out, 0, 0.012, half)
	_, warnings := r.Tell([]int{1, 2, 3, 4})
	if math.Abs(r.DarkNoise[2]*lamp/noise-1) > 0.15 || math.Abs(r.WhiteNoise[2]*lamp/noise-1) > 0.15 || warnings != nil {
		t.Errorf("noise of %v and %v; %v", r.DarkNoise, r.WhiteNoise, warnings)
	}
}

func TestEitherReferenceMayComeAlone(t *testing.T) {
	c := camera(pushBroom)
	_, out := grey(t, c, c.frames(0, false), nil)
	wantNear(t, out, 0, 6*noise, func(x int) float64 { return c(0, 0, x, 0.5) - c(0, 0, x, 0) })
	_, out = grey(t, c, nil, c.frames(1, false))
	wantNear(t, out, 0, 0.012, func(x int) float64 { return c(0, 0, x, 0.5) / c(0, 0, x, 1) })
}

func TestBlindAndHotDetectorsAreDeadAndAnUnlitBandIsEmpty(t *testing.T) {
	c := camera(func(band, row, x int, reflectance float64) float64 {
		switch {
		case band == 0 && x == 5, band == 3:
			return pushBroom(band, row, x, 0)
		case band == 1 && x == 9:
			return 5000
		}
		return pushBroom(band, row, x, reflectance)
	})
	r, out := grey(t, c, c.frames(0, false), c.frames(1, false))
	wantNear(t, out, rows*(2+columns), 0.012, half)
	if !slices.EqualFunc(r.Dead, [][]int{{5}, {9}, nil, nil}, slices.Equal) || !slices.Equal(r.Unlit, []int{3}) || r.Saturated != nil {
		t.Errorf("%+v", r.Findings)
	}
}

func TestASaturatedWhiteIsToldWithItsBands(t *testing.T) {
	c := camera(func(band, row, x int, reflectance float64) float64 {
		return pushBroom(band, row, x, reflectance*[]float64{1, 1.9, 2.5, 1}[band])
	})
	r, _ := grey(t, c, c.frames(0, false), c.frames(1, false))
	_, warnings := r.Tell([]int{11, 12, 13, 14})
	if len(warnings) != 1 || !strings.Contains(warnings[0], "saturated in bands 12-13") || len(slices.Concat(r.Dead...)) > 0 {
		t.Errorf("%v; dead %v", warnings, r.Dead)
	}
}

func TestAFrameCamerasReferencesAreWholeImagesWithDeadPixels(t *testing.T) {
	c := camera(func(band, row, x int, reflectance float64) float64 {
		if band == 2 && row == 7 && x == 11 {
			reflectance = 0
		}
		return pushBroom(band, row, x, reflectance*(1-0.01*float64(row)))
	})
	r, out := grey(t, c, c.frames(0, true), c.frames(1, true))
	wantNear(t, out, 1, 0.02, half)
	if r.DeadPixels.Count() != 1 || r.DeadPixels[2][0] != image.Pt(11, 7) {
		t.Errorf("dead pixels: %v", r.DeadPixels)
	}
}

func TestReferencesAreImagesOnlyIfAllHaveTheCapturesRows(t *testing.T) {
	if !reference.AreImages(100, []int{100, 100}) || reference.AreImages(100, []int{100, 30}) || reference.AreImages(1, []int{1}) {
		t.Error("wrong kind of camera")
	}
}

func TestSwappedReferencesAreRefused(t *testing.T) {
	c := camera(pushBroom)
	_, err := reference.New(t.Context(), c.shoot(0.5), bands, columns, c.frames(1, false), c.frames(0, false))
	if err == nil || !strings.Contains(err.Error(), "swapped") {
		t.Error(err)
	}
}

func TestOneReferenceInTheOthersPlaceIsDoubted(t *testing.T) {
	c := camera(pushBroom)
	dark, white := c.frames(0, false), c.frames(1, false)
	for _, test := range []struct {
		dark, white *reference.Frames
		want        string
	}{
		{white, nil, "not the white"},
		{nil, dark, "not the dark"},
		{dark, nil, ""},
		{nil, white, ""},
		{dark, white, ""},
		{c.frames(0.5001, false), nil, ""}, // as if the capture were unlit
	} {
		r, _ := grey(t, c, test.dark, test.white)
		warnings, err := r.Doubts(t.Context(), rows)
		if err != nil || (warnings == nil) != (test.want == "") || !strings.Contains(strings.Join(warnings, ""), test.want) {
			t.Errorf("want %q; got %v, %v", test.want, warnings, err)
		}
	}
}
