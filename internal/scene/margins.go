package scene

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
	whole := cube.Window{Width: tile.Columns, Height: tile.Rows}
	at := whole
	if cube.Missing(fill) {
		at = inside(tile, fill)
	}
	if at.Width <= 0 {
		return nil
	}
	if at == whole {
		return solve(tile, at)
	}
	part := pack(tile, at)
	if err := solve(part, at); err != nil {
		return err
	}
	unpack(tile, part, at, fill)
	return nil
}

// inside returns the bounds of the samples that are not exactly `fill`.
func inside(tile *cube.Cube, fill float32) cube.Window {
	isFill := func(samples []float32) bool {
		return len(samples) == 0 || (math.Float32bits(samples[0]) == math.Float32bits(fill) && raw.Repeats(buffer.Bytes(samples), 4))
	}
	left, right := tile.Columns, 0
	top, bottom := tile.Rows, 0
	for row := range tile.Rows {
		for band := range tile.Bands {
			line := tile.Line(band, row)
			if isFill(line) {
				continue
			}
			top = min(top, row)
			bottom = row + 1
			for !isFill(line[:left]) {
				left--
			}
			for !isFill(line[right:]) {
				right++
			}
		}
	}
	return cube.Window{X: left, Y: top, Width: right - left, Height: bottom - top}
}

// pack moves a window to the front of the tile's memory.
func pack(tile *cube.Cube, at cube.Window) *cube.Cube {
	part := &cube.Cube{Bands: tile.Bands, Rows: at.Height, Columns: at.Width, Data: tile.Data[:tile.Bands*at.Height*at.Width]}
	for row := range part.Rows {
		for band := range part.Bands {
			copy(part.Line(band, row), tile.Line(band, at.Y+row)[at.X:])
		}
	}
	return part
}

// unpack undoes pack. It works backwards, so that no line is overwritten before it has moved.
func unpack(tile, part *cube.Cube, at cube.Window, fill float32) {
	margin := slices.Repeat([]float32{fill}, tile.Columns)
	for row := tile.Rows - 1; row >= 0; row-- {
		for band := tile.Bands - 1; band >= 0; band-- {
			line := tile.Line(band, row)
			if row < at.Y || row >= at.Y+at.Height {
				copy(line, margin)
				continue
			}
			copy(line[at.X:], part.Line(band, row-at.Y))
			copy(line[:at.X], margin)
			copy(line[at.X+at.Width:], margin)
		}
	}
}
