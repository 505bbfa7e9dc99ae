package scene

import (
	"context"

	"hsiclean/cube"
)

// Footprint holds, for each row of a scene, the columns between which it has data.
type Footprint []span

// span is empty unless left < right.
type span struct{ left, right int }

// FindFootprint reads only a few bands. So it suits measuring, which can do without some pixels, and not solving.
func (s Scene) FindFootprint(ctx context.Context, threads int) (Footprint, error) {
	footprint := make(Footprint, s.Rows)
	return footprint, s.EachStrip(ctx, s.ProbeBands(), threads, func(strip *cube.Cube, top int) func() {
		for row := range strip.Rows {
			footprint[top+row] = validSpan(strip, row)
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
