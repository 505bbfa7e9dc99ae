package scene

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
)

// Footprint holds, for each row of a scene, the columns between which it has data.
type Footprint []span

// span is empty unless left < right.
type span struct{ left, right int }

// FindFootprint reads only a few bands. So it suits measuring, which can do without some pixels, and not solving.
func (s Scene) FindFootprint(ctx context.Context, threads int) (Footprint, error) {
	const probeCount, stripSamples = 4, 1 << 17
	var probes []int
	for i := range probeCount {
		probes = append(probes, s.Used[(2*i+1)*len(s.Used)/(2*probeCount)])
	}
	probes = slices.Compact(probes)
	height := max(1, stripSamples/(len(probes)*s.Columns))
	footprint := make(Footprint, s.Rows)
	return footprint, parallel.Try(threads, (s.Rows+height-1)/height, func(_, i int) error {
		w := cube.Window{Y: i * height, Width: s.Columns, Height: min(height, s.Rows-i*height)}
		strip := cube.New(len(probes), w.Height, w.Width)
		if err := s.Read(ctx, w, probes, strip, 1); err != nil {
			return err
		}
		for row := range w.Height {
			footprint[w.Y+row] = validSpan(strip, row)
		}
		return nil
	})
}

func validSpan(c *cube.Cube, row int) span {
	found := span{left: c.Columns}
	for band := range c.Bands {
		line := c.Line(band, row)
		left, right := 0, c.Columns
		for left < found.left && cube.Missing(line[left]) {
			left++
		}
		for right > found.right && cube.Missing(line[right-1]) {
			right--
		}
		found = span{left, right}
	}
	return found
}

// Inside returns the smallest part of a window that holds all its data. If there is none, it has no Width.
func (f Footprint) Inside(w cube.Window) cube.Window {
	left, right := w.X+w.Width, w.X
	top, bottom := w.Y+w.Height, w.Y
	for y := w.Y; y < w.Y+w.Height; y++ {
		from, to := max(f[y].left, w.X), min(f[y].right, w.X+w.Width)
		if from < to {
			left, right = min(left, from), max(right, to)
			top, bottom = min(top, y), y+1
		}
	}
	if left >= right {
		return cube.Window{}
	}
	return cube.Window{X: left, Y: top, Width: right - left, Height: bottom - top}
}
