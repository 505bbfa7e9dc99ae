package adaptive_test

import (
	"math"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
)

// Far above the noise, a material that few pixels have is unlike its neighbouring bands, as impulses are.
func TestNoBandOfAQuietCropGetsWorse(t *testing.T) {
	for _, test := range []struct {
		bands, rows, left, columns int
		seed                       uint64
		sigma                      float64
	}{
		{16, 40, 207, 40, 9, 0.002},
		{20, 48, 150, 48, 3, 0.002},
		{24, 40, 20, 56, 4, 0.008},
		{48, 44, 120, 44, 6, 0.002},
		// Furrows and roads cross these whole, as stripes and pick-up would.
		{12, 50, 100, 44, 1, 0.002},
		{16, 36, 60, 60, 2, 0.0005},
		{32, 60, 190, 44, 5, 0.0005},
	} {
		scene := synthetic.Scene(test.bands, test.rows, test.left+test.columns, test.seed)
		truth := scene.Crop(cube.Window{X: test.left, Width: test.columns, Height: test.rows})
		seen := withGaussian(truth, test.sigma)
		out := plainly(t, seen)
		for band := range out.Bands {
			if ratio := distance(out, truth, band) / distance(seen, truth, band); ratio > 1.1 {
				t.Errorf("in %+v, the error of band %d is %.2f times the input's", test, band, ratio)
			}
		}
	}
}

// Leaves, their shadow and the soil each have a phase of their own, so the rows' phase differs between bands, as pick-up's does.
// Along an axis they are alike in every stretch of a line, as stripes are.
func TestVineRowsWithShadowsStay(t *testing.T) {
	for _, test := range []struct {
		bands           int
		degrees, period float64
	}{{10, 20, 11.3}, {60, 20, 11.3}, {60, 0, 7.3}, {30, 90, 9.1}, {20, 0, 5}} {
		down, right := math.Sincos(test.degrees * math.Pi / 180)
		truth := edited(cube.New(test.bands, 160, 160), func(b, y, x int, _ float32) float32 {
			place := float64(b) / float64(test.bands)
			leaves, soil := 0.35+0.3*math.Tanh(12*(place-0.5)), 0.3+0.1*place
			phase := 2 * math.Pi * (down*float64(y) + right*float64(x)) / test.period
			var sum float64
			for i, material := range []float64{leaves, 0.1 * soil, soil} {
				sum += material * math.Exp(2*math.Cos(phase-2*math.Pi*float64(i)/3)) / 7
			}
			return float32(sum)
		})
		seen := withGaussian(truth, 0.02)
		out := plainly(t, seen)
		for band := range test.bands {
			if ratio := distance(out, truth, band) / distance(seen, truth, band); ratio > 1 {
				t.Errorf("in %+v, the error of band %d is %.2f times the input's", test, band, ratio)
			}
		}
	}
}
