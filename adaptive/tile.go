package adaptive

import (
	"context"
	"sync/atomic"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// tile is the state of one solve. Model values are in each band's standard units; see kernel.Band.
type tile struct {
	*Solver
	ctx     context.Context
	options Options
	threads int
	scene   *Scene

	// given is the caller's cube. Observed is the same, or its transpose where stripes run along rows.
	given, observed *cube.Cube
	// cleaned is the observation less its stripes, with outliers filled in from the model.
	cleaned *cube.Cube
	void    []bool // pixels with no usable sample
	pixels  int    // pixels with any valid sample

	bands      []kernel.Band
	facts      []bandFacts
	typical    float32 // a pixel's usual misfit
	moments    moments
	spectra    spectra
	stripes    stripes
	neighbours correlation

	noisy, pilot, spare maps
	result              Result
}

// workMemory holds the large arrays from one solve to the next.
type workMemory struct {
	cleaned, sample, lines, grams, bins []float32
	maps                                [3][]float32
	eigen                               []float64
}

// worker is one thread's scratch.
type worker struct{ model, maps, scratch, patches, gram []float32 }

// Memory is about how many bytes a Solver needs for a cube of this size, besides the cube.
func Memory(bands, rows, columns, threads int, o Options) int64 {
	b, side, pixels := int64(bands), int64(max(rows, columns)), int64(rows+2*border+1)*int64(columns+2*border+1)
	depth := int64(mapDepth(min(bands, max(o.Rank, mostSpectra+mostFaint))))
	lines := 3 * chunks * mostPhases * b * int64(rows+columns)
	shared := b*pixels*17/16 + b*sampleSize + 3*depth*pixels + lines + (chunks+24)*b*b + 2*evidenceBands*pixels
	// About ten shared buffers and three of each thread are rounded up to huge pages.
	return int64(10+3*threads)*buffer.HugePage/2 + 4*(shared+int64(threads)*(6*b*side+2*(slabRows+2*kernel.BlockSize)*(side+2*border+1)*depth+1<<20))
}

func (t *tile) each(n int, body func(w *worker, index int)) {
	parallel.For(t.threads, n, func(worker, index int) { body(&t.workers[worker], index) })
}

func rowOf(c *cube.Cube, row int) linalg.Matrix { return linalg.Dense(c.Bands, c.Columns, c.Row(row)) }

// sized views reusable memory as a matrix.
func sized(memory *[]float32, rows, cols int) linalg.Matrix {
	*memory = buffer.Sized(*memory, rows*cols)
	return linalg.Dense(rows, cols, *memory)
}

func zeroed(memory *[]float32, rows, cols int) linalg.Matrix {
	*memory = buffer.Zeroed(*memory, rows*cols)
	return linalg.Dense(rows, cols, *memory)
}

func (t *tile) countPixels() {
	c := t.observed
	var pixels atomic.Int64
	t.void = make([]bool, c.Rows*c.Columns)
	t.each(c.Rows, func(_ *worker, row int) {
		void, unseen := t.void[row*c.Columns:][:c.Columns], c.Columns
		for i := range void {
			void[i] = true
		}
		for band := 0; band < c.Bands && unseen > 0; band++ {
			line := c.Line(band, row)
			if band > 0 && string(buffer.Bytes(line)) == string(buffer.Bytes(c.Line(band-1, row))) {
				continue
			}
			for i, v := range line {
				if void[i] && !cube.Missing(v) {
					void[i] = false
					unseen--
				}
			}
		}
		pixels.Add(int64(c.Columns - unseen))
	})
	t.pixels = int(pixels.Load())
}

// turn transposes the observation, so that stripes run down the columns, or turns it back.
// The cleaned cube is lost: the two swap their memory.
func (t *tile) turn() {
	from := t.observed
	to := &cube.Cube{Bands: from.Bands, Rows: from.Columns, Columns: from.Rows, Data: t.cleaned.Data}
	plane := func(c *cube.Cube, band int) linalg.Matrix {
		return linalg.Dense(c.Rows, c.Bands*c.Columns, c.Data).Block(0, band*c.Columns, c.Rows, c.Columns)
	}
	t.each(from.Bands, func(_ *worker, band int) { kernel.Transpose(plane(to, band), plane(from, band)) })
	t.observed, t.cleaned = to, &cube.Cube{Bands: to.Bands, Rows: to.Rows, Columns: to.Columns, Data: from.Data}
}

func (t *tile) isTurned() bool { return &t.observed.Data[0] != &t.given.Data[0] }
