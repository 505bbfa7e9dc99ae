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
	// judgeMisfit looks at its pattern, which needs adjacent rows.
	judgeMisfit bool
	// bin also bins the cleaned cube.
	bin bool
	// isLast is left out if the pass before left the cube Settled. Its model need leave no room to measure the noise in.
	isLast bool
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
	{rows: fewRows, widen: 1.2, mostSpectra: 6},
	{rows: fewRows, widen: 1.1, mostSpectra: 12, flagNonGaussian: true},
	{rows: someRows, widen: 1, mostSpectra: 20, overRelax: true, partialStripes: true, flagNonGaussian: true},
	{
		rows: allRows, widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true,
		judgeMisfit: true, bin: true,
	},
	{
		rows: allRows, widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true,
		bin: true, isLast: true,
	},
}

// coverage says which rows a pass visits. Each includes those of the one before.
type coverage int

const (
	// fewRows are enough for the strongest spectra and the strongest stripes.
	fewRows coverage = iota
	// someRows hold about somePixels.
	someRows
	// allRows take two passes: one for the model to learn what the others lacked, such as a road along a row, and one to keep it.
	allRows
)

const (
	somePixels = 12000
	// With fewer bands a pass takes more pixels. It costs less, and a row that joins late would be far behind the others.
	usualBands = 100
	// fewRows are one in this many of someRows.
	fewInSome = 3
	// Any pass visits this many rows of each chunk.
	fewestChunkRows = 2
)

// step is the distance between the rows that are visited, in a cube with that many valid pixels.
// It is odd, because odd and even rows may have different read-outs.
func (c coverage) step(bands, rows, pixels int) int {
	longest := rows / (fewestChunkRows * work.Chunks)
	some := max(1, min(pixels*min(bands, usualBands)/(somePixels*usualBands), longest-1)) | 1
	switch {
	case c == allRows:
		return 1
	case c == fewRows && some > 1 && some*fewInSome <= longest:
		return some * fewInSome
	}
	return some
}
