// Package cube holds a hyperspectral image in memory.
//
// Samples are float32, band-interleaved by line: all bands of row 0, then all
// bands of row 1. One row is thus a contiguous bands-by-columns matrix that
// fits in cache, which is the unit the solvers work on.
//
// A NaN sample is missing. Solvers never fit it and leave it as it is, so the
// cube is its own validity mask. Indices count from 0.
package cube

import "slices"

// Cube is a bands x rows x columns array.
type Cube struct {
	Bands, Rows, Columns int
	// Data holds sample (band, row, column) at (row*Bands+band)*Columns+column.
	Data []float32
}

// Window is a rectangle of pixels. X counts columns and Y rows.
type Window struct {
	X      int `json:"x"`
	Y      int `json:"y"`
	Width  int `json:"width"`
	Height int `json:"height"`
}

// New returns a cube of zeros.
func New(bands, rows, columns int) *Cube {
	return &Cube{bands, rows, columns, make([]float32, bands*rows*columns)}
}

// Row returns one row of every band, as a bands-by-columns matrix that shares the cube's memory.
func (c *Cube) Row(row int) []float32 {
	size := c.Bands * c.Columns
	return c.Data[row*size : (row+1)*size]
}

// Line returns one row of one band. It shares the cube's memory.
func (c *Cube) Line(band, row int) []float32 {
	start := (row*c.Bands + band) * c.Columns
	return c.Data[start : start+c.Columns]
}

// At returns one sample.
func (c *Cube) At(band, row, column int) float32 {
	return c.Data[(row*c.Bands+band)*c.Columns+column]
}

// Set changes one sample.
func (c *Cube) Set(band, row, column int, value float32) {
	c.Data[(row*c.Bands+band)*c.Columns+column] = value
}

// Clone returns a copy that shares nothing with c.
func (c *Cube) Clone() *Cube {
	return &Cube{c.Bands, c.Rows, c.Columns, slices.Clone(c.Data)}
}

// Crop returns a copy of the pixels in w.
func (c *Cube) Crop(w Window) *Cube {
	out := New(c.Bands, w.Height, w.Width)
	for row := range w.Height {
		for band := range c.Bands {
			copy(out.Line(band, row), c.Line(band, w.Y+row)[w.X:])
		}
	}
	return out
}

// Missing reports whether a sample is missing.
func Missing(sample float32) bool { return sample != sample }
