package stripes

import (
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Turn transposes a cube into the memory of a spare one of its size, so that stripes along its rows run down
// the columns. It returns the cube's old memory as the new spare; turning again undoes it all.
func Turn(team work.Team, c, spare *cube.Cube) (turned, newSpare *cube.Cube) {
	turned = &cube.Cube{Bands: c.Bands, Rows: c.Columns, Columns: c.Rows, Data: spare.Data}
	team.Each(c.Bands, func(_ *work.Scratch, band int) { kernel.Transpose(plane(turned, band), plane(c, band)) })
	return turned, &cube.Cube{Bands: c.Bands, Rows: c.Columns, Columns: c.Rows, Data: c.Data}
}

func plane(c *cube.Cube, band int) linalg.Matrix {
	return linalg.Dense(c.Rows, c.Bands*c.Columns, c.Data).Block(0, band*c.Columns, c.Rows, c.Columns)
}
