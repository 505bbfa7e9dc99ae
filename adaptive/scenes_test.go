package adaptive_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

const bands, rows, columns = 64, 96, 104

var nan = float32(math.NaN())

// edited returns a copy with each sample replaced.
func edited(c *cube.Cube, edit func(band, row, column int, v float32) float32) *cube.Cube {
	out := c.Clone()
	for i, v := range c.Data {
		out.Data[i] = edit(i/c.Columns%c.Bands, i/c.Columns/c.Bands, i%c.Columns, v)
	}
	return out
}

func transposed(c *cube.Cube) *cube.Cube {
	return edited(cube.New(c.Bands, c.Columns, c.Rows), func(b, y, x int, _ float32) float32 { return c.At(b, x, y) })
}

// clean has values of about 0..1.
var clean = edited(synthetic.Scene(bands, rows, columns, 2), func(_, _, _ int, v float32) float32 { return 2 * v })

func withGaussian(c *cube.Cube, sigma float64) *cube.Cube {
	random := rand.New(rand.NewPCG(7, 7))
	return edited(c, func(_, _, _ int, v float32) float32 { return v + float32(sigma*random.NormFloat64()) })
}

var light = withGaussian(clean, 0.02)

var caseFour = sync.OnceValue(func() *cube.Cube {
	noisy := clean.Clone()
	_ = quality.Noise{Case: 4}.Add(noisy)
	return noisy
})

func denoised(t *testing.T, c *cube.Cube, o adaptive.Options) (*cube.Cube, adaptive.Result) {
	t.Helper()
	out := c.Clone()
	result, err := adaptive.Denoise(context.Background(), out, o)
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range out.Data {
		if cube.Missing(v) != cube.Missing(c.Data[i]) || (math.IsInf(float64(v), 0) && !fellBack(result, i/c.Columns%c.Bands)) {
			t.Fatalf("sample %d went from %g to %g", i, c.Data[i], v)
		}
	}
	return out, result
}

func fellBack(result adaptive.Result, band int) bool {
	return result.Fallback != "" || slices.ContainsFunc(result.BandFallbacks, func(f adaptive.BandFallback) bool { return f.Band == band })
}

func plainly(t *testing.T, c *cube.Cube) *cube.Cube {
	t.Helper()
	out, _ := denoised(t, c, adaptive.Options{})
	return out
}

// mpsnr takes a peak of 1, over the samples that both cubes have.
func mpsnr(want, got *cube.Cube) (mean float64) {
	for band := range want.Bands {
		var squares, count float64
		for row := range want.Rows {
			for column, v := range want.Line(band, row) {
				if d := float64(v - got.At(band, row, column)); !math.IsNaN(d) {
					squares, count = squares+d*d, count+1
				}
			}
		}
		mean -= 10 * math.Log10(squares/count) / float64(want.Bands)
	}
	return mean
}

func costsAtMost(t *testing.T, limit, plain, got float64) {
	t.Helper()
	if t.Logf("%.2f dB against %.2f", got, plain); !(got >= plain-limit) {
		t.Errorf("%.2f dB is more than %.1f below %.2f", got, limit, plain)
	}
}

// striped gives some detectors an offset in the upper half of the bands, and kills a few from the
// second quarter on. If `blurred`, slanting lines are blended between detectors, as resampling does.
func striped(c *cube.Cube, degrees float64, blurred bool, firstRow int) *cube.Cube {
	random, slope := rand.New(rand.NewPCG(5, 5)), math.Tan(degrees*math.Pi/180)
	faults := make([][1000]float32, c.Bands)
	for band := range faults {
		for i := range faults[band] {
			if chance := random.Float64(); band >= c.Bands/2 && chance < 0.1 {
				faults[band][i] = random.Float32()/2 - 0.25
			} else if band >= c.Bands/4 && chance < 0.02 {
				faults[band][i] = nan
			}
		}
	}
	return edited(c, func(band, row, column int, v float32) float32 {
		at := 500 + float64(column) - slope*float64(row)
		if !blurred {
			at = math.Round(at)
		}
		through := func(fault float32) float32 {
			if row < firstRow {
				return v
			} else if cube.Missing(fault) {
				return 0
			}
			return v + fault
		}
		share := float32(at - math.Floor(at))
		return (1-share)*through(faults[band][int(at)]) + share*through(faults[band][int(at)+1])
	})
}

func hasDeadLine(r adaptive.Result, band, column int) bool {
	return slices.ContainsFunc(r.DeadLines, func(l adaptive.DeadLine) bool { return l.Band == band && l.Column == column })
}
