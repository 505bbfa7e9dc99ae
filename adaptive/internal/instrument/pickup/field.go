package pickup

import (
	"math/cmplx"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Field is a wave over a whole scene. It is fitted in each cell of a grid, because real interference wanders
// in phase and strength, and is interpolated between the cells' middles.
type Field struct {
	Wave
	rows, columns int
	down, across  int
	cells         []cell
}

type cell struct {
	// amplitudes are in the file's units, with the phase of the scene's first pixel.
	amplitudes []complex64
	weight     float32
}

// NewField returns an empty field for a scene of this size, with down x across cells.
func (w Wave) NewField(rows, columns, down, across int) *Field {
	return &Field{Wave: w, rows: rows, columns: columns, down: down, across: across}
}

// Add fits the next cell, row by row, which lies at the window and has that many valid pixels.
func (f *Field) Add(c *cube.Cube, at cube.Window, pixels int, params []kernel.Band, threads int) {
	next := cell{amplitudes: make([]complex64, c.Bands), weight: float32(pixels*pixels) + 1}
	start := cmplx.Rect(1, f.Down*float64(at.Y)+f.Across*float64(at.X))
	amplitudes := f.fit(c, params, threads)
	for b, amplitude := range amplitudes {
		next.amplitudes[b] = complex64(amplitude * start / complex(float64(params[b].Gain), 0))
	}
	f.cells = append(f.cells, next)
}

// between returns the cells on either side of a pixel, and the share of the second.
func between(pixel, size, cells int) (first, second int, share float32) {
	at := (float32(pixel)+0.5)*float32(cells)/float32(size) - 0.5
	at = max(0, min(float32(cells-1), at))
	first = int(at)
	return first, min(first+1, cells-1), at - float32(first)
}

// corners returns the four cells around a pixel, and the share of each.
func (f *Field) corners(row, column int) (cells [4]int, shares [4]float32) {
	top, bottom, lower := between(row, f.rows, f.down)
	left, right, further := between(column, f.columns, f.across)
	cells = [4]int{top*f.across + left, top*f.across + right, bottom*f.across + left, bottom*f.across + right}
	shares = [4]float32{(1 - lower) * (1 - further), (1 - lower) * further, lower * (1 - further), lower * further}
	var total float32
	for i, index := range cells {
		shares[i] *= f.cells[index].weight
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return cells, shares
}

// Remove subtracts the wave from a part of one row of the scene, from the given column.
// Scratch has the size of the samples.
func (f *Field) Remove(samples linalg.Matrix, row, column int, scratch linalg.Matrix) {
	const terms = 8 // a cosine and a sine for each corner
	waves := linalg.New(terms, samples.Cols)
	corners := make([][4]int, samples.Cols)
	for x := range corners {
		var shares [4]float32
		corners[x], shares = f.corners(row, column+x)
		wave := complex64(cmplx.Rect(1, f.Down*float64(row)+f.Across*float64(column+x)))
		for i, share := range shares {
			waves.Row(2 * i)[x], waves.Row(2*i + 1)[x] = -share*real(wave), -share*imag(wave)
		}
	}
	amplitudes := linalg.New(samples.Rows, terms)
	for from, to := 0, 0; from < len(corners); from = to {
		for to < len(corners) && corners[to] == corners[from] {
			to++
		}
		for i, index := range corners[from] {
			for b, amplitude := range f.cells[index].amplitudes {
				amplitudes.Row(b)[2*i], amplitudes.Row(b)[2*i+1] = real(amplitude), imag(amplitude)
			}
		}
		kernel.Mul(scratch.Block(0, from, samples.Rows, to-from), linalg.AsIs, amplitudes, waves.Block(0, from, terms, to-from))
	}
	ones := linalg.Matrix{Rows: samples.Rows, Cols: samples.Cols, Data: slices.Repeat([]float32{1}, samples.Cols)}
	kernel.Correct(samples, ones, scratch, scratch, 0)
}
