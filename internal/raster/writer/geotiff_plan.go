package writer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/storage"
)

// tiffPlan decides GDAL's creation options for a GeoTIFF or COG, and the memory that they take.
type tiffPlan struct {
	isCOG                bool
	asked                map[string]string // the user's options
	sampleType           raw.Type
	bands, rows, columns int
}

const (
	// tileSide is for blocks of one band. A block of all bands, as every COG has, would take hundreds of
	// megabytes at GDAL's 512 pixels, so it gets interleavedTileSide.
	tileSide            = 256
	interleavedTileSide = 128
	// TIFF wants a tile's sides to be multiples of this.
	tileStep = 16
	// stripRows stands in for the height that GDAL gives a strip.
	stripRows = 8

	quickestLevel       = "1"
	horizontalPredictor = "2"
	floatPredictor      = "3"
)

// levelKeys name the level of the compressions whose higher ones are far slower, and gain little on noisy samples.
var levelKeys = map[string]string{"DEFLATE": "ZLEVEL", "ZSTD": "ZSTD_LEVEL"}

// options are the user's over our defaults: tiled, and deflated at the quickest level, which
// every reader knows.
func (p tiffPlan) options(threads int) map[string]string {
	options := map[string]string{"COMPRESS": "DEFLATE", "BIGTIFF": "IF_SAFER", "NUM_THREADS": strconv.Itoa(threads)}
	compress := strings.ToUpper(cmp.Or(p.asked["COMPRESS"], "DEFLATE"))
	if slices.Contains([]string{"DEFLATE", "LZW", "ZSTD"}, compress) && p.asked["NBITS"] == "" {
		options["PREDICTOR"] = p.predictor()
	}
	levelKey, hasLevel := levelKeys[compress]
	if p.isCOG {
		levelKey = "LEVEL"
		options["BLOCKSIZE"] = strconv.Itoa(interleavedTileSide)
	} else {
		maps.Copy(options, p.arrangement())
	}
	if hasLevel {
		options[levelKey] = quickestLevel
	}
	maps.Copy(options, p.asked)
	return options
}

func (p tiffPlan) predictor() string {
	switch {
	case p.isCOG:
		return "YES"
	case p.sampleType.IsFloat():
		return floatPredictor
	}
	return horizontalPredictor
}

// arrangement keeps the bands apart, in tiles no larger than the image needs.
func (p tiffPlan) arrangement() map[string]string {
	options := map[string]string{"INTERLEAVE": "BAND", "PHOTOMETRIC": "MINISBLACK"}
	wantsStrips := slices.Contains([]string{"NO", "FALSE", "OFF", "0"}, strings.ToUpper(p.asked["TILED"]))
	if wantsStrips {
		return options
	}
	largest := tileSide
	if strings.EqualFold(p.asked["INTERLEAVE"], "PIXEL") {
		largest = interleavedTileSide
	}
	setTiles(options, min(largest, roundUpToStep(p.columns)), min(largest, roundUpToStep(p.rows)))
	return options
}

// stagingOptions are those of the uncompressed GeoTIFF that a COG is copied from.
func (p tiffPlan) stagingOptions() map[string]string {
	options := p.arrangement()
	options["BIGTIFF"] = "IF_NEEDED"
	setTiles(options, interleavedTileSide, interleavedTileSide)
	return options
}

func setTiles(options map[string]string, width, height int) {
	options["TILED"] = "YES"
	options["BLOCKXSIZE"] = strconv.Itoa(width)
	options["BLOCKYSIZE"] = strconv.Itoa(height)
}

func roundUpToStep(size int) int { return (size + tileStep - 1) / tileStep * tileStep }

// blockBytes is the size of what GDAL compresses at once.
func (p tiffPlan) blockBytes() int64 {
	options := p.options(1)
	side := func(key string, fallback int) int64 {
		value, _ := strconv.Atoi(cmp.Or(options[key], options["BLOCKSIZE"]))
		return int64(cmp.Or(value, fallback))
	}
	size := side("BLOCKXSIZE", p.columns) * side("BLOCKYSIZE", stripRows) * int64(p.sampleType.Size())
	if !strings.EqualFold(options["INTERLEAVE"], "BAND") {
		size *= int64(p.bands)
	}
	return size
}

const (
	// GDAL holds about this many blocks by itself, more for a COG, whose copy holds whole runs of them,
	// and more for each compressing thread.
	blocksHeld      = 6
	blocksHeldByCOG = 24
	blocksPerThread = 3

	// The cache holds this many blocks, and up to this many more if memory allows.
	leastCachedBlocks = 2
	extraCachedBlocks = 8
	// Of this many parts of the spare memory, one goes to the cache and one to compressing threads.
	spareParts = 3
)

func (p tiffPlan) leastMemory() int64 {
	if p.isCOG {
		return storage.LeastCache + blocksHeldByCOG*p.blockBytes()
	}
	return storage.LeastCache + blocksHeld*p.blockBytes()
}

// spend divides the resources between compressing threads and GDAL's cache.
func (p tiffPlan) spend(r storage.Resources) (threads int, cache int64) {
	block := p.blockBytes()
	part := max(0, r.Memory-p.leastMemory()) / spareParts
	threads = int(max(1, min(int64(r.Threads), part/(blocksPerThread*block))))
	cache = storage.LeastCache + leastCachedBlocks*block + min(part, extraCachedBlocks*block)
	return threads, cache
}
