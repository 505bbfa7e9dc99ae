package report

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"sync"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/scene"
)

// The kinds of sample that are counted are the flags, in the order of their bits, and then the missing ones.
const (
	flagKinds   = 6
	missingKind = flagKinds
)

// Tally reduces the uncertainty and the flags while the tiles are solved. Its sums are exact, so the order
// in which tiles finish does not show in them. It takes under 4 MiB, and 400 bytes a band.
type Tally struct {
	grid grid
	// bands are all the scene's.
	bands []bandTally
	// cellCounts has the samples of each kind in each cell.
	cellCounts [][flagKinds + 1]atomic.Uint32
	// logSums and logCounts are of the uncertainties in each cell's first pixel.
	logSums   []float32
	logCounts []int32
}

type bandTally struct {
	mutex     sync.Mutex
	variances big.Float
	// known counts the samples that have an uncertainty.
	known  int
	counts [flagKinds + 1]atomic.Int64
}

// exactBits spans the squares of all float32 values, their float64 digits, and any number of them.
const exactBits = 768

// NewTally is for a scene of that size.
func NewTally(size scene.Size) *Tally {
	g := newGrid(size.Rows, size.Columns)
	t := &Tally{grid: g, bands: make([]bandTally, size.Bands), cellCounts: make([][flagKinds + 1]atomic.Uint32, g.cells())}
	t.logSums, t.logCounts = make([]float32, g.cells()), make([]int32, g.cells())
	for band := range t.bands {
		t.bands[band].variances.SetPrec(exactBits)
	}
	return t
}

// AddUncertainty is a scene.Layer.
func (t *Tally) AddUncertainty(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []float32)) error {
	lines := linesFor[float32](threads, w)
	parallel.For(threads, len(bands), func(worker, band int) {
		var squares float64
		known := 0
		for row := w.Y; row < w.Y+w.Height; row++ {
			fill(band, row, w.X, lines[worker])
			for _, deviation := range lines[worker] {
				if deviation <= math.MaxFloat32 {
					squares += float64(deviation) * float64(deviation)
					known++
				}
			}
		}
		t.bands[bands[band]].addVariances(squares, known)
	})
	step := t.grid.step
	top, left := pieces(w.Y, step), pieces(w.X, step)
	parallel.For(threads, pieces(w.Y+w.Height, step)-top, func(worker, i int) {
		row := (top + i) * step
		for band := range bands {
			fill(band, row, w.X, lines[worker])
			t.addLogarithms(t.grid.cellAt(row, left*step), lines[worker][min(left*step-w.X, w.Width):])
		}
	})
	return ctx.Err()
}

func linesFor[T any](threads int, w cube.Window) [][]T {
	lines := make([][]T, max(threads, 1))
	for worker := range lines {
		lines[worker] = make([]T, w.Width)
	}
	return lines
}

func (b *bandTally) addVariances(sum float64, count int) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.variances.Add(&b.variances, big.NewFloat(sum))
	b.known += count
}

// addLogarithms takes a line that starts at the first pixel of a cell. That pixel lies in one tile only, so it needs no lock.
func (t *Tally) addLogarithms(cell int, line []float32) {
	for x := 0; x < len(line); x, cell = x+t.grid.step, cell+1 {
		if line[x] > 0 && line[x] <= math.MaxFloat32 {
			t.logSums[cell] += float32(math.Log(float64(line[x])))
			t.logCounts[cell]++
		}
	}
}

// AddFlags is a scene.Layer.
func (t *Tally) AddFlags(ctx context.Context, w cube.Window, bands []int, threads int, fill func(band, row, column int, line []cube.Flag)) error {
	lines := linesFor[cube.Flag](threads, w)
	parallel.For(threads, len(bands), func(worker, band int) {
		for row := w.Y; row < w.Y+w.Height; row++ {
			clear(lines[worker])
			fill(band, row, w.X, lines[worker])
			t.countLine(bands[band], row, w.X, lines[worker])
		}
	})
	return ctx.Err()
}

// countLine takes a run of like samples in one cell at a time.
func (t *Tally) countLine(band, row, column int, line []cube.Flag) {
	for from := 0; from < len(line); from++ {
		flag := line[from]
		if flag == 0 {
			continue
		}
		cell := t.grid.cellAt(row, column+from)
		cellEnd := min(len(line), from+t.grid.step-(column+from)%t.grid.step)
		run := 1
		for from+1 < cellEnd && line[from+1] == flag {
			from++
			run++
		}
		kinds := uint8(flag) & (1<<flagKinds - 1)
		if flag == cube.NoSample {
			kinds = 1 << missingKind
		}
		for ; kinds != 0; kinds &= kinds - 1 {
			kind := bits.TrailingZeros8(kinds)
			t.cellCounts[cell][kind].Add(uint32(run))
			t.bands[band].counts[kind].Add(int64(run))
		}
	}
}

// variance is the mean of a band's, or NaN if it has no uncertainty.
func (t *Tally) variance(band int) float64 {
	sum, _ := t.bands[band].variances.Float64()
	return sum / float64(t.bands[band].known)
}

// shares are those of the samples of some bands that have each flag, by its name.
func (t *Tally) shares(bands ...int) map[string]float64 {
	var counts [flagKinds + 1]int64
	for _, band := range bands {
		for kind := range counts {
			counts[kind] += t.bands[band].counts[kind].Load()
		}
	}
	present := int64(len(bands))*int64(t.grid.sceneRows)*int64(t.grid.sceneColumns) - counts[missingKind]
	shares := map[string]float64{}
	for kind, name := range flagNames {
		shares[name] = float64(counts[kind]) / float64(max(present, 1))
	}
	return shares
}

// flagMap has the percentage of each cell's samples, in so many bands, that have one flag.
func (t *Tally) flagMap(kind, bands int) *cube.Cube {
	m := cube.New(1, t.grid.rows, t.grid.columns)
	for cell := range m.Data {
		present := bands*t.grid.pixelsIn(cell) - int(t.cellCounts[cell][missingKind].Load())
		m.Data[cell] = 100 * float32(t.cellCounts[cell][kind].Load()) / float32(present)
	}
	return m
}

// uncertaintyMap has the geometric mean over the bands, which no one band rules, over the given deviation.
// A pixel that lacks many bands is left out, because its mean would be of other bands than its neighbours'.
func (t *Tally) uncertaintyMap(over float64) *cube.Cube {
	m := cube.New(1, t.grid.rows, t.grid.columns)
	var counts []float64
	for _, count := range t.logCounts {
		if count > 0 {
			counts = append(counts, float64(count))
		}
	}
	fewest := 0.9 * median(counts)
	for cell, count := range t.logCounts {
		m.Data[cell] = float32(math.NaN())
		if number(count) >= fewest {
			m.Data[cell] = float32(math.Exp(float64(t.logSums[cell])/float64(count)) / over)
		}
	}
	return m
}
