package writer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

const (
	// A band is judged by about this many rows, and by as many samples of each.
	sampledSide = 32
	// One part in this many is left out at each end of a band's values, as outliers.
	tailParts = 20
	// Over a spread of this many steps, the error of rounding is a quarter of the band's own deviation.
	leastSteps = 4
)

// roundingNotes tell of the bands that a whole type would flatten, as it does reflectance from 0 to 1.
func roundingNotes(ctx context.Context, source *storage.View, t raw.Type) ([]string, error) {
	if !source.Type().IsFloat() || t.IsFloat() {
		return nil, nil
	}
	bands, _, _ := source.Size()
	fractional := make([][]float64, bands)
	err := source.SomeLines(ctx, sampledSide, func(band int, line []float64) {
		line = slices.DeleteFunc(line, isSparedByRounding)
		for x := 0; x < len(line); x += 1 + len(line)/sampledSide {
			fractional[band] = append(fractional[band], line[x])
		}
	})
	flattened := len(slices.DeleteFunc(fractional, survivesRounding))
	if err != nil || flattened == 0 {
		return nil, err
	}
	return []string{fmt.Sprintf("rounding to %s destroys the detail of %d of %d bands, whose values span less than %d; "+
		"leave out --type, or scale the values first with gdal_translate -scale", t, flattened, bands, leastSteps)}, nil
}

// isSparedByRounding holds for masks, counts and most fill.
func isSparedByRounding(v float64) bool { return math.IsNaN(v) || v == math.Trunc(v) }

func survivesRounding(values []float64) bool {
	if len(values) == 0 {
		return true
	}
	slices.Sort(values)
	tail := len(values) / tailParts
	return values[len(values)-1-tail]-values[tail] >= leastSteps
}
