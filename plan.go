package hsiclean

import (
	"errors"
	"fmt"

	"hsiclean/internal/app/report"
	"hsiclean/internal/scene"
)

// DefaultTile is the tile where memory allows. It holds the common benchmark scenes whole.
const DefaultTile = scene.DefaultTile

// DefaultMemory is 2 GiB, or three quarters of a container's limit if that is less.
func DefaultMemory() int64 { return scene.DefaultMemory() }

// HeapLimit is the part of a memory budget that is left for Go's heap.
func HeapLimit(memory int64) int64 { return max(memory-scene.ProcessMemory, scene.HeapSlack) }

// MemoryError says that a job does not fit in Options.Memory.
type MemoryError struct {
	File string
	// Budget and Needed are in bytes.
	Budget, Needed int64

	remedy string // for a caller that has no budget to raise
}

func (e *MemoryError) Error() string {
	short := &scene.BudgetError{Budget: e.Budget, Needed: e.Needed}
	if e.remedy != "" {
		return fmt.Sprintf("%s %v; %s", e.File, short, e.remedy)
	}
	return fmt.Sprintf("%s %v; give --memory %dMiB, or use fewer --bands or a smaller --window", e.File, short, short.NeededMiB())
}

// makePlan needs no samples: it plans for every band that is not known to be bad.
func makePlan(f *files, method scene.Method, limits scene.Limits, desmiles bool) (scene.Plan, error) {
	var size scene.Size
	_, size.Rows, size.Columns = f.source.Size()
	for _, band := range f.source.Bands() {
		if band.Good == nil || *band.Good {
			size.Bands++
		}
	}
	plan, err := scene.NewPlan(method, size, limits, f.overhead().WithKnown(size, f.known.calibration != nil, desmiles))
	return plan, asMemoryError(f.sourceName, err)
}

// asMemoryError leaves other errors as they are.
func asMemoryError(name string, err error) error {
	if short, tooSmall := errors.AsType[*scene.BudgetError](err); tooSmall {
		return &MemoryError{File: name, Budget: short.Budget, Needed: short.Needed}
	}
	return err
}

// overhead is what reading, writing and the report take from the budget.
func (f *files) overhead() scene.Overhead {
	reading, kept := f.source.Memory()
	readingMasks, keptMasks := f.known.memory()
	reading, kept = max(reading, kept+readingMasks), kept+keptMasks
	peak := max(reading, kept+f.finishingMemory())
	if f.report != nil {
		bands, _, _ := f.source.Size()
		peak = max(peak, kept+report.Memory(bands))
	}
	return scene.Overhead{During: kept, Peak: peak}
}
