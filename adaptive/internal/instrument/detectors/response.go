package detectors

import (
	"slices"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Solve finds the terms one after another, each in what the ones before have left. These add them up.

func soundResponse(bands, lines int) sensor.Response {
	return sensor.Response{Gains: linalg.Dense(bands, lines, slices.Repeat([]float32{1}, bands*lines)), Offsets: linalg.New(bands, lines)}
}

// addGains takes ones that act on the distance from a pivot.
func addGains(r sensor.Response, gain, pivot func(band, line int) float32) {
	for band := range r.Gains.Rows {
		for line, before := range r.Gains.Row(band) {
			r.Offsets.Row(band)[line] += before * pivot(band, line) * (1 - gain(band, line))
			r.Gains.Row(band)[line] *= gain(band, line)
		}
	}
}

func addOffsets(r sensor.Response, offsets linalg.Matrix) {
	for i, offset := range offsets.Data {
		r.Offsets.Data[i] += r.Gains.Data[i] * offset
	}
}

// withMode adds to a drift some offsets times a shape along the lines.
func withMode(drift []linalg.Matrix, offsets linalg.Matrix, shape []float32) []linalg.Matrix {
	for i, amount := range shape {
		if i == len(drift) {
			drift = append(drift, linalg.New(offsets.Rows, offsets.Cols))
		}
		kernel.Combine(drift[i], 1, drift[i], amount, offsets)
	}
	return drift
}

// ToFileUnits converts a family that was found in the bands' standard units.
func ToFileUnits(f *sensor.Family, bands []kernel.Band) {
	for b, band := range bands {
		f.Errors[b] = f.Errors[b].Rescaled(1/band.Gain, band.Centre)
		offsets := f.Response.Offsets.Row(b)
		for line, gain := range f.Response.Gains.Row(b) {
			offsets[line] = offsets[line]/band.Gain + band.Centre*(1-gain)
			for _, drift := range f.Drift {
				drift.Row(b)[line] /= band.Gain
			}
		}
	}
}
