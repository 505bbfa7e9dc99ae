package scene

import (
	"context"

	"hsiclean/cube"
)

// Within returns a window of a scene of which nothing is Known, as a scene of its own.
func (s Scene) Within(w cube.Window) Scene {
	part := shifted{from: s, x: w.X, y: w.Y}
	s.Reader, s.Rows, s.Columns = part, w.Height, w.Width
	if s.Defects != nil {
		s.Defects = part
	}
	return s
}

type shifted struct {
	from Scene
	x, y int
}

func (s shifted) moved(w cube.Window) cube.Window {
	return cube.Window{X: w.X + s.x, Y: w.Y + s.y, Width: w.Width, Height: w.Height}
}

func (s shifted) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	return s.from.Read(ctx, s.moved(w), bands, into, threads)
}

func (s shifted) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	return s.from.Defects.EachDefect(s.moved(w), bands, visit)
}
