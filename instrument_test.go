package hsiclean_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"hsiclean"
	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

const cameraBands, cameraColumns, cameraNoise = 16, 40, 0.002

// camera has a gain and an offset for each detector.
func camera(seed uint64) *calibration.Calibration {
	random, c := rand.New(rand.NewPCG(seed, 0)), calibration.New(cameraBands, cameraColumns)
	for band := range cameraBands {
		for x := range cameraColumns {
			c.Gain[band][x], c.Offset[band][x] = 1+0.03*float32(random.NormFloat64()), 0.01*float32(random.NormFloat64())
		}
	}
	return c
}

// seenBy takes nil for perfect detectors.
func seenBy(detectors *calibration.Calibration, clean *cube.Cube) *cube.Cube {
	random, c := rand.New(rand.NewPCG(5, math.Float64bits(float64(clean.Data[0])))), clean.Clone()
	for at, v := range c.Data {
		if band, x := at/c.Columns%c.Bands, at%c.Columns; detectors != nil {
			v = v*detectors.Gain[band][x] + detectors.Offset[band][x]
		}
		c.Data[at] = v + cameraNoise*float32(random.NormFloat64())
	}
	return c
}

func cameraScene(rows int, seed uint64) *cube.Cube {
	left := 23 * int(seed)
	return synthetic.Scene(cameraBands, rows, left+cameraColumns, seed).Crop(cube.Window{X: left, Width: cameraColumns, Height: rows})
}

func saveAs(t *testing.T, name string, c *cube.Cube) {
	t.Helper()
	if err := synthetic.Save(name, c, nil); err != nil {
		t.Fatal(err)
	}
}

// cleaned denoises in.img, and returns the result with its warnings and notes.
func cleaned(t *testing.T, o hsiclean.Options) (*cube.Cube, string) {
	t.Helper()
	data, s := denoise(t, "out.bil", o)
	return like(cube.New(s.Bands, s.Rows, s.Columns), data), strings.Join(slices.Concat(s.Warnings, s.Notes), "\n")
}

// rmsBetween is NaN if either has a missing sample.
func rmsBetween(a, b *cube.Cube) (squares float64) {
	for i, v := range a.Data {
		squares += math.Pow(float64(v-b.Data[i]), 2)
	}
	return math.Sqrt(squares / float64(len(a.Data)))
}

func wantRefusal(t *testing.T, o hsiclean.Options, words ...string) {
	t.Helper()
	_, err := hsiclean.Denoise(t.Context(), "in.img", "refused.tif", o)
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("want an error with %q; got %v", word, err)
		}
	}
	if _, err := os.Stat("refused.tif"); err == nil {
		t.Error("an output was written")
	}
}

func TestAMeasuredArchiveCleansASmallSceneBetterThanItCanAlone(t *testing.T) {
	clean := cameraScene(12, 6)
	save(t, seenBy(camera(1), clean), nil)
	names := []string{"a.img", "b.img", "c.img", "d.img", "e.img"}
	for i, name := range names {
		saveAs(t, name, seenBy(camera(1), cameraScene(160, uint64(i))))
	}
	if _, err := hsiclean.Measure(t.Context(), names, hsiclean.MeasureOptions{Save: "sensor.npz"}); err != nil {
		t.Fatal(err)
	}
	alone, _ := cleaned(t, hsiclean.Options{})
	helped, told := cleaned(t, hsiclean.Options{Calibration: "sensor.npz"})
	typicalError := func(c *cube.Cube) float32 {
		for i, v := range clean.Data {
			c.Data[i] = max(c.Data[i]-v, v-c.Data[i])
		}
		return stat.Median(c.Data)
	}
	with, without := typicalError(helped), typicalError(alone)
	if !(with < 0.7*without) || !strings.Contains(told, "sensor.npz, of 5 scenes") || strings.Contains(told, "not fit") {
		t.Errorf("errors of %.4f with it, and %.4f without: %s", with, without, told)
	}
}

func TestACalibrationFollowsTheWindowAndTheBands(t *testing.T) {
	clean := cameraScene(40, 1)
	save(t, seenBy(camera(1), clean), nil)
	_ = camera(1).Save("sensor.npz")
	w, numbers := cube.Window{X: 7, Y: 3, Width: 25, Height: 30}, []int{4, 5, 9, 16}
	got, _ := cleaned(t, hsiclean.Options{Method: hsiclean.None, Calibration: "sensor.npz", Input: gdalio.OpenOptions{Window: &w, Bands: numbers}})
	want := cube.New(len(numbers), w.Height, w.Width)
	for row := range want.Rows {
		for i, number := range numbers {
			copy(want.Line(i, row), clean.Line(number-1, w.Y+row)[w.X:])
		}
	}
	if left := rmsBetween(got, want); !(left < 1.1*cameraNoise) {
		t.Errorf("%.4f is left", left)
	}
}

