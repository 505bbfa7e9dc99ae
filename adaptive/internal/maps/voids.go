package maps

import (
	"math"

	"hsiclean/adaptive/internal/mask"
	"hsiclean/internal/numeric/kernel"
)

// FillVoids extends the maps into the pixels that have no data, ring by ring, as far as a block reaches
// (onion-peel inpainting). That hides the edge of the nodata from the filters, and repairs lines dead in every band.
func (m Maps) FillVoids(voids mask.Voids) {
	const notYet = math.MaxUint8
	rings := make([]uint8, len(voids)) // in which each pixel was filled
	var unfilled []int
	for pixel, void := range voids {
		if void {
			rings[pixel] = notYet
			unfilled = append(unfilled, pixel)
		}
	}
	sum := make([]float32, m.Depth)
	for ring := uint8(1); ring <= kernel.BlockSize; ring++ {
		left := unfilled[:0]
		for _, pixel := range unfilled {
			row, column := pixel/m.Columns, pixel%m.Columns
			count := m.addNeighbours(sum, row, column, rings, ring)
			if count == 0 {
				left = append(left, pixel)
				continue
			}
			values := m.Pixel(row, column)
			for k, v := range sum {
				values[k] = v / count
			}
			clear(sum)
			rings[pixel] = ring
		}
		unfilled = left
	}
}

// addNeighbours adds to sum the adjacent pixels that had values before this ring, and counts them.
func (m Maps) addNeighbours(sum []float32, row, column int, rings []uint8, ring uint8) (count float32) {
	for y := max(0, row-1); y <= min(m.Rows-1, row+1); y++ {
		for x := max(0, column-1); x <= min(m.Columns-1, column+1); x++ {
			if rings[y*m.Columns+x] >= ring {
				continue
			}
			count++
			for k, v := range m.Pixel(y, x) {
				sum[k] += v
			}
		}
	}
	return count
}
