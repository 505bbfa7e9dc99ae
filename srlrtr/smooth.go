package srlrtr

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// smoothSystem solves the Z update, (I + DᵀD) Z = right side, at any size.
//
// The paper uses a 3-D FFT, which is slow at prime lengths and walks memory three times. Here the band
// and column axes are transformed one image row at a time, in cache. That leaves a cyclic tridiagonal
// system down the rows for each pair of frequencies.
type smoothSystem struct {
	bands, columns           int
	alongBands, alongColumns *kernel.WavePlan
	// decay is that of each system's inverse, in the order of the transformed rows.
	decay []float32
}

// waveMargin is how far the inverse of I + DᵀD reaches: it falls by 0.382 or more a step,
// so by 100 dB in 12.
const waveMargin = 12

// wholeVectors rounds a stride up, so that every row starts on a cache line.
func wholeVectors(n int) int { return (n + 15) &^ 15 }

// panel band frequencies go through the column transform together, and lie together in memory.
const panel = 32

// waveStride is the distance between image rows of the transformed array.
func waveStride(bands, columns int) int {
	return (kernel.WaveCount(bands, waveMargin)+panel-1)/panel*panel*kernel.WaveCount(columns, waveMargin) + stagger
}

func (z *smoothSystem) plan(bands, columns int) {
	if z.bands == bands && z.columns == columns {
		return
	}
	*z = smoothSystem{
		bands:        bands,
		columns:      columns,
		alongBands:   kernel.NewWavePlan(bands, waveMargin),
		alongColumns: kernel.NewWavePlan(columns, waveMargin),
	}
	eigenvalue := func(k, size int) float64 { return 2 - 2*math.Cos(2*math.Pi*float64(k)/float64(size)) }
	for first := 0; first < z.alongBands.Size; first += panel {
		for i := range z.alongColumns.Size * panel {
			diagonal := 3 + eigenvalue(i/panel, z.alongColumns.Size) + eigenvalue(first+i%panel, z.alongBands.Size)
			z.decay = append(z.decay, float32(2/(diagonal+math.Sqrt(diagonal*diagonal-4))))
		}
	}
}

func (z *smoothSystem) scratchSize() int {
	return (wholeVectors(z.columns)+16)*z.alongBands.Size + panel*z.columns + max(z.alongBands.Scratch(), z.alongColumns.Scratch())
}

// views splits scratch into an image row transformed along bands, one transposed panel of that, and the rest.
func (z *smoothSystem) views(scratch []float32) (half, turned linalg.Matrix, rest []float32) {
	// A stride of a power of two would map a whole column to a few cache sets.
	half = linalg.Dense(z.alongBands.Size, wholeVectors(z.columns)|16, scratch)
	turned = linalg.Dense(z.columns, panel, scratch[len(half.Data):])
	return half.Block(0, 0, half.Rows, z.columns), turned, scratch[len(half.Data)+len(turned.Data):]
}

func (z *smoothSystem) eachPanel(waves []float32, row int, visit func(first, count int, waves linalg.Matrix)) {
	size := z.alongColumns.Size
	waves = waves[row*waveStride(z.bands, z.columns):]
	for first := 0; first < z.alongBands.Size; first += panel {
		count := min(panel, z.alongBands.Size-first)
		visit(first, count, linalg.Dense(size, panel, waves[first*size:]).Block(0, 0, size, count))
	}
}

// toWaves transforms one image row.
func (z *smoothSystem) toWaves(waves []float32, row int, from linalg.Matrix, scratch []float32) {
	half, turned, rest := z.views(scratch)
	z.alongBands.Forward(half, from, rest)
	z.eachPanel(waves, row, func(first, count int, to linalg.Matrix) {
		kernel.Transpose(turned.Block(0, 0, z.columns, count), half.Block(first, 0, count, z.columns))
		z.alongColumns.Forward(to, turned, rest)
	})
}

// fromWaves undoes toWaves.
func (z *smoothSystem) fromWaves(to linalg.Matrix, waves []float32, row int, scratch []float32) {
	half, turned, rest := z.views(scratch)
	z.eachPanel(waves, row, func(first, count int, from linalg.Matrix) {
		part := turned.Block(0, 0, z.columns, count)
		z.alongColumns.Inverse(part, from, rest)
		kernel.Transpose(half.Block(first, 0, count, z.columns), part)
	})
	z.alongBands.Inverse(to, half, rest)
}

// stripWidth systems are solved side by side, few enough to stay in cache between the two recursions.
// One job takes several strips, so that it can fetch the next while it finishes the last.
const (
	stripWidth = 256
	jobWidth   = 8 * stripWidth
)

func (z *smoothSystem) jobs() int { return (len(z.decay) + jobWidth - 1) / jobWidth }

func (z *smoothSystem) solve(waves linalg.Matrix, job int) {
	state := make([]float32, stripWidth)
	end := min((job+1)*jobWidth, len(z.decay))
	for start := job * jobWidth; start < end; start += stripWidth {
		kernel.SolveCyclic(waves.Block(0, start, waves.Rows, min(stripWidth, end-start)), z.decay[start:], state)
	}
}
