package storage

import "hsiclean/internal/base/parallel"

// Resources bound a pass over a raster. Memory is in bytes, and Progress gets the share that is done.
type Resources struct {
	Threads  int
	Memory   int64
	Progress func(done float64)
}

const defaultMemory = 1 << 30

// WithDefaults fills in what is zero.
func (r Resources) WithDefaults() Resources {
	r.Threads = parallel.Threads(r.Threads)
	if r.Memory == 0 {
		r.Memory = defaultMemory
	}
	if r.Progress == nil {
		r.Progress = func(float64) {}
	}
	return r
}

// LeastCache is the block cache that GDAL always gets.
const LeastCache = 8 << 20

// While reading, the cache gets one of this many parts of the memory, up to a limit.
const (
	cacheParts   = 16
	largestCache = 128 << 20
)

func (r Resources) readingCache() int64 {
	return min(max(r.Memory/cacheParts, LeastCache), largestCache)
}
