package screen

import (
	"context"
	"math"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

const (
	// A sample is patches of two rows. Many bands get fewer patches, to stay within mostSamples.
	patchRows, patchWidth, mostPatches = 2, 96, 24
	mostSamples                        = 2 << 20
)

// readSample stacks patches from all over the scene, in its used bands.
func readSample(ctx context.Context, s scene.Scene) (*cube.Cube, error) {
	w := cube.Window{Width: min(s.Columns, patchWidth), Height: min(s.Rows, patchRows)}
	patchSamples := len(s.Used) * w.Width * w.Height
	patches := max(1, min(mostPatches*patchWidth/w.Width, s.Rows/w.Height, mostSamples/patchSamples))
	sample := cube.New(len(s.Used), patches*w.Height, w.Width)
	for i := range patches {
		_, across := math.Modf(0.5 + float64(i)*math.Phi) // steps of the golden ratio spread evenly
		w.X = int(across * float64(s.Columns-w.Width+1))
		w.Y = (s.Rows - w.Height + 1) * (2*i + 1) / (2 * patches)
		patch := &cube.Cube{Bands: sample.Bands, Rows: w.Height, Columns: w.Width, Data: sample.Data[i*patchSamples:][:patchSamples]}
		if err := s.Read(ctx, w, s.Used, patch, 1); err != nil {
			return nil, err
		}
	}
	return sample, nil
}

// readProbes is readSample for some bands.
func readProbes(ctx context.Context, s scene.Scene, probes []int) (*cube.Cube, error) {
	s.Used = probes
	return readSample(ctx, s)
}

// stripSamples bounds what a pass over the scene holds at once.
const stripSamples = 1 << 18

// eachStrip reads some bands whole, a few rows at a time, for as long as visit returns true.
func eachStrip(ctx context.Context, s scene.Scene, bands []int, visit func(strip *cube.Cube, top int) bool) error {
	height := max(1, min(s.Rows, stripSamples/(len(bands)*s.Columns)))
	strip := cube.New(len(bands), height, s.Columns)
	for top := 0; top < s.Rows; top += height {
		strip.Rows = min(height, s.Rows-top)
		strip.Data = strip.Data[:strip.Bands*strip.Rows*strip.Columns]
		if err := s.Read(ctx, cube.Window{Y: top, Width: s.Columns, Height: strip.Rows}, bands, strip, 1); err != nil {
			return err
		}
		if !visit(strip, top) {
			break
		}
	}
	return nil
}

// eachPixel visits every pixel of the probe bands.
func eachPixel(ctx context.Context, s scene.Scene, probes []int, visit func(pixel, spectrum)) error {
	return eachStrip(ctx, s, probes, func(strip *cube.Cube, top int) bool {
		for row := range strip.Rows {
			for x := range strip.Columns {
				visit(pixel{x, top + row}, spectrumAt(strip, row, x))
			}
		}
		return true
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
