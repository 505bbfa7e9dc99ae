package adaptive_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

func observed(t *testing.T, c *cube.Cube, faults string) *cube.Cube {
	t.Helper()
	seen := c.Clone()
	if err := (quality.Sensor{Faults: strings.Split(faults, ",")}).Add(seen); err != nil {
		t.Fatal(err)
	}
	return seen
}

func faultOf(r adaptive.Result, kind adaptive.FaultKind) (adaptive.Fault, bool) {
	i := slices.IndexFunc(r.Faults, func(f adaptive.Fault) bool { return f.Kind == kind })
	if i < 0 {
		return adaptive.Fault{}, false
	}
	return r.Faults[i], true
}

// Each limit is what a fault may cost in dB. A part of any stripe cannot be told from so small a scene.
func TestEachFaultIsFoundAndRemoved(t *testing.T) {
	slow(t)
	plain := mpsnr(clean, plainly(t, observed(t, clean, "white")))
	for _, c := range []struct {
		faults         string
		kind           adaptive.FaultKind
		degrees, limit float64
	}{
		{"gains", adaptive.Gains, 0, 4.5},
		{"slit", adaptive.Slit, 0, 6.5},
		{"offsets", adaptive.Offsets, 0, 4},
		{"shared-offsets", adaptive.Offsets, 0, 4.5},
		{"drift", adaptive.Drift, 0, 5},
		{"banding", adaptive.Offsets, 90, 5},
		{"slanted", adaptive.Offsets, 15, 4.5},
		{"wavy", adaptive.Offsets, 5, 4.5},
		{"pick-up", adaptive.PickUp, -28.3, 0.3},
		{"photon-noise", adaptive.PhotonNoise, 0, 2.5},
		{"band-correlation", adaptive.BandCorrelation, 0, 5},
		{"pixel-correlation", adaptive.PixelCorrelation, 0, 2},
		{"clipping", adaptive.Clipping, 0, 10},
		{"offsets,banding", adaptive.Offsets, 0, 6},
		{"gains,slit,offsets,photon-noise,band-correlation", adaptive.Offsets, 0, 11},
	} {
		t.Run(c.faults, func(t *testing.T) {
			out, result := denoised(t, observed(t, clean, c.faults), adaptive.Options{})
			t.Log(result.Faults)
			costsAtMost(t, c.limit, plain, mpsnr(clean, out))
			fault, found := faultOf(result, c.kind)
			if !found || fault.Wavy != (c.faults == "wavy") || (fault.Angle != nil && math.Abs(*fault.Angle-c.degrees) > 1) {
				t.Errorf("found %v", result.Faults)
			}
		})
	}
}

func TestNoFaultIsNamedWhereThereIsNone(t *testing.T) {
	slow(t)
	for name, c := range map[string]*cube.Cube{
		"white noise": light,
		"crop rows": edited(light, func(b, _, x int, v float32) float32 {
			return v + float32(0.05*math.Sin(float64(b)/9)*math.Sin(1.1*float64(x)))
		}),
		"slanted fields": edited(light, func(b, y, x int, v float32) float32 {
			field := math.Floor(float64(200+x-y/2) / 7)
			return v + float32(0.1*math.Sin(field*field)*math.Cos(float64(b)/20)+0.1*math.Cos(field*field*field))
		}),
		"a coast": edited(light, func(b, _, x int, v float32) float32 {
			return v - map[bool]float32{true: 0.7 * clean.At(b, 0, 0)}[x > 70]
		}),
	} {
		if _, result := denoised(t, c, adaptive.Options{}); result.Faults != nil || result.StripeAngle != nil {
			t.Errorf("%s: found %v", name, result.Faults)
		}
	}
}

