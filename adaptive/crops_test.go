package adaptive_test

import (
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
