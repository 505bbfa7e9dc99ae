package reference

import (
	"context"
	"image"
	"slices"
	"sort"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

// DeadPixels has each band's dead detectors of a frame camera, row by row.
type DeadPixels [][]image.Point

// mostDeadPixels bounds the memory. Any more read as NaN if they have no response at all, and are not repaired.
const mostDeadPixels = 1 << 19

// EachDefect visits those in some bands of a window, and counts bands, rows and columns within them.
func (dead DeadPixels) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	for i, band := range bands {
		pixels := dead[band]
		first := sort.Search(len(pixels), func(at int) bool { return pixels[at].Y >= w.Y })
		for _, p := range pixels[first:] {
			if p.Y >= w.Y+w.Height {
				break
			}
			if p.X >= w.X && p.X < w.X+w.Width {
				visit(i, p.Y-w.Y, p.X-w.X)
			}
		}
	}
	return nil
}

// Count takes nil.
func (dead DeadPixels) Count() (count int) {
	for _, pixels := range dead {
		count += len(pixels)
	}
	return count
}

// findDeadPixels compares the response of each pixel of whole images with that of the pixels beside it.
// It leaves out the columns that are void as a whole.
func findDeadPixels(ctx context.Context, dark, white *profile, isVoid [][]bool) (DeadPixels, error) {
	bands, columns := bandlist.Indices(len(isVoid)), len(isVoid[0])
	dead, count := make(DeadPixels, len(bands)), 0
	for row := 0; row < white.frames.Rows && count < mostDeadPixels; row++ {
		w := cube.Window{Y: row, Width: columns, Height: 1}
		floors, err := dark.within(ctx, w, bands, 1)
		if err != nil {
			return nil, err
		}
		tops, err := white.within(ctx, w, bands, 1)
		if err != nil {
			return nil, err
		}
		for band := range bands {
			for _, x := range weakColumns(responseBetween(floors(band, 0), tops(band, 0), columns)) {
				if !isVoid[band][x] {
					dead[band] = append(dead[band], image.Pt(x, row))
					count++
				}
			}
		}
	}
	return dead, nil
}

// weakColumns have far less response than their neighbours.
func weakColumns(response []float32) (columns []int) {
	strongest := slices.Max(response)
	for x, own := range response {
		if own > leastResponse*strongest {
			continue
		}
		around := stat.Median(slices.Clone(response[max(x-neighbours, 0):min(x+neighbours+1, len(response))]))
		if own <= 0 || own < leastResponse*around {
			columns = append(columns, x)
		}
	}
	return columns
}
