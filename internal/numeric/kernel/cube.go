package kernel

import (
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
)

// TransposeCube swaps the rows and columns of every band.
func TransposeCube(to, from *cube.Cube, threads int) {
	plane := func(c *cube.Cube, band int) Matrix {
		return linalg.Dense(c.Rows, c.Bands*c.Columns, c.Data).Block(0, band*c.Columns, c.Rows, c.Columns)
	}
	parallel.For(threads, from.Bands, func(_, band int) { Transpose(plane(to, band), plane(from, band)) })
}
