package detectors

import (
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
	"hsiclean/internal/numeric/stat"
)

const (
	// cellSide is that of the squares in which unusual ground is sought. Their means show what no one pixel does.
	cellSide = 4
	// A component counts less where its cells usually differ by more than this: it is the flat ones in which a plume shows.
	flatSpread = 3
	// A cell with this many times the usual surprise has half the weight.
	unusual = 1.5
	// With less than this weight, a stretch of rare ground would rest on a few pixels.
	leastWeight = 0.05
)

// anomalyWeights weighs each pixel by how like the rest of its line its surroundings are, and the void ones by 0.
// A plume or a patch of rare ground would otherwise shift the line's mean, and be removed with the stripe.
func anomalyWeights(components *cube.Cube, lines sensor.Lines) linalg.Matrix {
	strong := components.Bands - 1
	down, across := (components.Rows+cellSide-1)/cellSide, (lines.Count()+cellSide-1)/cellSide
	cells := make([]int, components.Rows*components.Columns)
	for row := range components.Rows {
		first, _ := lines.At(row)
		for x := range components.Columns {
			cells[row*components.Columns+x] = (first+x)/cellSide*down + row/cellSide
		}
	}
	sumCells := func(band int) []float32 {
		sums := make([]float32, down*across)
		for row := range components.Rows {
			valid, rowCells := components.Line(strong, row), cells[row*components.Columns:]
			for x, v := range components.Line(band, row) {
				sums[rowCells[x]] += v * valid[x]
			}
		}
		return sums
	}
	counts := sumCells(strong)
	surprises := make([]float32, len(counts))
	for k := range strong {
		addSurprise(surprises, sumCells(k), counts, down)
	}
	usual := unusual*stat.Median(occupied(nil, surprises, counts)) + tiny
	weights := linalg.New(components.Rows, components.Columns)
	for i, cell := range cells {
		ratio := surprises[cell] / usual
		weights.Data[i] = components.At(strong, i/components.Columns, i%components.Columns) * max(leastWeight, 1/(1+ratio*ratio*ratio*ratio))
	}
	return weights
}

// addSurprise adds the square of each cell's departure from the median of its line, in units of the usual one.
// A line of cells is `length` long.
func addSurprise(surprises, sums, counts []float32, length int) {
	var scratch []float32
	for i, count := range counts {
		sums[i] /= count + tiny
	}
	for start := 0; start < len(sums); start += length {
		line := sums[start:][:length]
		scratch = occupied(scratch, line, counts[start:])
		median := stat.Median(scratch)
		for i, mean := range line {
			line[i] = (mean - median) * (mean - median) * counts[start+i]
		}
	}
	// Noise alone gives a median square of about a half.
	usual := max(stat.Median(occupied(scratch, sums, counts)), 0.45)
	for i, square := range sums {
		surprises[i] += square / (usual * (1 + usual/flatSpread))
	}
}

// occupied lists the values whose count is not zero, reusing some memory.
func occupied(memory, values, counts []float32) []float32 {
	memory = memory[:0]
	for i, v := range values {
		if counts[i] > 0 {
			memory = append(memory, v)
		}
	}
	return memory
}
