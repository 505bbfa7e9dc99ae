package quality

import (
	"math/rand/v2"

	"hsiclean/cube"
)

// dropout is a fault that loses small areas, each in a run of bands.
type dropout struct {
	name string
	// bands lose the same areas, of which there is one in so many pixels.
	bands, pixels int
	// An area has between these numbers of rows, and of columns.
	rows, columns [2]int
}

var dropouts = []dropout{
	{name: "dead-stretches", bands: 8, pixels: 4000, rows: [2]int{5, 40}, columns: [2]int{1, 1}},
	{name: "lost-packets", bands: 32, pixels: 4000, rows: [2]int{1, 1}, columns: [2]int{10, 60}},
}

// lostAreas depend on the seed and the run of bands alone. They may reach past the scene.
func (s Sensor) lostAreas(band, rows, columns int) (areas []cube.Window) {
	for _, d := range dropouts {
		if !s.has(d.name) {
			continue
		}
		random := s.random(d.name, band/d.bands, 0)
		for range rows*columns/d.pixels + 1 {
			areas = append(areas, cube.Window{
				X: random.IntN(columns), Y: random.IntN(rows), Width: within(random, d.columns), Height: within(random, d.rows),
			})
		}
	}
	return areas
}

func within(random *rand.Rand, bounds [2]int) int {
	return bounds[0] + random.IntN(bounds[1]-bounds[0]+1)
}

// lose gives the valid samples of a band in some areas one value.
func lose(c *cube.Cube, band int, areas []cube.Window, value float32) {
	for _, w := range areas {
		for row := w.Y; row < min(w.Y+w.Height, c.Rows); row++ {
			for column := w.X; column < min(w.X+w.Width, c.Columns); column++ {
				if !cube.Missing(c.At(band, row, column)) {
					c.Set(band, row, column, value)
				}
			}
		}
	}
}