func TestACalibrationThatDoesNotFitIsToldAndChangesNothing(t *testing.T) {
	save(t, seenBy(camera(1), cameraScene(40, 1)), nil)
	other := camera(2)
	other.State[3][8] = calibration.Dead
	_ = other.Save("other.npz")
	plain, _ := cleaned(t, hsiclean.Options{})
	got, told := cleaned(t, hsiclean.Options{Calibration: "other.npz"})
	if rmsBetween(got, plain) != 0 || !strings.Contains(told, "does not fit this scene in 16 of 16") || !strings.Contains(told, "1 dead detector that this scene shows at work") {
		t.Errorf("it moved the result by %g: %s", rmsBetween(got, plain), told)
	}
	_ = calibration.New(cameraBands, cameraColumns+1).Save("wider.npz")
	wantRefusal(t, hsiclean.Options{Calibration: "wider.npz"}, "wider.npz", "other detectors", "41 columns")
	wantRefusal(t, hsiclean.Options{Calibration: "in.hdr"}, "in.hdr is not a calibration")
}

func TestACalibrationsDeadDetectorIsRepaired(t *testing.T) {
	clean, detectors := cameraScene(40, 1), camera(1)
	detectors.Gain[3][8] = 0
	save(t, seenBy(detectors, clean), nil)
	detectors.Gain[3][8], detectors.State[3][8] = 1, calibration.Dead
	_ = detectors.Save("sensor.npz")
	if got, _ := cleaned(t, hsiclean.Options{Method: hsiclean.None, Calibration: "sensor.npz"}); !(rmsBetween(got, clean) < 1.2*cameraNoise) {
		t.Errorf("%.4f is left", rmsBetween(got, clean))
	}
}

func TestDefectsMayBePixelsSamplesOrDetectors(t *testing.T) {
	const rows = 40
	for name, test := range map[string]struct {
		mask     *cube.Cube
		mark     [3]int
		isBroken func(band, row, x int) bool
	}{
		"pixels":          {cube.New(1, rows, cameraColumns), [3]int{0, 21, 9}, func(_, row, x int) bool { return row == 21 && x == 9 }},
		"samples":         {cube.New(cameraBands, rows, cameraColumns), [3]int{5, 21, 9}, func(band, row, x int) bool { return band == 5 && row == 21 && x == 9 }},
		"detectors":       {cube.New(cameraBands, 1, cameraColumns), [3]int{5, 0, 9}, func(band, _, x int) bool { return band == 5 && x == 9 }},
		"the focal plane": {cube.New(1, cameraBands, cameraColumns), [3]int{0, 5, 9}, func(band, _, x int) bool { return band == 5 && x == 9 }},
		"columns":         {cube.New(1, 1, cameraColumns), [3]int{0, 0, 9}, func(_, _, x int) bool { return x == 9 }},
	} {
		t.Run(name, func(t *testing.T) {
			sound := seenBy(nil, cameraScene(rows, 1))
			broken := sound.Clone()
			for at := range broken.Data {
				if test.isBroken(at/cameraColumns%cameraBands, at/cameraColumns/cameraBands, at%cameraColumns) {
					broken.Data[at] += 2 + float32(at%7)
				}
			}
			save(t, broken, nil)
			test.mask.Set(test.mark[0], test.mark[1], test.mark[2], 1)
			saveAs(t, "defects.img", test.mask)
			w := cube.Window{X: 2, Y: 4, Width: 36, Height: 34}
			got, _ := cleaned(t, hsiclean.Options{Method: hsiclean.None, Defects: "defects.img", Input: gdalio.OpenOptions{Window: &w}})
			sound, broken = sound.Crop(w), broken.Crop(w)
			for at, v := range got.Data {
				if isMarked := broken.Data[at] != sound.Data[at]; !isMarked && v != sound.Data[at] || !(math.Abs(float64(v-sound.Data[at])) < 0.25) {
					t.Fatalf("sample %d is %g, for %g; marked is %v", at, v, sound.Data[at], isMarked)
				}
			}
		})
	}
}

