package reference

import (
	"context"
	"fmt"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

// typicalValue is the median of the medians of some rows of the result, and 0 if those are empty.
func (r *Reflectance) typicalValue(ctx context.Context, rows int) (float64, error) {
	const mostRows = 9
	bands, columns := len(r.isVoid), len(r.isVoid[0])
	count, frame := min(rows, mostRows), cube.New(bands, 1, columns)
	var medians []float64
	for i := range count {
		w := cube.Window{Y: (2*i + 1) * rows / (2 * count), Width: columns, Height: 1}
		if err := r.Read(ctx, w, bandlist.Indices(bands), frame, 1); err != nil {
			return 0, err
		}
		if valid := slices.DeleteFunc(frame.Data, cube.Missing); len(valid) > 0 {
			medians = append(medians, float64(stat.Median(valid)))
		}
	}
	if medians == nil {
		return 0, nil
	}
	return stat.Median(medians), nil
}

// Doubts takes the capture's rows, and warns of a result that the right frames would not give.
func (r *Reflectance) Doubts(ctx context.Context, rows int) (warnings []string, err error) {
	typical, err := r.typicalValue(ctx, rows)
	if err != nil {
		return nil, err
	}
	// A grey panel gives reflectance above 1, and an unlit capture lies about 0.
	const mostReflectance, mostDeviations = 2, 3
	var noise float64
	if r.DarkNoise != nil {
		noise = stat.Median(slices.Clone(r.DarkNoise))
	}
	switch {
	case r.hasDark && typical < -mostDeviations*noise:
		return []string{fmt.Sprintf("The dark is brighter than most of the capture, so the result's median is %.3g. "+
			"Check that it is not the white, and that it has the capture's exposure.", typical)}, nil
	case r.hasWhite && typical > mostReflectance:
		return []string{fmt.Sprintf("The white is far darker than most of the capture, so the median reflectance is %.3g. "+
			"Check that it is not the dark, and that it has the capture's exposure.", typical)}, nil
	}
	return nil, nil
}
