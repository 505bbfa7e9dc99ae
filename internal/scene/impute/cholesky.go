package impute

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"hsiclean/internal/base/buffer"
)

// cholesky solves a small positive definite system. There is one for each pixel, so it neither allocates
// nor estimates the condition, as gonum's does.
type cholesky struct {
	size int
	// lower is the lower triangle, row by row: of the matrix, and after factorise of its factor.
	lower []float64
}

func (c *cholesky) resize(size int) {
	c.size = size
	c.lower = buffer.Sized(c.lower, size*(size+1)/2)
}

// row ends on the diagonal.
func (c *cholesky) row(i int) []float64 { return c.lower[i*(i+1)/2:][:i+1] }

func (c *cholesky) factorise() {
	for i := range c.size {
		row := c.row(i)
		c.forward(row[:i])
		row[i] = math.Sqrt(row[i] - floats.Dot(row[:i], row[:i]))
	}
}

// forward divides by the first rows of the factor.
func (c *cholesky) forward(values []float64) {
	for i := range values {
		row := c.row(i)
		values[i] = (values[i] - floats.Dot(row[:i], values[:i])) / row[i]
	}
}

// solve replaces the right-hand side with the solution.
func (c *cholesky) solve(values []float64) {
	c.forward(values)
	for i := c.size - 1; i >= 0; i-- {
		row := c.row(i)
		values[i] /= row[i]
		floats.AddScaled(values[:i], -values[i], row[:i])
	}
}