func TestMaskedPixelsStayAsTheyAreAndDoNotMoveTheRest(t *testing.T) {
	t.Chdir(t.TempDir())
	mask := cube.New(1, 40, cameraColumns)
	var results []*cube.Cube
	for _, cloud := range []float32{0.9, 1.7} {
		c := seenBy(camera(1), cameraScene(40, 1))
		for at := range c.Data {
			if row, x := at/c.Columns/c.Bands, at%c.Columns; row >= 10 && row < 22 && x >= 5 && x < 15 {
				c.Data[at] += cloud
				mask.Set(0, row, x, 1)
			}
		}
		saveAs(t, "in.img", c)
		saveAs(t, "cloud.img", mask)
		got, told := cleaned(t, hsiclean.Options{Mask: "cloud.img", Tile: 32})
		inside := cube.Window{X: 5, Y: 10, Width: 10, Height: 12}
		if rmsBetween(got.Crop(inside), c.Crop(inside)) != 0 || rmsBetween(got, c) == 0 || !strings.Contains(told, "120 pixels to leave alone") {
			t.Errorf("the cloud moved by %g: %s", rmsBetween(got.Crop(inside), c.Crop(inside)), told)
		}
		results = append(results, got.Crop(cube.Window{X: 15, Width: 25, Height: 40}))
	}
	if moved := rmsBetween(results[0], results[1]); moved != 0 {
		t.Errorf("the cloud's brightness moved the ground by %g", moved)
	}
}

func TestAMaskOfAnotherSizeOrPlaceIsRefused(t *testing.T) {
	save(t, cameraScene(20, 1), nil)
	saveAs(t, "short.img", cube.New(1, 19, cameraColumns))
	_ = synthetic.Save("moved.img", cube.New(1, 20, cameraColumns), map[string]string{"map info": "{UTM, 1, 1, 380090, 5820000, 30, 30, 33, North, WGS-84}"})
	wantRefusal(t, hsiclean.Options{Mask: "short.img"}, "short.img", "40x20")
	wantRefusal(t, hsiclean.Options{Defects: "short.img"}, "short.img", "one row or all")
	wantRefusal(t, hsiclean.Options{Mask: "moved.img"}, "moved.img", "another grid")
	wantRefusal(t, hsiclean.Options{Defects: "absent.img"}, "absent.img")
}

func evenly(rows int, reflectance float32) *cube.Cube {
	c := cube.New(cameraBands, rows, cameraColumns)
	c.Data = slices.Repeat([]float32{reflectance}, len(c.Data))
	return c
}

func TestReferencesGiveReflectanceAndRepairTheirDeadDetectors(t *testing.T) {
	clean, detectors := cameraScene(40, 1), camera(1)
	detectors.Gain[3][8] = 0
	save(t, seenBy(detectors, clean), nil)
	saveAs(t, "dark.img", seenBy(detectors, evenly(40, 0))) // it has the capture's rows by chance
	saveAs(t, "white.img", seenBy(detectors, evenly(25, 1)))
	w := cube.Window{X: 3, Y: 5, Width: 30, Height: 32}
	got, told := cleaned(t, hsiclean.Options{Method: hsiclean.None, Input: gdalio.OpenOptions{Dark: "dark.img", White: "white.img", Window: &w}})
	if left := rmsBetween(got, clean.Crop(w)); !(left < 1.1*cameraNoise) || !strings.Contains(told, "1 dead detector") || strings.Contains(told, "whole images") {
		t.Errorf("%.4f is left: %s", left, told)
	}
	_ = synthetic.Save("in.img", seenBy(detectors, clean), map[string]string{"tint": "20"})
	_ = synthetic.Save("brief.img", seenBy(detectors, evenly(25, 1)), map[string]string{"tint": "5.0"})
	if _, told := cleaned(t, hsiclean.Options{Method: hsiclean.None, Input: gdalio.OpenOptions{White: "brief.img"}}); !strings.Contains(told, "exposure of 5, and the capture of 20") {
		t.Error(told)
	}
	saveAs(t, "other.img", cube.New(cameraBands-1, 25, cameraColumns))
	wantRefusal(t, hsiclean.Options{Input: gdalio.OpenOptions{White: "other.img"}}, "other.img", "15 bands")
	_ = os.Truncate("dark.img", 100)
	wantRefusal(t, hsiclean.Options{Input: gdalio.OpenOptions{Dark: "dark.img"}}, "dark reference dark.img")
}

func TestAFrameCamerasVignettingAndDeadPixelAreRemoved(t *testing.T) {
	shoot := func(c *cube.Cube) *cube.Cube {
		c = c.Clone()
		for at := range c.Data {
			row, x := at/c.Columns/c.Bands, at%c.Columns
			if c.Data[at] *= 1 - 0.01*float32(row); row == 17 && x == 20 {
				c.Data[at] = 0
			}
		}
		return seenBy(camera(1), c)
	}
	clean := cameraScene(40, 1)
	save(t, shoot(clean), nil)
	saveAs(t, "dark.img", shoot(evenly(40, 0)))
	saveAs(t, "white.img", shoot(evenly(40, 1)))
	w := cube.Window{X: 3, Y: 5, Width: 30, Height: 32}
	got, told := cleaned(t, hsiclean.Options{Input: gdalio.OpenOptions{Dark: "dark.img", White: "white.img", Window: &w}})
	if left := rmsBetween(got, clean.Crop(w)); !(left < 2*cameraNoise) || !strings.Contains(told, "whole images") || !strings.Contains(told, "16 dead detectors") {
		t.Errorf("%.4f is left: %s", left, told)
	}
}

