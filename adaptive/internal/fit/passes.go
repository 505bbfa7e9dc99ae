package fit

import (
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
)

// pass holds the settings of one iteration.
type pass struct {
	// coarse passes visit only enough rows to hold coarsePixels.
	coarse bool
	// widen relaxes the outlier gates while the model is rough (graduated non-convexity).
	widen float32
	// mostSpectra caps the next model, so that noise not yet removed cannot become a spectrum.
	mostSpectra int
	// obeyFixedRank lets the user's rank replace that cap.
	obeyFixedRank bool
	// catchUp gives the rows that coarse passes skipped an extra weighing first.
	catchUp bool
	// overRelax stretches the step in the share of impulses, which converges slowly where they overlap the noise.
	overRelax bool
	// partialStripes allows stripes that start or end. A rough model misfits a stretch of road in just that way.
	partialStripes bool
	// flagNonGaussian looks for bands whose outliers are only the tails of their noise.
	flagNonGaussian bool
	// measureCorrelation measures the noise's correlation between pixels, which needs adjacent rows.
	measureCorrelation bool
	// bin also bins the cleaned cube.
	bin bool
}

var openingPasses = []pass{
	{coarse: true, widen: 2, mostSpectra: 4},
	{coarse: true, widen: 1.5, mostSpectra: 6},
}

var sharpeningPasses = []pass{
	{coarse: true, widen: 1.2, mostSpectra: 12},
	{coarse: true, widen: 1, mostSpectra: 20, overRelax: true},
}

var settlingPasses = []pass{
	{coarse: true, widen: 1.2, mostSpectra: 6},
	{coarse: true, widen: 1.1, mostSpectra: 12, flagNonGaussian: true},
	{coarse: true, widen: 1, mostSpectra: 20, overRelax: true, partialStripes: true, flagNonGaussian: true},
	{
		widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true,
		catchUp: true, measureCorrelation: true,
	},
	{
		widen: 1, mostSpectra: subspace.MostSpectra, obeyFixedRank: true, overRelax: true, partialStripes: true,
		bin: true,
	},
}

const (
	coarsePixels = 12000
	// A coarse pass still visits this many rows of each chunk.
	fewestChunkRows = 2
	// catchUpWiden relaxes the gates further for a row's first weighing.
	catchUpWiden = 1.5
)

// CoarseStep is the distance between the rows that the early passes visit.
func CoarseStep(rows, pixels int) int {
	return max(1, min(pixels/coarsePixels, rows/(fewestChunkRows*work.Chunks)))
}
