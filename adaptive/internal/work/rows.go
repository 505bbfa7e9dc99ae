package work

import (
	"bytes"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/linalg"
)

const (
	// Chunks is how many groups of rows sum their statistics apart. It is fixed, so that rounding does
	// not depend on the threads; it is also the resolution at which a stripe may start or end.
	Chunks = 8
	// ChunkAlignment divides the first row of every chunk, so that pixels can be binned within one.
	ChunkAlignment = 4
)

// ChunkRows returns the rows of one chunk of an image. There may be none.
func ChunkRows(rows, chunk int) (from, to int) {
	from, to = parallel.Span(Pieces(rows, ChunkAlignment), Chunks, chunk)
	return from * ChunkAlignment, min(to*ChunkAlignment, rows)
}

// Pieces is how many pieces of the given size it takes to cover a length.
func Pieces(length, size int) int { return (length + size - 1) / size }

// Row views one row of a cube as a matrix of bands by columns.
func Row(c *cube.Cube, row int) linalg.Matrix { return linalg.Dense(c.Bands, c.Columns, c.Row(row)) }

// Rows views some consecutive rows of a cube.
func Rows(c *cube.Cube, first, count int) *cube.Cube {
	size := c.Bands * c.Columns
	return &cube.Cube{Bands: c.Bands, Rows: count, Columns: c.Columns, Data: c.Data[first*size:][:count*size]}
}

// Repeated views one row of values as a matrix that has it in every row.
func Repeated(rows int, values []float32) linalg.Matrix {
	return linalg.Matrix{Rows: rows, Cols: len(values), Data: values}
}

// Mirrored maps any index into 0..n-1, reflecting about the end samples.
func Mirrored(i, n int) int {
	if n == 1 {
		return 0
	}
	period := 2 * (n - 1)
	i = (i%period + period) % period
	return min(i, period-i)
}

// FromEdge is the distance of an index from the nearer end. A sample that is chosen by it is the same from either end.
func FromEdge(i, n int) int { return min(i, n-1-i) }

// Spot returns one of `count` indices that are spread evenly below n, and are the same from either end.
func Spot(i, count, n int) int {
	if 2*i < count {
		return (2*i + 1) * n / (2 * count)
	}
	return n - 1 - Spot(count-1-i, count, n)
}

// IsClear reports a line with no flag, as most are. It is far quicker than a loop.
func IsClear(flags []cube.Flag) bool {
	return bytes.Count(buffer.Bytes(flags), []byte{0}) == len(flags)
}