func TestDesmilingWorksInTilesAndSaysWhatItNeeds(t *testing.T) {
	const bands, rows, columns = 24, 60, 48
	sunlit := func(smile float64) *cube.Cube {
		c := synthetic.Sunlit(bands, rows, columns, 1, func(_, x int) float64 { return smile * (float64(x)/(columns-1) - 0.5) })
		for i := range c.Data {
			c.Data[i] /= 2000
		}
		return seenBy(nil, c)
	}
	var wavelengths []int
	for band := range bands {
		wavelengths = append(wavelengths, int(synthetic.SunlitWavelength(band)))
	}
	keys := map[string]string{"wavelength": "{" + bandlist.Format(wavelengths) + "}"}
	save(t, sunlit(0), keys)
	want, _ := cleaned(t, hsiclean.Options{Tile: 32})
	if got, told := cleaned(t, hsiclean.Options{Desmile: true, Tile: 32}); rmsBetween(got, want) != 0 || !strings.Contains(told, "No smile was removed") {
		t.Errorf("a scene without smile moved by %g: %s", rmsBetween(got, want), told)
	}
	save(t, sunlit(3), keys)
	kept, _ := cleaned(t, hsiclean.Options{Tile: 32})
	if got, told := cleaned(t, hsiclean.Options{Desmile: true, Tile: 32}); !(rmsBetween(got, want) < 0.3*rmsBetween(kept, want)) || !strings.Contains(told, "removed a smile of") {
		t.Errorf("%.4f is left of %.4f: %s", rmsBetween(got, want), rmsBetween(kept, want), told)
	}
	save(t, sunlit(3), map[string]string{"wavelength": "", "fwhm": ""})
	if _, err := hsiclean.Denoise(t.Context(), "in.img", "out.tif", hsiclean.Options{Desmile: true}); !errors.Is(err, hsiclean.ErrInvalidOption) || !strings.Contains(err.Error(), "--wavelengths") {
		t.Error(err)
	}
}

// spectrum gives the camera's bands wavelengths, 10 nm apart.
func spectrum(first int) map[string]string {
	var wavelengths []int
	for band := range cameraBands {
		wavelengths = append(wavelengths, first+10*band)
	}
	return map[string]string{"wavelength": "{" + bandlist.Format(wavelengths) + "}"}
}

func TestReferencesThatDoNotMatchTheCaptureAreRefusedOrDoubted(t *testing.T) {
	save(t, seenBy(camera(1), cameraScene(40, 1)), spectrum(500))
	white, halved := seenBy(camera(1), evenly(25, 1)), spectrum(500)
	halved["data gain values"] = "{2" + strings.Repeat(",2", cameraBands-1) + "}"
	_ = synthetic.Save("white.img", white, spectrum(501))
	_ = synthetic.Save("infrared.img", white, spectrum(1100))
	_ = synthetic.Save("halved.img", white, halved)
	wantRefusal(t, hsiclean.Options{Input: gdalio.OpenOptions{White: "infrared.img"}}, "infrared.img", "1100.0 nm where the capture has one at 500.0")
	wantRefusal(t, hsiclean.Options{Input: gdalio.OpenOptions{White: "halved.img"}}, "halved.img", "the scale 2")
	swapped := gdalio.OpenOptions{Dark: "white.img", Bands: []int{3, 9, 10}}
	if _, told := cleaned(t, hsiclean.Options{Method: hsiclean.None, Input: swapped}); !strings.Contains(told, "not the white") {
		t.Error(told)
	}
	_ = synthetic.Save("in.img", seenBy(camera(1), cameraScene(40, 1)), halved)
	if _, told := cleaned(t, hsiclean.Options{Method: hsiclean.None, Input: gdalio.OpenOptions{White: "white.img"}}); !strings.Contains(told, "and the white none") {
		t.Error(told)
	}
}

func TestACalibrationThatDoesNotFitGivesNoSmile(t *testing.T) {
	detectors, other := camera(1), camera(2)
	detectors.Gain[3][8], other.State[3][8] = 0, calibration.Dead // its repair lies over the calibration
	save(t, seenBy(detectors, cameraScene(40, 1)), spectrum(500))
	for band, centres := range other.Centre {
		for x := range centres {
			centres[x] = float32(500+10*band) + float32(x)/cameraColumns
		}
	}
	_ = other.Save("other.npz")
	_, told := cleaned(t, hsiclean.Options{Method: hsiclean.None, Calibration: "other.npz", Desmile: true})
	if !strings.Contains(told, "calibration's smile was not used") || strings.Contains(told, "calibration gives it") || strings.Contains(told, "0 scenes") {
		t.Error(told)
	}
}
