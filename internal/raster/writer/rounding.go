package writer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"hsiclean/internal/base/text"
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
	// A Float32 has no more steps than this to keep.
	mostSteps = 1 << 24
	// headroom is for a denoised sample that comes out above every measured one.
	headroom = 1.05
)

// chooseGain returns the power of ten by which to multiply floats that whole numbers would flatten,
// as they do reflectance from 0 to 1. It is 1 unless most bands need it.
func chooseGain(ctx context.Context, source *storage.View, to raw.Coding) (gain float64, notes []string, err error) {
	if to.Type.IsFloat() && to.Bits > 0 {
		notes, err = halfFloatNotes(ctx, source)
		return 1, notes, err
	}
	if !source.Type().IsFloat() || to.Type.IsFloat() {
		return 1, nil, nil
	}
	spreads, err := fractionalSpreads(ctx, source)
	if err != nil {
		return 1, nil, err
	}
	gain = 1
	if 2*countFlattened(spreads, gain) > len(spreads) {
		gain, err = largestGain(ctx, source, min(to.Highest(), mostSteps))
	}
	if gain > 1 {
		notes = append(notes, fmt.Sprintf("rounding to %s would destroy the detail, so the values are stored times %g, with a scale that undoes it", to.Type, gain))
	}
	if flattened := countFlattened(spreads, gain); flattened > 0 {
		bands, _, _ := source.Size()
		notes = append(notes, fmt.Sprintf("rounding to %s destroys the detail of %d of %d bands, whose values span less than %d; "+
			"leave out --type, or scale the values first with gdal_translate -scale", to.Type, flattened, bands, leastSteps))
	}
	return gain, notes, err
}

// fractionalSpreads has an entry for each band that rounding would change.
func fractionalSpreads(ctx context.Context, source *storage.View) (spreads []float64, err error) {
	bands, _, _ := source.Size()
	fractional := make([][]float64, bands)
	err = source.SomeLines(ctx, sampledSide, func(band int, line []float64) {
		line = slices.DeleteFunc(line, isSparedByRounding)
		for x := 0; x < len(line); x += 1 + len(line)/sampledSide {
			fractional[band] = append(fractional[band], line[x])
		}
	})
	for _, values := range fractional {
		if len(values) > 0 {
			slices.Sort(values)
			tail := len(values) / tailParts
			spreads = append(spreads, values[len(values)-1-tail]-values[tail])
		}
	}
	return spreads, err
}

// isSparedByRounding holds for masks, counts and most fill.
func isSparedByRounding(v float64) bool { return math.IsNaN(v) || v == math.Trunc(v) }

func countFlattened(spreads []float64, gain float64) (count int) {
	for _, spread := range spreads {
		if spread*gain < leastSteps {
			count++
		}
	}
	return count
}

// largestGain keeps every sample under `highest`. It refuses to let a few whole numbers, such as undeclared fill, decide that.
func largestGain(ctx context.Context, source *storage.View, highest float64) (float64, error) {
	var peak, extreme float64
	err := source.EachValid(ctx, func(sample float64) {
		size := math.Abs(sample)
		if size <= 1 || !isSparedByRounding(sample) {
			peak = max(peak, size)
		}
		if size > math.Abs(extreme) {
			extreme = sample
		}
	})
	if err != nil {
		return 1, err
	}
	const mostDigits = 300 // that a float64 can scale by
	gain := math.Pow(10, max(0, min(math.Floor(math.Log10(highest/(headroom*peak))), mostDigits)))
	if gain > 1 && gain*math.Abs(extreme) > highest {
		return 1, fmt.Errorf("%s: as whole numbers its values need a scale of %g, which leaves no room for its samples of %g; "+
			"give --nodata %[3]g if those are fill, or leave out --type", source.Name(), 1/gain, extreme)
	}
	return gain, nil
}

// halfSteps is how many of a half float's smallest steps make 1.
const halfSteps = 1 << 24

// halfFloatNotes tell of values that are too small for NBITS=16.
func halfFloatNotes(ctx context.Context, source *storage.View) ([]string, error) {
	spreads, err := fractionalSpreads(ctx, source)
	flattened := countFlattened(spreads, halfSteps)
	if flattened == 0 || err != nil {
		return nil, err
	}
	return []string{fmt.Sprintf("NBITS=16 destroys the detail of %s, whose values are too small for it; leave it out", text.Count(flattened, "band"))}, nil
}
