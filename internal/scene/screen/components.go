package screen

import (
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

const (
	// A band shows a picture if its pixels correlate this much with their diagonal neighbours.
	leastPictureCorrelation = 0.25
	// The first pictures decide: later components are mostly noise.
	mostPictures = 10
	fewestPairs  = 200

	// Neighbouring bands of a spectrum show pictures that correlate by 0.9 or so, and components by 0.
	// With few pictures, which may be broad bands far apart, every pair must be close to 0.
	manyPictures                    = 5
	unrelatedOfMany, unrelatedOfFew = 0.45, 0.15
	// Components are sorted by variance, or centred, unless they were stretched for display.
	leastVarianceFall  = 2
	largestCentredMean = 0.5 // in standard deviations
)

// picture is a band's pixels and their diagonal neighbours. Neither noise nor stripes along the
// rows or columns are shared between the two.
type picture struct {
	here, next     []float32
	coherence      float64
	mean, variance float64
}

// areComponents reports bands whose pictures are unrelated, which no spectrum's are, however noisy.
func areComponents(sample *cube.Cube) bool {
	pictures := firstPictures(sample)
	if len(pictures) < 2 {
		return false
	}
	var likenesses []float64
	for i := 1; i < len(pictures); i++ {
		likenesses = append(likenesses, likeness(pictures[i-1], pictures[i]))
	}
	first, last := pictures[0], pictures[len(pictures)-1]
	sorted := first.variance > leastVarianceFall*last.variance
	centred := !slices.ContainsFunc(pictures, func(p picture) bool { return math.Abs(p.mean) > largestCentredMean*math.Sqrt(p.variance) })
	switch {
	case len(pictures) >= manyPictures:
		typical := stat.Median(likenesses)
		return typical < unrelatedOfFew || (typical < unrelatedOfMany && (sorted || centred))
	case centred && sorted:
		return slices.Max(likenesses) < unrelatedOfMany
	}
	likenesses = append(likenesses, likeness(first, last))
	return slices.Max(likenesses) < unrelatedOfFew && (centred || (sorted && len(pictures) > 2))
}

// likeness is the size of the correlation between two bands without their noise.
func likeness(a, b picture) float64 {
	shared := (correlation(a.here, b.next) + correlation(a.next, b.here)) / 2
	return math.Abs(shared) / math.Sqrt(a.coherence*b.coherence)
}

func firstPictures(sample *cube.Cube) (pictures []picture) {
	for band := 0; band < sample.Bands && len(pictures) < mostPictures; band++ {
		var p picture
		for row := 0; row+1 < sample.Rows; row += patchRows {
			p.here = append(p.here, sample.Line(band, row)[:sample.Columns-1]...)
			p.next = append(p.next, sample.Line(band, row+1)[1:]...)
		}
		valid := slices.DeleteFunc(slices.Clone(p.here), cube.Missing)
		p.coherence = correlation(p.here, p.next)
		if len(valid) >= fewestPairs && p.coherence >= leastPictureCorrelation {
			p.mean, p.variance = moments(valid)
			pictures = append(pictures, p)
		}
	}
	return pictures
}

func moments(values []float32) (mean, variance float64) {
	for _, v := range values {
		mean += float64(v) / float64(len(values))
	}
	for _, v := range values {
		variance += (float64(v) - mean) * (float64(v) - mean) / float64(len(values))
	}
	return mean, variance
}
