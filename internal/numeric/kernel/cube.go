package kernel

import (
	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
)

// TransposeCube swaps the rows and columns of every band.
func TransposeCube(to, from *cube.Cube, threads int) {
	parallel.For(threads, from.Bands, func(_, band int) { Transpose(Plane(to, band), Plane(from, band)) })
}

// Plane views one band of a cube as a matrix of rows by columns.
func Plane(c *cube.Cube, band int) Matrix {
	return linalg.Dense(c.Rows, c.Bands*c.Columns, c.Data).Block(0, band*c.Columns, c.Rows, c.Columns)
}
