package fit

import (
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
)

// pass holds the settings of one iteration.
type pass struct {
	rows coverage
	// widen relaxes the outlier gates while the model is rough (graduated non-convexity).
	widen float32
	// mostSpectra caps the next model, so that noise not yet removed cannot become a spectrum.
	mostSpectra int
	// obeyFixedRank lets the user's rank replace that cap.
	obeyFixedRank bool
	// overRelax stretches the step in the share of impulses, which converges slowly where they overlap the noise.
	overRelax bool
	// partialStripes allows stripes that start or end. A rough model misfits a stretch of road in just that way.
	partialStripes bool
	// flagNonGaussian looks for bands whose outliers are only the tails of their noise.
	flagNonGaussian bool
	// bin also bins the cleaned cube.
	bin bool
}

var openingPasses = []pass{
	{rows: fewRows, widen: 2, mostSpectra: 4},
	{rows: fewRows, widen: 1.5, mostSpectra: 6},
}

var sharpeningPasses = []pass{
	{rows: someRows, widen: 1.2, mostSpectra: 12},
	{rows: someRows, widen: 1, mostSpectra: 20, overRelax: true},
}

var settlingPasses = []pass{
	{rows: someRows, widen: 1.2, mostSpectra: 6},
	{rows: someRows, widen: 1.1, mostSpectra: 12, flagNonGaussian: true},
	{rows: someRows, widen: 1, mostSpectra: 20, overRelax: true, partialStripes: true, flagNonGaussian: true},
	{rows: allIfFaulty, widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true},
	{rows: allRows, widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true, bin: true},
}

// coverage says which rows a pass visits. Each includes those of the one before.
type coverage int

const (
	// fewRows are enough for the strongest spectra, but not for the stripes.
	fewRows coverage = iota
	// someRows hold somePixels or more.
	someRows
	// allIfFaulty is someRows where outliers and faulty lines are rare.
	allIfFaulty
	allRows
)

const (
	somePixels = 12000
	// fewRows are down to one in this many of someRows.
	fewInSome = 3
	// Any pass visits this many rows of each chunk.
	fewestChunkRows = 2
)

// step is the distance between the rows that are visited, in a cube with that many valid pixels.
func (c coverage) step(rows, pixels int, isFaulty bool) int {
	if c == allRows || (c == allIfFaulty && isFaulty) {
		return 1
	}
	longest := rows / (fewestChunkRows * work.Chunks)
	some := max(1, min(pixels/somePixels, longest))
	if c == fewRows {
		return some * max(1, min(some, fewInSome, longest/some))
	}
	return some
}
