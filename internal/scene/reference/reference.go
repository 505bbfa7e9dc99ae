// Package reference turns raw counts into reflectance, by a camera's dark and white frames.
package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
)

// Reader gives windows of an image. Missing samples are NaN.
type Reader interface {
	Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error
}

// Frames have the capture's bands and columns.
type Frames struct {
	Reader
	Rows int
	// IsImage says that each row belongs to that row of the capture. Otherwise all are averaged.
	IsImage bool
}

// CheckSize takes bands, rows and columns.
func CheckSize(frames, capture [3]int) error {
	if frames[0] != capture[0] || frames[2] != capture[2] {
		return fmt.Errorf("it has %s, and the capture %s; give frames with the capture's columns and bands",
			text.Size(frames[2], frames[1], frames[0]), text.Size(capture[2], capture[1], capture[0]))
	}
	return nil
}

// AreImages takes the rows of each reference. A frame camera's all have the capture's; a push-broom's may by chance.
func AreImages(captureRows int, rows []int) bool {
	return captureRows > 1 && !slices.ContainsFunc(rows, func(own int) bool { return own != captureRows })
}

// Reflectance reads (counts - dark) / (white - dark). Without a dark that is 0, and without a white there is no division.
type Reflectance struct {
	Findings
	counts      Reader
	dark, white *profile
	// isVoid marks the detectors that give NaN.
	isVoid [][]bool
}

// New reads the frames once. One of them may be nil.
func New(ctx context.Context, counts Reader, bands, columns int, dark, white *Frames) (r *Reflectance, err error) {
	r = &Reflectance{counts: counts}
	if r.dark, err = summarise(ctx, dark, bands, columns); err != nil {
		return nil, err
	}
	if r.white, err = summarise(ctx, white, bands, columns); err != nil {
		return nil, err
	}
	r.Findings, r.isVoid = judge(r.dark, r.white, bands, columns)
	if len(r.Unlit) == bands {
		return nil, errUnlit
	}
	if white != nil && white.IsImage {
		r.DeadPixels, err = findDeadPixels(ctx, r.dark, r.white, r.isVoid)
	}
	return r, err
}

var errUnlit = errors.New("the white frames are not brighter than the dark in any band; check that they are not swapped, or the same")

// Read implements Reader.
func (r *Reflectance) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.counts.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	dark, err := r.dark.within(ctx, w, bands, threads)
	if err != nil {
		return err
	}
	white, err := r.white.within(ctx, w, bands, threads)
	if err != nil {
		return err
	}
	for row := range w.Height {
		for i, band := range bands {
			convert(into.Line(i, row), dark(i, row), white(i, row), r.isVoid[band][w.X:])
		}
	}
	if r.DeadPixels == nil {
		return nil
	}
	return r.DeadPixels.EachDefect(w, bands, func(band, row, column int) { into.Set(band, row, column, float32(math.NaN())) })
}

// convert takes nil for frames that were not given.
func convert(line, dark, white []float32, isVoid []bool) {
	for x, v := range line {
		var floor float32
		span := float32(1)
		if dark != nil {
			floor = dark[x]
		}
		if white != nil {
			span = white[x] - floor
		}
		line[x] = (v - floor) / span
		if isVoid[x] || span <= 0 || cube.Missing(line[x]) {
			line[x] = float32(math.NaN())
		}
	}
}

// Memory is the most bytes that a Reflectance takes, besides two copies of each window that is being read.
func Memory(bands, columns int) int64 {
	const detectorBytes, pixelBytes = 128, 16
	return detectorBytes*int64(bands)*int64(columns) + pixelBytes*mostDeadPixels
}
