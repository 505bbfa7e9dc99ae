package scene

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
)

// Defects are the samples that a product itself flags as defective or saturated.
type Defects interface {
	// EachDefect visits those in some bands of a window, and counts bands, rows and columns within them.
	EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error
}

// knownDefect is how a Solver is told of one.
var knownDefect = float32(math.Inf(1))

// IsDefect reports a sample of a tile that is known to be wrong.
func IsDefect(sample float32) bool { return sample == knownDefect }

// markDefects spares a pixel or a band that is mostly flagged, as too little would be left to fill it from.
func (s Scene) markDefects(tile *cube.Cube, at cube.Window) error {
	if s.Defects == nil {
		return nil
	}
	inPixel := make([]int, tile.Rows*tile.Columns)
	inBand := make([]int, tile.Bands)
	err := s.Defects.EachDefect(at, s.Used, func(band, row, column int) {
		if !cube.Missing(tile.At(band, row, column)) {
			inPixel[row*tile.Columns+column]++
			inBand[band]++
		}
	})
	if err != nil {
		return err
	}
	valid := validPixels(tile, inBand)
	return s.Defects.EachDefect(at, s.Used, func(band, row, column int) {
		canBeFilled := 2*inPixel[row*tile.Columns+column] <= tile.Bands && 2*inBand[band] <= valid[band]
		if canBeFilled && !cube.Missing(tile.At(band, row, column)) {
			tile.Set(band, row, column, knownDefect)
		}
	})
}

// validPixels counts them in each band that has defects.
func validPixels(tile *cube.Cube, defects []int) []int {
	counts := make([]int, tile.Bands)
	for band := range counts {
		if defects[band] == 0 {
			continue
		}
		for row := range tile.Rows {
			for _, sample := range tile.Line(band, row) {
				if !cube.Missing(sample) {
					counts[band]++
				}
			}
		}
	}
	return counts
}

// restoreUnfilled puts back the samples that a solver left marked, as it does where it falls back.
func (s Scene) restoreUnfilled(ctx context.Context, tile *cube.Cube, at cube.Window) error {
	if s.Defects == nil {
		return nil
	}
	stored := cube.New(1, 1, tile.Columns)
	for row := range tile.Rows {
		for band := range tile.Bands {
			line := tile.Line(band, row)
			if !slices.ContainsFunc(line, IsDefect) {
				continue
			}
			w := cube.Window{X: at.X, Y: at.Y + row, Width: at.Width, Height: 1}
			if err := s.Read(ctx, w, s.Used[band:band+1], stored, 1); err != nil {
				return err
			}
			for x, sample := range line {
				if IsDefect(sample) {
					line[x] = stored.Data[x]
				}
			}
		}
	}
	return nil
}
