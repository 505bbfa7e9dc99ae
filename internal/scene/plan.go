package scene

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/dustin/go-humanize"

	"hsiclean/tiling"
)

const (
	// ProcessMemory is what the libraries and runtimes occupy before any work. Every budget counts
	// it, with GDAL or without, so that one budget picks one tile for any reader.
	ProcessMemory = 88 << 20
	// HeapSlack holds pieces of files in transit, and garbage that awaits collection.
	HeapSlack = 24 << 20
	// transitMemory is what each thread holds while it reads or writes a window.
	transitMemory = 2 << 20

	// pixelsInFillByte is for the map of undeclared fill, which has a bit for each pixel.
	pixelsInFillByte = 8

	// When memory is short the tile shrinks, but below this it would cost quality.
	leanestTile = 80
	// Plan.Room is halved, down to this, only if the leanest tile does not fit.
	leanestRoom = 8 << 20
	// Memory for more threads than this on one tile is better spent on another tile.
	usefulThreads = 4
)

// Plan is how a scene is cut up, and how many tiles are solved at once.
type Plan struct {
	Layout tiling.Layout
	// Tile and Overlap are the settings that give Layout.
	Tile, Overlap int
	// Threads are for work on the whole scene. Each of the Workers solves tiles with up to WorkerThreads.
	Threads, Workers, WorkerThreads int
	// Room is the most bytes that a method may spend on a model of the whole scene. It does not depend on the threads.
	Room int64
	// Spare is half of what the plan leaves of the budget, and is for the caller. Spending it must not change the result.
	Spare int64
}

// threadsFor gives a tile its share of the threads. The last tiles also get those of the workers that are ending.
func (p Plan) threadsFor(tile int) int {
	if tile >= p.Layout.Count()-p.Workers {
		return p.WorkerThreads
	}
	return min(p.WorkerThreads, shareThreads(p.Threads, p.Workers))
}

// Reclaim frees, for the tiles, the bytes that measuring has finished with. They may not fit in the same pages,
// so those go back to the system, unless the budget allows for both. Fresh pages are slow.
func (p Plan) Reclaim(bytes int64) {
	if bytes <= p.Spare {
		runtime.GC()
	} else {
		debug.FreeOSMemory()
	}
}

// TileMemory is how many bytes the workers hold in all, if the solver of each needs `solver` bytes.
func (p Plan) TileMemory(bands int, solver int64) int64 {
	transit := int64(p.WorkerThreads) * transitMemory
	rows, columns := p.Layout.Largest()
	flags := int64(bands) * int64(rows) * int64(columns)
	return p.Layout.Memory(bands, p.Workers) + int64(p.Workers)*(transit+flags+solver)
}

// Overhead is the memory, in bytes, that the caller takes out of the same budget.
type Overhead struct {
	// During is held while tiles are solved.
	During int64
	// Peak is the most that is held before or after.
	Peak int64
}

// BudgetError says that not even the leanest plan fits in Limits.Memory.
type BudgetError struct {
	// Budget and Needed are in bytes.
	Budget, Needed int64
}

// NeededMiB rounds up, so that it is enough.
func (e *BudgetError) NeededMiB() int64 { return (e.Needed + 1<<20 - 1) >> 20 }

func (e *BudgetError) Error() string {
	return fmt.Sprintf("needs %d MiB of memory, but the budget is %s", e.NeededMiB(), humanize.IBytes(uint64(e.Budget)))
}

// NewPlan chooses the tile from the budget alone, so that the output does not depend on the threads.
func NewPlan(method Method, size Size, limits Limits, overhead Overhead) (Plan, error) {
	limits = limits.WithDefaults()
	fillMap := int64(size.Pixels()) / pixelsInFillByte
	needs := func(p Plan) int64 {
		return ProcessMemory + HeapSlack + fillMap + max(overhead.Peak, overhead.During+method.Memory(size, p))
	}
	for room := max(limits.Memory/2, leanestRoom); ; room = max(room/2, leanestRoom) {
		plan, err := chooseTile(size, limits, room, needs)
		if err == nil {
			return chooseWorkers(plan, limits.Memory, needs), nil
		}
		if room == leanestRoom {
			return Plan{}, err
		}
	}
}

// chooseTile shrinks the tile by fifths until one worker with one thread fits.
func chooseTile(size Size, limits Limits, room int64, needs func(Plan) int64) (Plan, error) {
	tile := cmp.Or(limits.Tile, DefaultTile)
	for {
		overlap := tiling.DefaultOverlap(tile)
		if limits.Overlap != nil {
			overlap = min(*limits.Overlap, tile/2)
		}
		layout, err := tiling.NewLayout(size.Rows, size.Columns, tile, overlap)
		if err != nil {
			return Plan{}, err
		}
		plan := Plan{Layout: layout, Tile: tile, Overlap: overlap, Threads: limits.Threads, Workers: 1, WorkerThreads: 1, Room: room}
		needed := needs(plan)
		if needed <= limits.Memory {
			return plan, nil
		}
		if limits.Tile != 0 || tile == leanestTile {
			return Plan{}, &BudgetError{Budget: limits.Memory, Needed: needed}
		}
		tile = max(tile*4/5, leanestTile)
	}
}

// chooseWorkers takes as many as fit, because parts of a tile's work have only one thread.
func chooseWorkers(plan Plan, budget int64, needs func(Plan) int64) Plan {
	plan.Workers = min(plan.Threads, plan.Layout.Count())
	plan.WorkerThreads = min(shareThreads(plan.Threads, plan.Workers), usefulThreads)
	for plan.Workers > 1 && needs(plan) > budget {
		plan.Workers--
		plan.WorkerThreads = min(shareThreads(plan.Threads, plan.Workers), usefulThreads)
	}
	plan.WorkerThreads = shareThreads(plan.Threads, plan.Workers)
	if plan.Threads >= runtime.NumCPU() { // so the extra threads take no core that was meant for others
		plan.WorkerThreads = min(plan.Threads, 2*plan.WorkerThreads)
	}
	for plan.WorkerThreads > 1 && needs(plan) > budget {
		plan.WorkerThreads--
	}
	plan.Spare = (budget - needs(plan)) / 2
	return plan
}

func shareThreads(threads, workers int) int { return (threads + workers - 1) / workers }
