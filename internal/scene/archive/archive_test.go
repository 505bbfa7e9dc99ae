package archive_test

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/archive"
	"hsiclean/internal/scene/smile"
)

const bands, rows, columns = 20, 64, 40

type held struct{ *cube.Cube }

func (h held) Read(_ context.Context, w cube.Window, bands []int, into *cube.Cube, _ int) error {
	for row := range w.Height {
		for i, band := range bands {
			copy(into.Line(i, row), h.Line(band, w.Y+row)[w.X:])
		}
	}
	return nil
}

// input has a smile of 2 nm, photon noise, a dead detector in band 4, and only noise in its last band.
func input(seed uint64) archive.Input {
	c := synthetic.Sunlit(bands, rows, columns, seed, func(_, x int) float64 { return 2*float64(x)/columns - 1 })
	random := rand.New(rand.NewPCG(seed, 1))
	for at, v := range c.Data {
		band := at / columns % bands
		if band == bands-1 {
			v = 0
		}
		c.Data[at] = v + float32(math.Sqrt(25+0.1*float64(v))*random.NormFloat64())
		if band == 4 && at%columns == 17 {
			c.Data[at] = 0
		}
	}
	size := scene.Size{Bands: bands, Rows: rows, Columns: columns}
	in := archive.Input{Scene: scene.Scene{Reader: held{c}, Size: size, Used: bandlist.Indices(bands)}, Selection: scene.Whole(size)}
	for band := range bands {
		in.Spectra = smile.Known{Wavelengths: append(in.Spectra.Wavelengths, synthetic.SunlitWavelength(band))}
	}
	return in
}

