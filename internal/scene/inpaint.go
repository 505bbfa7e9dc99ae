package scene

import (
	"context"
	"fmt"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/raw"
)

// inpaintingReader gives the broken samples of a pixel that is broken in most bands the values around it.
// It does so too for any broken sample that is missing, so that the filling from the other bands can take it up.
type inpaintingReader struct {
	from   Scene
	broken Defects
}

const (
	// InpaintingReach is in pixels. The middle of a broken area that is wider than twice this is withheld.
	InpaintingReach = 8
	// inpaintedRows bounds the memory.
	inpaintedRows = 16
)

func (r inpaintingReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.from.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	for top := 0; top < w.Height; top += inpaintedRows {
		strip := cube.Window{X: w.X, Y: w.Y + top, Width: w.Width, Height: min(inpaintedRows, w.Height-top)}
		counts, needsIt := make([]int, strip.Width*strip.Height), false
		err := r.broken.EachDefect(strip, bands, func(band, row, column int) {
			counts[row*w.Width+column]++
			needsIt = needsIt || cube.Missing(into.At(band, top+row, column))
		})
		if err == nil && (needsIt || 2*slices.Max(counts) > len(bands)) {
			err = r.inpaint(ctx, strip, bands, counts, func(band, row, column int) *float32 { return &into.Line(band, top+row)[column] })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// inpaint takes the count of broken bands in each pixel of the strip.
func (r inpaintingReader) inpaint(ctx context.Context, strip cube.Window, bands, counts []int, sample func(band, row, column int) *float32) error {
	left, top := max(0, strip.X-InpaintingReach), max(0, strip.Y-InpaintingReach)
	right, bottom := min(r.from.Columns, strip.X+strip.Width+InpaintingReach), min(r.from.Rows, strip.Y+strip.Height+InpaintingReach)
	grown := cube.Window{X: left, Y: top, Width: right - left, Height: bottom - top}
	around := cube.New(len(bands), grown.Height, grown.Width)
	if err := r.from.Read(ctx, grown, bands, around, 1); err != nil {
		return err
	}
	hasData := make([]bool, len(counts))
	for pixel := range hasData {
		for band := 0; band < len(bands) && !hasData[pixel]; band++ {
			hasData[pixel] = !cube.Missing(*sample(band, pixel/strip.Width, pixel%strip.Width))
		}
	}
	if err := r.broken.EachDefect(grown, bands, func(band, row, column int) { around.Set(band, row, column, float32(math.NaN())) }); err != nil {
		return err
	}
	return r.broken.EachDefect(strip, bands, func(band, row, column int) {
		own, pixel := sample(band, row, column), row*strip.Width+column
		isMissing := cube.Missing(*own)
		if raw.IsWithheld(*own) || !isMissing && 2*counts[pixel] <= len(bands) {
			return
		}
		y, x := strip.Y-top+row, strip.X-left+column
		if v := interpolated(around, band, y, x, hasData[pixel]); !cube.Missing(v) {
			*own = v
		} else if !isMissing {
			*own = raw.Withheld()
		}
	})
}

// countUnrepaired counts the withheld defects in a part of a tile.
func (s Scene) countUnrepaired(tile *cube.Cube, window, part cube.Window) (count int, err error) {
	if s.Known.Broken == nil {
		return 0, nil
	}
	err = defectLists(s.Known.Broken).EachDefect(part, s.Used, func(band, row, column int) {
		if raw.IsWithheld(tile.At(band, part.Y-window.Y+row, part.X-window.X+column)) {
			count++
		}
	})
	return count, err
}

func unrepairedNotes(tiles []solvedTile) []string {
	count := 0
	for _, tile := range tiles {
		count += tile.unrepaired
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s of those to repair lay under the mask, or over %d pixels from any sound one, and stayed as read",
		text.Count(count, "sample"), InpaintingReach)}
}

// interpolated weighs the nearest sample in each of four directions by its nearness. It is NaN if there is none.
// A pixel that has no data must lie between two, so that the image does not grow into its margin.
func interpolated(c *cube.Cube, band, row, column int, hasData bool) float32 {
	var sum, weights float32
	isBetween := false
	for _, axis := range [...][2]int{{0, 1}, {1, 0}} {
		sides := 0
		for _, sign := range [...]int{-1, 1} {
			for distance := 1; distance <= InpaintingReach; distance++ {
				y, x := row+sign*distance*axis[0], column+sign*distance*axis[1]
				if y >= 0 && y < c.Rows && x >= 0 && x < c.Columns && !cube.Missing(c.At(band, y, x)) {
					sum += c.At(band, y, x) / float32(distance)
					weights += 1 / float32(distance)
					sides++
					break
				}
			}
		}
		isBetween = isBetween || sides == 2
	}
	if !hasData && !isBetween {
		return float32(math.NaN())
	}
	return sum / weights
}
