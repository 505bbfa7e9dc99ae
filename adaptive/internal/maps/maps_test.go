package maps_test

import (
	"testing"

	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/internal/numeric/linalg"
)

func position(_, y, x int) float64 { return float64(10*y + x) }

func TestProjectMultipliesEachPixel(t *testing.T) {
	c := testkit.Cube(2, 3, 5, func(b, y, x int) float64 { return float64(b+1) * position(b, y, x) })
	analysis := linalg.Dense(2, 2, []float32{1, 1, 1, -1})
	m := maps.Project(testkit.Team(), c, analysis, new(work.Buffer))
	want := func(k, y, x int) float64 { return []float64{3, -1}[k] * position(k, y, x) }
	testkit.Near(t, "the error", testkit.MapError(m, want), 0, 0)
	testkit.Near(t, "the padding", m.Pixel(2, 4)[2], 0, 0)
}

func TestTheBorderIsAReflection(t *testing.T) {
	m := testkit.Maps(1, 9, 9, position)
	m.MirrorBorder()
	testkit.Near(t, "above and to the left", m.Pixel(-2, -3)[0], 23, 0)
	testkit.Near(t, "the far corner", m.Pixel(15, 15)[0], 11, 0)
}

func TestVoidsAreFilledFromTheirSidesAsFarAsABlockReaches(t *testing.T) {
	m := testkit.Maps(1, 1, 14, func(_, _, x int) float64 { return float64(x * x) })
	voids := make(mask.Voids, 14)
	for x := range voids {
		voids[x] = x == 1 || x > 2
	}
	m.FillVoids(voids)
	testkit.Near(t, "a gap", m.Pixel(0, 1)[0], 2, 0)
	testkit.Near(t, "the last ring", m.Pixel(0, 10)[0], 4, 0)
	testkit.Near(t, "beyond it", m.Pixel(0, 11)[0], 121, 0)
}

func TestCorrelationOfNoiseBlurredAlongTheRows(t *testing.T) {
	gaussian := testkit.Gaussian()
	white := testkit.Cube(16, 20, 201, func(int, int, int) float64 { return gaussian() })
	c := testkit.Cube(16, 20, 200, func(b, y, x int) float64 { return float64(white.At(b, y, x) + white.At(b, y, x+1)) })
	nothing := func(s *work.Scratch, pixels linalg.Matrix) linalg.Matrix {
		return s.Model.Zeros(pixels.Rows, pixels.Cols)
	}
	correlation := maps.MeasureCorrelation(testkit.Team(), c, nothing)
	noise := maps.Noise{Correlation: correlation, Deviation: 2}
	one, pair := []float32{1}, []float32{1, 1}
	// Neighbours in a row correlate by a half, and no others do.
	testkit.Near(t, "the redundancy", noise.Correlation.Redundancy(), 1.5, 0.05)
	testkit.Near(t, "the variance of a pixel", noise.Variance(one, one), 4, 0)
	testkit.Near(t, "of two side by side", noise.Variance(one, pair), 12, 0.3)
	testkit.Near(t, "of one above another", noise.Variance(pair, one), 8, 0.3)
}