func TestRepairOnlyLeavesTheRandomNoise(t *testing.T) {
	slow(t)
	white := observed(t, clean, "white")
	random := rand.New(rand.NewPCG(1, 1))
	faulty := edited(observed(t, clean, "offsets,gains"), func(b, _, x int, v float32) float32 {
		switch {
		case b == 20 && x == 50:
			return 0
		case random.IntN(100) == 0:
			return v + 1
		}
		return v
	})
	repaired, result := denoised(t, faulty, adaptive.Options{RepairOnly: true})
	costsAtMost(t, -9, mpsnr(white, faulty), mpsnr(white, repaired))
	if got, want := mpsnr(clean, repaired), mpsnr(clean, white); math.Abs(got-want) > 1 || !hasDeadLine(result, 20, 50) {
		t.Errorf("%.1f dB, where the noise alone gives %.1f; dead lines %v", got, want, result.DeadLines)
	}
	same, _ := denoised(t, white, adaptive.Options{RepairOnly: true})
	costsAtMost(t, -25, mpsnr(clean, white), mpsnr(white, same))
}

func TestACropWithFewerPixelsThanBandsIsDenoised(t *testing.T) {
	crown := cube.Window{X: 40, Y: 40, Width: 7, Height: 7}
	want, noisy := clean.Crop(crown), light.Crop(crown)
	costsAtMost(t, -5, mpsnr(want, noisy), mpsnr(want, plainly(t, noisy)))
}

func sourceOf(c *cube.Cube) adaptive.Source {
	read := func(_ context.Context, w cube.Window, into *cube.Cube, _ int) error {
		copy(into.Data, c.Crop(w).Data)
		return nil
	}
	return adaptive.Source{Bands: c.Bands, Rows: c.Rows, Columns: c.Columns, Read: read}
}

func solvedWithin(t *testing.T, sensor *adaptive.Instrument, c *cube.Cube, w cube.Window) (*cube.Cube, adaptive.Result) {
	t.Helper()
	tile := c.Crop(w)
	result, err := (&adaptive.Solver{Instrument: sensor.Within(w)}).Denoise(t.Context(), tile, adaptive.Options{RepairOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	return tile, result
}

func TestTilesAgreeOnADriftingInstrument(t *testing.T) {
	slow(t)
	strip := synthetic.Scene(32, 400, 64, 3)
	noisy := observed(t, strip, "drift,gains")
	sensor, err := adaptive.Measure(t.Context(), sourceOf(noisy), 0, adaptive.Options{})
	if err != nil {
		t.Fatal(err)
	}
	upper, result := solvedWithin(t, sensor, noisy, cube.Window{Width: 64, Height: 220})
	lower, _ := solvedWithin(t, sensor, noisy, cube.Window{Y: 180, Width: 64, Height: 220})
	shared := cube.Window{Y: 180, Width: 64, Height: 40}
	removed := mpsnr(noisy.Crop(shared), upper.Crop(shared))
	costsAtMost(t, -20, removed, min(99, mpsnr(upper.Crop(shared), lower.Crop(cube.Window{Width: 64, Height: 40}))))
	if _, found := faultOf(result, adaptive.Drift); !found {
		t.Errorf("found %v", result.Faults)
	}
}

func TestTooLittleRoomIsTold(t *testing.T) {
	source := sourceOf(observed(t, clean, "offsets"))
	source.Room = 1000
	if measuring, kept := adaptive.MeasureMemory(source); max(measuring, kept) > source.Room {
		t.Errorf("it takes %d and %d bytes", measuring, kept)
	}
	sensor, err := adaptive.Measure(t.Context(), source, 0, adaptive.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, result := solvedWithin(t, sensor, light, cube.Window{Width: 20, Height: 20}); !strings.Contains(result.Fallback, "memory") {
		t.Errorf("got %+v", result)
	}
}

func TestAReadErrorAndAWrongWindowAreErrors(t *testing.T) {
	broken, failure := sourceOf(light), errors.New("no disk")
	broken.Read = func(context.Context, cube.Window, *cube.Cube, int) error { return failure }
	if _, err := adaptive.Measure(t.Context(), broken, 0, adaptive.Options{}); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	small := light.Crop(cube.Window{Width: 20, Height: 20})
	sensor, _ := adaptive.Measure(t.Context(), sourceOf(small), 0, adaptive.Options{})
	solver := adaptive.Solver{Instrument: sensor.Within(cube.Window{X: 5, Width: 20, Height: 20})}
	if _, err := solver.Denoise(t.Context(), small, adaptive.Options{}); err == nil {
		t.Error("a window outside the scene was taken")
	}
}
