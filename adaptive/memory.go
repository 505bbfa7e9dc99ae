package adaptive

import (
	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/numeric/kernel"
)

// workMemory holds the large arrays from one solve to the next. A stage is handed only those it needs.
type workMemory struct {
	samples, cleaned, sample, lines work.Buffer
	flags, turnedFlags              cube.Flags
	subspace                        subspace.Memory
	maps                            maps.Memory
}

const bytesPerValue = 4

// Memory is about how many bytes a Solver needs for a cube of this size, besides the cube and what MeasureMemory counts.
// It includes the flags.
func Memory(bands, rows, columns, threads int, o Options) int64 {
	const (
		// About this many buffers are rounded up to huge pages, which wastes half a page on each.
		sharedBuffers, threadBuffers = 11, 3
	)
	rank := min(bands, max(o.Rank, subspace.MostSpectra+subspace.MostFaint))
	depth := int64(maps.Depth(rank))
	shared := sharedValues(int64(bands), int64(rows), int64(columns), depth)
	perThread := threadValues(int64(bands), int64(max(rows, columns)), depth)
	rounding := int64(sharedBuffers+threadBuffers*threads) * buffer.HugePage / 2
	return rounding + bytesPerValue*(shared+int64(threads)*perThread)
}

// mapMargin is the most that the maps' padding adds to a side.
const mapMargin = 2*maps.Border + 1

func sharedValues(bandCount, rows, columns, depth int64) int64 {
	const (
		pixelsPerBin = 16
		mapSets      = 3
		// The faulty lines have offsets, sums and weights.
		lineArrays = 3
		// The covariances and the eigenproblem take about as much as this many more Gram matrices.
		covariances = 24
	)
	pixels := (rows + mapMargin) * (columns + mapMargin)
	cleaned := bandCount * pixels
	copied := cleaned
	flags := 2 * cleaned / bytesPerValue
	bins := cleaned / pixelsPerBin
	sample := bandCount * bands.SampleSize
	allMaps := mapSets * depth * pixels
	lines := lineArrays * work.Chunks * sensor.MostPhases * bandCount * (rows + columns)
	moments := (work.Chunks + covariances) * bandCount * bandCount
	return copied + flags + cleaned + bins + sample + allMaps + lines + moments
}

func threadValues(bandCount, side, depth int64) int64 {
	const (
		cubeRows     = 8
		groupScratch = 1 << 20
	)
	// The box filter's sums, and a row of the maps.
	const mapRows = 2
	return side*(cubeRows*bandCount+mapRows*depth+kernel.BlockScratch) + groupScratch
}
