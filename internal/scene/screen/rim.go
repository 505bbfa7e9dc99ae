package screen

import (
	"context"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

// A program that resampled a scene without knowing its fill has blended the two along the shore. With a fill such
// as -9999, that rim lies far outside the data, and would ruin the fit.
const (
	// rimWidth is the reach of the widest usual resampling kernel.
	rimWidth = 3
	// The data lies within fenceSpreads times the distance between these quantiles, on either side of them.
	lowQuantile, highQuantile, fenceSpreads = 0.1, 0.9, 4
)

// fence bounds a band's data.
type fence struct{ low, high float32 }

func fencesOf(sample *cube.Cube) []fence {
	fences := make([]fence, sample.Bands)
	for band := range fences {
		values := slices.DeleteFunc(plane(sample, band), cube.Missing)
		low := stat.Quantile(values, lowQuantile)
		high := stat.Quantile(values, highQuantile)
		fences[band] = fence{low - fenceSpreads*(high-low), high + fenceSpreads*(high-low)}
	}
	return fences
}

// findRim returns the blended pixels, or nil. The reader of s withholds the fill. A bright pixel may be real, and a
// dark one too, so those count only if the fill lies far enough off to explain them. One far below 0 always does.
func findRim(ctx context.Context, s source, probes []int, fills []Fill) (*pixelSet, error) {
	sample, err := readProbes(ctx, s, probes)
	if err != nil {
		return nil, err
	}
	fences := fencesOf(sample)
	isBlend := func(v float32, f fence) bool { return v < min(f.low, 0) }
	if slices.ContainsFunc(fills, func(f Fill) bool { return f.Value != nil && isFar(*f.Value, fences) }) {
		isBlend = func(v float32, f fence) bool { return v < f.low || v > f.high }
	}
	rim := newPixelSet(s.Rows, s.Columns)
	missing := newPixelSet(s.Rows, s.Columns)
	err = eachPixel(ctx, s, probes, func(p pixel, own spectrum) {
		outside := 0
		for band, f := range fences {
			if isBlend(own.at(band), f) {
				outside++
			}
		}
		if 2*outside > len(probes) {
			rim.add(p)
		} else if own.isMissing(len(probes)) {
			missing.add(p)
		}
	})
	if err != nil {
		return nil, err
	}
	for p := range rim.all() {
		if !missing.hasNear(p, rimWidth) {
			rim.remove(p)
		}
	}
	if rim.count() == 0 {
		return nil, nil
	}
	return rim, nil
}

// isFar reports a value other than 0 that is outside every fence.
func isFar(v float32, fences []fence) bool {
	return v != 0 && !slices.ContainsFunc(fences, func(f fence) bool { return v >= f.low && v <= f.high })
}
