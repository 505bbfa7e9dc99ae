package sensor

import (
	"math"
	"math/cmplx"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// Wave is a frequency, in radians a pixel.
type Wave struct{ Down, Across float64 }

// Angle is that of the wave's crests, in degrees from the columns, down and to the right.
func (w Wave) Angle() float64 { return math.Remainder(math.Atan2(-w.Down, w.Across)*180/math.Pi, 180) }

// PickUp is a wave over a whole scene. It is known in each cell of a grid, because real interference wanders
// in phase and strength, and is interpolated between the cells' middles.
type PickUp struct {
	Wave
	// Strength is a root mean square, in deviations of the noise.
	Strength float64
	// Rows and Columns are the scene's. Its Cells are listed row by row, with CellsAcross in each.
	Rows, Columns, CellsAcross int
	Cells                      []Cell
}

// Cell has each band's amplitude, with the phase of the scene's first pixel, and a weight for the interpolation.
type Cell struct {
	Amplitudes []complex64
	Weight     float32
}

// between returns the cells on either side of a pixel, and the share of the second.
func between(pixel, size, cells int) (first, second int, share float32) {
	at := (float32(pixel)+0.5)*float32(cells)/float32(size) - 0.5
	at = max(0, min(float32(cells-1), at))
	first = int(at)
	return first, min(first+1, cells-1), at - float32(first)
}

// corners returns the four cells around a pixel, and the share of each.
func (f *PickUp) corners(row, column int) (cells [4]int, shares [4]float32) {
	top, bottom, lower := between(row, f.Rows, len(f.Cells)/f.CellsAcross)
	left, right, further := between(column, f.Columns, f.CellsAcross)
	cells = [4]int{top*f.CellsAcross + left, top*f.CellsAcross + right, bottom*f.CellsAcross + left, bottom*f.CellsAcross + right}
	shares = [4]float32{(1 - lower) * (1 - further), (1 - lower) * further, lower * (1 - further), lower * further}
	var total float32
	for i, index := range cells {
		shares[i] *= f.Cells[index].Weight
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return cells, shares
}

// Remove subtracts the wave from a part of one row of the scene, from the given column.
func (f *PickUp) Remove(samples linalg.Matrix, row, column int) {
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
			for b, amplitude := range f.Cells[index].Amplitudes {
				amplitudes.Row(b)[2*i], amplitudes.Row(b)[2*i+1] = real(amplitude), imag(amplitude)
			}
		}
		kernel.MulAdd(samples.Block(0, from, samples.Rows, to-from), linalg.AsIs, amplitudes, waves.Block(0, from, terms, to-from))
	}
}
