package scene

import (
	"cmp"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
)

const (
	// DefaultTile is the tile where memory allows. It holds the common benchmark scenes whole.
	DefaultTile = 320
	// smallestTile still gives the filters something to work on.
	smallestTile = 8

	mostThreads = 4096
	usualMemory = 2 << 30
)

// Limits are what the user says of tiles, threads and memory. Zero or nil is automatic.
type Limits struct {
	Tile    int
	Overlap *int
	Threads int
	Memory  int64
}

// Validate reports the first limit that is wrong whatever the scene.
func (l Limits) Validate() error {
	widestOverlap := cmp.Or(l.Tile, DefaultTile) / 2
	switch {
	case l.Tile != 0 && l.Tile < smallestTile:
		return fault.Usage("tile is %d; use %d pixels or more", l.Tile, smallestTile)
	case l.Overlap != nil && (*l.Overlap < 0 || *l.Overlap > widestOverlap):
		return fault.Usage("overlap is %d; use 0 to half the tile, %d", *l.Overlap, widestOverlap)
	case l.Threads < 0 || l.Threads > mostThreads:
		return fault.Usage("threads is %d; use 1 to %d", l.Threads, mostThreads)
	case l.Memory < 0:
		return fault.Usage("memory is negative; give a size such as 2GiB")
	}
	return nil
}

// WithDefaults fills in the threads and the memory. The tile and overlap are left to NewPlan.
func (l Limits) WithDefaults() Limits {
	l.Threads = parallel.Threads(l.Threads)
	if l.Memory == 0 {
		l.Memory = DefaultMemory()
	}
	return l
}

// DefaultMemory is 2 GiB, or three quarters of a container's limit if that is less.
func DefaultMemory() int64 {
	limit, err := memlimit.FromCgroup()
	if err != nil || limit == 0 {
		return usualMemory
	}
	return int64(min(limit/4*3, usualMemory))
}
