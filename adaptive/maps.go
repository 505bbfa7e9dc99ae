package adaptive

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// border is the mirrored margin that lets cosine blocks cover the edge pixels as often as any other.
const border = kernel.BlockSize - kernel.BlockStep

// maps holds every map's value for each pixel side by side, so that vectors run across the maps.
// Their noise has unit variance.
type maps struct {
	rows, columns, depth int
	// padded has one row for each image row, with the border all round.
	padded linalg.Matrix
}

func mapDepth(rank int) int { return (rank + 15) &^ 15 }

func newMaps(memory *[]float32, rows, columns, rank int) maps {
	side := func(n int) int { return (n+1)&^1 + 2*border }
	return maps{rows, columns, mapDepth(rank), sized(memory, side(rows), side(columns)*mapDepth(rank))}
}

// run views `count` pixels of a row as a matrix of pixels by maps.
func (m maps) run(row, column, count int) linalg.Matrix {
	return linalg.Dense(count, m.depth, m.padded.Row(row + border)[(column+border)*m.depth:])
}

func (m maps) pixel(row, column int) []float32 { return m.run(row, column, 1).Data }

func (m maps) mirrorBorder() {
	for row := range m.rows {
		for column := -border; column < m.padded.Cols/m.depth-border; column++ {
			if column == 0 {
				column = m.columns
			}
			copy(m.pixel(row, column), m.pixel(row, mirrored(column, m.columns)))
		}
	}
	for row := -border; row < m.padded.Rows-border; row++ {
		if row < 0 || row >= m.rows {
			copy(m.padded.Row(row+border), m.padded.Row(mirrored(row, m.rows)+border))
		}
	}
}

func (t *tile) startMaps(rank int) {
	for i, m := range []*maps{&t.noisy, &t.pilot, &t.spare} {
		*m = newMaps(&t.memory.maps[i], t.observed.Rows, t.observed.Columns, rank)
	}
}

// project computes the noisy maps from the cleaned cube.
func (t *tile) project() {
	t.startMaps(t.spectra.rank)
	t.each(t.observed.Rows, t.projectRow)
}

func (t *tile) projectRow(w *worker, row int) {
	rank, columns := t.spectra.rank, t.observed.Columns
	planar := sized(&w.maps, t.noisy.depth, columns)
	clear(planar.Data[rank*columns:])
	kernel.Mul(planar.Top(rank), linalg.AsIs, t.spectra.analysis, rowOf(t.cleaned, row))
	kernel.Transpose(t.noisy.run(row, 0, columns), planar)
}

// pilotModel predicts a row from the denoised maps.
func (t *tile) pilotModel(w *worker, row int) linalg.Matrix {
	rank, columns := t.spectra.rank, t.observed.Columns
	planar := w.mapsRow(rank, columns)
	kernel.Transpose(planar.Top(rank), t.pilot.run(row, 0, columns).Block(0, 0, columns, rank))
	return t.spectra.synthesise(w, planar)
}

// reweigh judges the outliers once more, against a model that now knows the neighbouring pixels.
func (t *tile) reweigh() {
	t.each(chunks, func(w *worker, chunk int) {
		from, to := t.chunkRows(chunk)
		for row := from; row < to; row++ {
			t.weigh(w, row, chunk, t.pilotModel(w, row), 1, nil)
			t.projectRow(w, row)
		}
	})
}

// fillVoids extends the noisy maps into the pixels that have no data, ring by ring, as far as a block
// reaches. That hides the edge of the nodata from the filters, and repairs lines dead in every band.
func (t *tile) fillVoids() {
	m := t.noisy
	ring := make([]uint8, len(t.void)) // in which each pixel was filled
	var unfilled []int
	for pixel, void := range t.void {
		if void {
			ring[pixel], unfilled = math.MaxUint8, append(unfilled, pixel)
		}
	}
	sum := make([]float32, m.depth)
	for step := uint8(1); step <= kernel.BlockSize; step++ {
		left := unfilled[:0]
		for _, pixel := range unfilled {
			row, column, count := pixel/m.columns, pixel%m.columns, float32(0)
			for y := max(0, row-1); y <= min(m.rows-1, row+1); y++ {
				for x := max(0, column-1); x <= min(m.columns-1, column+1); x++ {
					if ring[y*m.columns+x] < step {
						count++
						for k, v := range m.pixel(y, x) {
							sum[k] += v
						}
					}
				}
			}
			if count == 0 {
				left = append(left, pixel)
				continue
			}
			for k, v := range sum {
				m.pixel(row, column)[k], sum[k] = v/count, 0
			}
			ring[pixel] = step
		}
		unfilled = left
	}
}
