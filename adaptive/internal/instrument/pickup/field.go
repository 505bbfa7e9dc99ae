package pickup

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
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
func (f *Field) Add(c *cube.Cube, at cube.Window, pixels int, params []kernel.Band, fixed [][2]float32, threads int) {
	next := cell{amplitudes: make([]complex64, c.Bands), weight: float32(pixels*pixels) + 1}
	start := cmplx.Rect(1, f.Down*float64(at.Y)+f.Across*float64(at.X))
	amplitudes := f.fit(c, params, fixed, threads)
	if isRough(amplitudes) {
		leaveScene(amplitudes, f.fitBeside(c, params, fixed, threads))
	}
	for b, amplitude := range amplitudes {
		next.amplitudes[b] = complex64(amplitude * start / complex(float64(params[b].Gain), 0))
	}
	f.cells = append(f.cells, next)
}

// leaveScene takes the scene's own part out of some rough amplitudes. It is the Wiener filter for a wave that is
// independent between bands, under a scene with the spectra that are seen beside the wave's frequency.
func leaveScene(amplitudes []complex128, beside [2][]complex128) {
	// Below this share of the wave's power, what is seen beside it is largely its own leakage.
	const leastScene = 0.05
	if (powerOf(beside[0])+powerOf(beside[1]))/2 < leastScene*powerOf(amplitudes) {
		return
	}
	scene := parts(beside[:]...)
	count, bands := scene.Dims()
	variance := squaredSteps(amplitudes) / float64(4*bands)
	gram := linalg.Product(scene, scene.T())
	for i := range count {
		gram.Set(i, i, gram.At(i, i)+float64(count)*variance)
	}
	root := linalg.Product(linalg.Whitener(gram), scene)
	own := linalg.Product(parts(amplitudes), root.T(), root)
	for b := range amplitudes {
		amplitudes[b] -= complex(own.At(0, b), own.At(1, b))
	}
}

// parts has a row for the real part of each list, and one for the imaginary.
func parts(lists ...[]complex128) *mat.Dense {
	m := mat.NewDense(2*len(lists), len(lists[0]), nil)
	for i, list := range lists {
		for b, z := range list {
			m.Set(2*i, b, real(z))
			m.Set(2*i+1, b, imag(z))
		}
	}
	return m
}

// between returns the cells on either side of a pixel, and the share of the second.
func between(pixel, size, cells int) (first, second int, share float32) {
	at := (float32(pixel)+0.5)*float32(cells)/float32(size) - 0.5
	at = max(0, min(float32(cells-1), at))
	first = int(at)
	return first, min(first+1, cells-1), at - float32(first)
}

// term is one cell's part in the wave at a pixel.
type term struct {
	amplitudes   []complex64
	cosine, sine float32
}

func (f *Field) terms(row, column int) (terms [4]term) {
	top, bottom, lower := between(row, f.rows, f.down)
	left, right, further := between(column, f.columns, f.across)
	cells := [4]cell{f.cells[top*f.across+left], f.cells[top*f.across+right], f.cells[bottom*f.across+left], f.cells[bottom*f.across+right]}
	shares := [4]float32{(1 - lower) * (1 - further), (1 - lower) * further, lower * (1 - further), lower * further}
	var total float32
	for i, c := range cells {
		total += shares[i] * c.weight
	}
	wave := complex64(cmplx.Rect(1, f.Down*float64(row)+f.Across*float64(column)))
	for i, c := range cells {
		share := shares[i] * c.weight / total
		terms[i] = term{c.amplitudes, share * real(wave), share * imag(wave)}
	}
	return terms
}

// Remove subtracts the wave from a tile that lies at w. It leaves the samples that have one of their band's `fixed` values.
func (f *Field) Remove(tile *cube.Cube, w cube.Window, fixed [][2]float32, threads int) {
	parallel.For(threads, tile.Rows, func(_, row int) {
		terms := make([][4]term, tile.Columns)
		for x := range terms {
			terms[x] = f.terms(w.Y+row, w.X+x)
		}
		for b := range tile.Bands {
			line := tile.Line(b, row)
			for x, v := range line {
				if v == fixed[b][0] || v == fixed[b][1] || cube.Missing(v) {
					continue
				}
				for i := range terms[x] {
					t := &terms[x][i]
					v -= real(t.amplitudes[b])*t.cosine + imag(t.amplitudes[b])*t.sine
				}
				line[x] = v
			}
		}
	})
}
