package scene

import (
	"context"
	"math"

	"hsiclean/cube"
)

// SurveySide bounds the sample of the scene that small tiles share.
const SurveySide = 160

// Cropped is the size with no side longer than `side`.
func (s Size) Cropped(side int) Size {
	return Size{Bands: s.Bands, Rows: min(s.Rows, side), Columns: min(s.Columns, side)}
}

// Pixels is the rows times the columns.
func (s Size) Pixels() int { return s.Rows * s.Columns }

// FullestWindow finds the window of up to side x side with most valid pixels, preferring the middle of the scene.
func (s Scene) FullestWindow(ctx context.Context, side int) (cube.Window, error) {
	const steps = 4 // each way from the middle
	size := s.Cropped(side)
	probe := cube.New(1, size.Rows, size.Columns)
	middleBand := []int{s.Used[len(s.Used)/2]}
	var best cube.Window
	bestScore := math.Inf(-1)
	for down := -steps; down <= steps; down++ {
		for across := -steps; across <= steps; across++ {
			w := cube.Window{Width: size.Columns, Height: size.Rows}
			w.X = (s.Columns - w.Width) * (steps + across) / (2 * steps)
			w.Y = (s.Rows - w.Height) * (steps + down) / (2 * steps)
			if err := s.Read(ctx, w, middleBand, probe, 1); err != nil {
				return cube.Window{}, err
			}
			score := -math.Hypot(float64(down), float64(across))
			for _, v := range probe.Data {
				if !cube.Missing(v) {
					score++
				}
			}
			if score > bestScore {
				best = w
				bestScore = score
			}
		}
	}
	return best, nil
}

// ReadLattice reads the used bands of up to side x side pixels, spread evenly over the scene.
// It holds one whole row besides.
func (s Scene) ReadLattice(ctx context.Context, side, threads int) (*cube.Cube, error) {
	size := s.Cropped(side)
	sample := cube.New(len(s.Used), size.Rows, size.Columns)
	wholeRow := cube.New(len(s.Used), 1, s.Columns)
	for row := range sample.Rows {
		w := cube.Window{Y: row * s.Rows / sample.Rows, Width: s.Columns, Height: 1}
		if err := s.Read(ctx, w, s.Used, wholeRow, threads); err != nil {
			return nil, err
		}
		for band := range sample.Bands {
			for column := range sample.Columns {
				sample.Set(band, row, column, wholeRow.At(band, 0, column*s.Columns/sample.Columns))
			}
		}
	}
	return sample, nil
}
