package hsiclean

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"hsiclean/adaptive"
	"hsiclean/internal/app/report"
	"hsiclean/srlrtr"
	"hsiclean/tiling"
)

const (
	// processMemory is what GDAL's libraries and the runtimes occupy before any work.
	processMemory = 88 << 20
	// heapSlack holds pieces of files in transit, and garbage that awaits collection.
	heapSlack = 24 << 20

	// When memory is short the tile shrinks, but below this it would cost quality.
	leanestTile = 80
)

// DefaultTile is the tile where memory allows. It holds the common benchmark scenes whole.
const DefaultTile = 320

// DefaultMemory is 2 GiB, or three quarters of a container's limit if that is less.
func DefaultMemory() int64 {
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 {
		return int64(min(limit/4*3, 2<<30))
	}
	return 2 << 30
}

// HeapLimit is the part of a memory budget that is left for Go's heap.
func HeapLimit(memory int64) int64 { return max(memory-processMemory, heapSlack) }

// MemoryError says that a job does not fit in Options.Memory.
type MemoryError struct {
	File string
	// Budget and Needed are in bytes.
	Budget, Needed int64
}

func (e *MemoryError) Error() string {
	needed := (e.Needed + 1<<20 - 1) >> 20
	return fmt.Sprintf("%s needs %d MiB of memory, but the budget is %s; give --memory %dMiB, or use fewer --bands or a smaller --tile or --window",
		e.File, needed, humanize.IBytes(uint64(e.Budget)), needed)
}

// plan is how a scene is cut up, and how many tiles are solved at once.
type plan struct {
	layout           tiling.Layout
	tile, overlap    int
	workers, threads int // threads are each worker's
}

// makePlan chooses the tile from the budget alone, so that the output does not depend on the threads.
func (j *job) makePlan(bands int) (p plan, err error) {
	allBands, rows, columns := j.source.Size()
	reading, kept := j.source.Memory()
	fixed := max(reading, kept+j.output.Memory())
	if j.report != nil {
		fixed = max(fixed, kept+report.Memory(allBands))
	}
	needs := func(workers, threads int) int64 {
		return processMemory + heapSlack + max(fixed, kept+j.solvingMemory(p.layout, bands, workers, threads))
	}
	for p.tile = cmp.Or(j.Tile, DefaultTile); ; p.tile = max(p.tile*4/5, leanestTile) {
		if p.overlap = tiling.DefaultOverlap(p.tile); j.Overlap != nil {
			p.overlap = min(*j.Overlap, p.tile/2)
		}
		if p.layout, err = tiling.NewLayout(rows, columns, p.tile, p.overlap); err != nil {
			return p, err
		}
		if needs(1, 1) <= j.Memory {
			break
		}
		if j.Tile != 0 || p.tile == leanestTile {
			return p, &MemoryError{j.name, j.Memory, needs(1, 1)}
		}
	}
	// Several tiles at once overlap reading with solving, if there are enough to keep all busy to the end.
	for p.workers = max(1, min(j.Threads, p.layout.Count()/4)); ; p.workers-- {
		p.threads = (j.Threads + p.workers - 1) / p.workers
		if j.Threads >= runtime.NumCPU() {
			p.threads = min(j.Threads, 2*p.threads) // to fill the core of a worker that waits its turn
		}
		if p.workers == 1 || needs(p.workers, p.threads) <= j.Memory {
			break
		}
	}
	for p.threads > 1 && needs(p.workers, p.threads) > j.Memory {
		p.threads--
	}
	return p, nil
}

func (j *job) solvingMemory(layout tiling.Layout, bands, workers, threads int) int64 {
	rows, columns := layout.Largest()
	transit := int64(threads) << 21
	switch j.method() {
	case SRLRTR:
		total := layout.Memory(bands, workers) + int64(workers)*(transit+srlrtr.Memory(bands, rows, columns, threads))
		if w := surveySize(j.whole()); sharesSpectra(layout) {
			return max(total, 4*int64(bands)*int64(w.Width*w.Height+j.whole().Width)+srlrtr.Memory(bands, w.Height, w.Width, threads))
		}
		return total
	case Adaptive:
		each := adaptive.Memory(bands, rows, columns, threads, j.Adaptive)
		total := layout.Memory(bands, workers) + int64(workers)*(transit+each)
		if w := surveySize(j.whole()); layout.Count() > 1 {
			total += 4*int64(bands*w.Width*w.Height) + max(0, adaptive.Memory(bands, w.Height, w.Width, threads, j.Adaptive)-each)
		}
		return total
	}
	return transit
}
