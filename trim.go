package hsiclean

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/raw"
)

// withoutMargins calls solve on the part of a tile inside its margins of nodata, if there is any such part.
// The corners of a slanted swath are mostly margin. The part is moved within the tile's own memory.
func withoutMargins(tile *cube.Cube, solve func(part *cube.Cube, at cube.Window) error) error {
	fill := tile.Data[0]
	if !cube.Missing(fill) {
		fill = tile.Data[len(tile.Data)-1]
	}
	at := cube.Window{Width: tile.Columns, Height: tile.Rows}
	if cube.Missing(fill) {
		at = inside(tile, fill)
	}
	if at.Width <= 0 {
		return nil
	}
	if at.Width == tile.Columns && at.Height == tile.Rows {
		return solve(tile, at)
	}
	part := &cube.Cube{Bands: tile.Bands, Rows: at.Height, Columns: at.Width, Data: tile.Data[:tile.Bands*at.Height*at.Width]}
	for i := range part.Rows * part.Bands {
		copy(part.Line(i%part.Bands, i/part.Bands), tile.Line(i%part.Bands, at.Y+i/part.Bands)[at.X:])
	}
	if err := solve(part, at); err != nil {
		return err
	}
	margin := slices.Repeat([]float32{fill}, tile.Columns)
	for i := tile.Rows*tile.Bands - 1; i >= 0; i-- {
		line, row := tile.Line(i%tile.Bands, i/tile.Bands), i/tile.Bands-at.Y
		if row < 0 || row >= at.Height {
			copy(line, margin)
			continue
		}
		copy(line[at.X:], part.Line(i%tile.Bands, row))
		copy(line[:at.X], margin)
		copy(line[at.X+at.Width:], margin)
	}
	return nil
}

// inside returns the bounds of the samples that are not exactly `fill`.
func inside(tile *cube.Cube, fill float32) cube.Window {
	isFill := func(samples []float32) bool {
		return len(samples) == 0 || (math.Float32bits(samples[0]) == math.Float32bits(fill) && raw.Repeats(buffer.Bytes(samples), 4))
	}
	left, right, top, bottom := tile.Columns, 0, tile.Rows, 0
	for i := range tile.Rows * tile.Bands {
		row, line := i/tile.Bands, tile.Line(i%tile.Bands, i/tile.Bands)
		if isFill(line) {
			continue
		}
		for top, bottom = min(top, row), row+1; !isFill(line[:left]); {
			left--
		}
		for !isFill(line[right:]) {
			right++
		}
	}
	return cube.Window{X: left, Y: top, Width: right - left, Height: bottom - top}
}