func add(t *testing.T, a *archive.Archive, seeds ...uint64) {
	t.Helper()
	for _, seed := range seeds {
		if err := a.Add(t.Context(), input(seed), scene.Limits{}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAnArchiveGivesNoiseDeadDetectorsEmptyBandsAndSmile(t *testing.T) {
	var a archive.Archive
	add(t, &a, 1, 2, 3)
	m := a.Result()
	for _, b := range m.Bands {
		if want := math.Sqrt(25 + 0.1*b.Signal); math.Abs(b.Noise/want-1) > 0.2 {
			t.Errorf("band %d has noise of %.1f; want %.1f", b.Number, b.Noise, want)
		}
		if (b.Unfit == calibration.NoSignal) != (b.Number == bands) || slices.Equal(b.Dead, []int{17}) != (b.Number == 5) {
			t.Errorf("%+v", b)
		}
	}
	c := m.Calibration
	if span := c.Centre[14][columns-1] - c.Centre[14][0]; math.Abs(*m.Smile-2) > 3**m.SmileError || span < 1.5 || span > 2.5 {
		t.Errorf("a smile of %.2f ± %.2f nm, and of %.2f in the calibration", *m.Smile, *m.SmileError, span)
	}
	if slope := c.NoiseSlope[16]; slope < 0.04 || slope > 0.16 || c.State[4][17] != calibration.Dead || c.Scenes != 3 {
		t.Errorf("a slope of %.3f, the state %d, and %d scenes", slope, c.State[4][17], c.Scenes)
	}
}

func TestMemoryDoesNotGrowWithTheNumberOfScenes(t *testing.T) {
	inUse := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	var a archive.Archive
	add(t, &a, 1, 2)
	before := inUse()
	add(t, &a, 3, 4, 5, 6, 7, 8, 9, 10)
	const oneTableEach = 8 * bands * columns * 8
	if grown := inUse() - before; grown > oneTableEach {
		t.Errorf("8 more scenes keep %d more bytes", grown)
	}
	runtime.KeepAlive(&a)
}

func TestASceneOfAnotherInstrumentIsRefused(t *testing.T) {
	var a archive.Archive
	add(t, &a, 1)
	wider, shifted := input(2), input(2)
	wider.Selection.File.Columns++
	shifted.Spectra.Wavelengths[3] += 8
	for _, in := range []archive.Input{wider, shifted} {
		if err := a.Add(t.Context(), in, scene.Limits{}); err == nil || !strings.Contains(err.Error(), "each instrument apart") {
			t.Error(err)
		}
	}
}

// numbered has the offset 10*band + column, and centres that rise with the column.
func numbered() *calibration.Calibration {
	c := calibration.New(4, 6)
	c.Wavelength = []float64{500, 510, 520, 530}
	for band := range 4 {
		for x := range 6 {
			c.Offset[band][x], c.Centre[band][x] = float32(10*band+x), float32(c.Wavelength[band])+float32(x)
		}
	}
	c.State[3][4] = calibration.Dead
	return c
}

func TestACalibrationFollowsAWindowAndBands(t *testing.T) {
	window := cube.Window{X: 3, Y: 5, Width: 2, Height: 2}
	for name, of := range map[string]scene.Selection{
		"of the file":             {File: scene.Size{Bands: 4, Rows: 9, Columns: 6}, Window: window, Bands: []int{1, 3}},
		"of a file that has less": {File: scene.Size{Bands: 2, Rows: 9, Columns: 6}, Window: window, Bands: []int{0, 1}},
	} {
		response, shifts, err := archive.Select(numbered(), of, []float64{510, 531})
		if err != nil {
			t.Fatal(name, err)
		}
		isRight := slices.Equal(slices.Concat(response.Offsets...), []float32{13, 14, 33, 34}) && slices.Equal(shifts[1], []float32{0.5, 1.5})
		if !isRight || response.Dead[0] != nil || !slices.Equal(response.Dead[1], []int{1}) {
			t.Errorf("%s: %+v, %v", name, response, shifts)
		}
	}
}

func TestCentresThatCoverOnlyAPartOfTheWindowAreNotUsed(t *testing.T) {
	c := numbered()
	for _, centres := range c.Centre {
		centres[0] = float32(math.NaN())
	}
	if shifts := archive.Shifts(c.Centre, scene.Whole(scene.Size{Bands: 4, Rows: 9, Columns: 6})); shifts != nil {
		t.Error(shifts)
	}
}

func TestACalibrationForOtherDetectorsIsRefused(t *testing.T) {
	none := math.NaN()
	for _, test := range []struct {
		columns     int
		wavelengths []float64
	}{
		{7, []float64{500, 510, 520, 530}},
		{6, []float64{600, 610, 620, 630}},
		{6, []float64{500, 505, 510, 515, 520}},
		{6, []float64{none, none, none}},
	} {
		size := scene.Size{Bands: len(test.wavelengths), Rows: 9, Columns: test.columns}
		if _, _, err := archive.Select(numbered(), scene.Whole(size), test.wavelengths); err == nil || !strings.Contains(err.Error(), "other detectors") {
			t.Errorf("%v: %v", test, err)
		}
	}
}

func TestCentresFarFromTheWavelengthsAreRefused(t *testing.T) {
	for _, centre := range []float32{0.52, 0, -1.5} {
		c := numbered()
		c.Centre[2][3] = centre
		_, _, err := archive.Select(c, scene.Whole(scene.Size{Bands: 4, Rows: 9, Columns: 6}), c.Wavelength)
		if err == nil || !strings.Contains(err.Error(), "at [2, 3] it has the centre") {
			t.Errorf("%g: %v", centre, err)
		}
	}
}

// scaled multiplies each detector by its gain.
func scaled(in archive.Input, gain func(detector int) float32) archive.Input {
	samples := in.Reader.(held).Data
	for at := range samples {
		samples[at] *= gain(at % (bands * columns))
	}
	return in
}

func TestMoreScenesDoNotAverageAwayWhatStripesPutIntoTheSmile(t *testing.T) {
	stripes := func(detector int) float32 {
		return 1 + 0.04*float32(rand.New(rand.NewPCG(uint64(detector), 7)).NormFloat64())
	}
	var a archive.Archive
	var errors []float64
	for seed := range uint64(4) {
		if err := a.Add(t.Context(), scaled(input(seed), stripes), scene.Limits{}); err != nil {
			t.Fatal(err)
		}
		errors = append(errors, *a.Result().SmileError)
	}
	if errors[3] < 0.75*errors[0] || errors[3] < 0.4 {
		t.Errorf("errors of %.2f nm", errors)
	}
}

func TestASceneAtAnotherScaleIsRefusedAndLeavesNoTrace(t *testing.T) {
	at := func(seed uint64, factor, declared float32) archive.Input {
		in := scaled(input(seed), func(int) float32 { return factor })
		in.Spectra.Units = slices.Repeat([]smile.Unit{{Scale: declared}}, bands)
		return in
	}
	var a archive.Archive
	for _, in := range []archive.Input{at(1, 1, 1), at(2, 0.4, 1)} {
		if err := a.Add(t.Context(), in, scene.Limits{}); err != nil {
			t.Fatal(err)
		}
	}
	for _, in := range []archive.Input{at(3, 0.5, 2), at(3, 0.1, 1), at(3, 10, 1)} {
		if err := a.Add(t.Context(), in, scene.Limits{}); err == nil || !strings.Contains(err.Error(), "one scale") {
			t.Error(err)
		}
	}
	if scenes := a.Result().Scenes; scenes != 2 {
		t.Errorf("%d scenes", scenes)
	}
}
