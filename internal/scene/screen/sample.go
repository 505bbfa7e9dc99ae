package screen

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/scene"
)

const (
	// A sample is patches of two rows. Many bands get fewer patches, to stay within mostSamples.
	patchRows, patchWidth, mostPatches = 2, 96, 24
	mostSamples                        = 2 << 20
)

// source is a scene, and how many threads may read it.
type source struct {
	scene.Scene
	threads int
}

// readSample stacks patches from all over the scene, in its used bands.
func readSample(ctx context.Context, s source) (*cube.Cube, error) {
	w := cube.Window{Width: min(s.Columns, patchWidth), Height: min(s.Rows, patchRows)}
	patchSamples := len(s.Used) * w.Width * w.Height
	patches := max(1, min(mostPatches*patchWidth/w.Width, s.Rows/w.Height, mostSamples/patchSamples))
	sample := cube.New(len(s.Used), patches*w.Height, w.Width)
	return sample, parallel.Try(s.threads, patches, func(_, i int) error {
		_, across := math.Modf(0.5 + float64(i)*math.Phi) // steps of the golden ratio spread evenly
		at := w
		at.X = int(across * float64(s.Columns-w.Width+1))
		at.Y = (s.Rows - w.Height + 1) * (2*i + 1) / (2 * patches)
		patch := &cube.Cube{Bands: sample.Bands, Rows: w.Height, Columns: w.Width, Data: sample.Data[i*patchSamples:][:patchSamples]}
		return s.Read(ctx, at, s.Used, patch, 1)
	})
}

// readProbes is readSample for some bands.
func readProbes(ctx context.Context, s source, probes []int) (*cube.Cube, error) {
	s.Used = probes
	return readSample(ctx, s)
}

// eachPixel visits every pixel of the probe bands, several at once.
func eachPixel(ctx context.Context, s source, probes []int, visit func(pixel, spectrum)) error {
	return s.EachStrip(ctx, probes, s.threads, func(strip *cube.Cube, top int) func() {
		for row := range strip.Rows {
			for x := range strip.Columns {
				visit(pixel{x, top + row}, spectrumAt(strip, row, x))
			}
		}
		return nil
	})
}

// correlation leaves out the pairs with a missing sample. It is 0 where either side is constant.
func correlation(a, b []float32) float64 {
	var n, sumA, sumB, squaresA, squaresB, products float64
	for i := range a {
		if cube.Missing(a[i]) || cube.Missing(b[i]) {
			continue
		}
		x, y := float64(a[i]), float64(b[i])
		n++
		sumA += x
		sumB += y
		squaresA += x * x
		squaresB += y * y
		products += x * y
	}
	spread := (n*squaresA - sumA*sumA) * (n*squaresB - sumB*sumB)
	if spread <= 0 {
		return 0
	}
	return (n*products - sumA*sumB) / math.Sqrt(spread)
}

// plane returns a copy of one band.
func plane(c *cube.Cube, band int) []float32 {
	values := make([]float32, 0, c.Rows*c.Columns)
	for row := range c.Rows {
		values = append(values, c.Line(band, row)...)
	}
	return values
}
