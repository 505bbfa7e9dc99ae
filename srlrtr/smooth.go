package srlrtr

import (
	"math"

	"hsiclean/internal/kernel"
	"hsiclean/internal/linalg"
)

// smoothSystem solves the Z update, (I + DᵀD) Z = right side, exactly and at any size.
//
// The paper uses a 3-D FFT, which is slow at prime lengths. Here dense transforms diagonalise
// the band and column axes, one image row at a time and in cache. That leaves a cyclic
// tridiagonal system down the rows for each pair of frequencies.
type smoothSystem struct {
	bands, columns waveBasis
	decay          []float32 // of each tridiagonal system's inverse
}

// waveBasis holds the eigenvectors of the cyclic second difference. Each is even or odd about the
// middle of the axis, so on folded data the transform is two half-size products.
type waveBasis struct {
	halves      [2]waveHalf
	eigenvalues []float64
}

type waveHalf struct {
	start, size      int
	forward, inverse linalg.Matrix
}

func newWaveBasis(n int) waveBasis {
	basis := waveBasis{eigenvalues: make([]float64, n)}
	for odd := range 2 {
		start, size := odd*((n+1)/2), (n+1-odd)/2
		half := waveHalf{start, size, linalg.New(size, size), linalg.New(size, size)}
		for k := range size {
			frequency := k + odd
			angle, scale := 2*math.Pi*float64(frequency)/float64(n), math.Sqrt(2/float64(n))
			if frequency == 0 || 2*frequency == n {
				scale /= math.Sqrt2
			}
			basis.eigenvalues[start+k] = 2 - 2*math.Cos(angle)
			for j := range size {
				value := math.Cos(angle * (float64(j) + 0.5))
				if odd == 1 { // Fold stores differences back to front
					value = math.Sin(angle * (float64(size-1-j) + 0.5))
				}
				half.forward.Row(k)[j] = float32(scale * value)
			}
		}
		kernel.Transpose(half.inverse, half.forward)
		basis.halves[odd] = half
	}
	return basis
}

func (z *smoothSystem) plan(bands, columns int) {
	if len(z.bands.eigenvalues) == bands && len(z.columns.eigenvalues) == columns {
		return
	}
	*z = smoothSystem{newWaveBasis(bands), newWaveBasis(columns), make([]float32, 0, bands*columns)}
	for _, alongBands := range z.bands.eigenvalues {
		for _, alongColumns := range z.columns.eigenvalues {
			diagonal := 3 + alongBands + alongColumns
			z.decay = append(z.decay, float32(2/(diagonal+math.Sqrt(diagonal*diagonal-4))))
		}
	}
}

// toWaves transforms one image row. It destroys `from`.
func (z *smoothSystem) toWaves(to, from, scratch linalg.Matrix) {
	kernel.Fold(from)
	for _, h := range z.bands.halves {
		kernel.Mul(scratch.Block(h.start, 0, h.size, to.Cols), linalg.AsIs, h.forward, from.Block(h.start, 0, h.size, to.Cols))
	}
	for _, h := range z.columns.halves {
		kernel.Mul(to.Block(0, h.start, to.Rows, h.size), linalg.AsIs, scratch.Block(0, h.start, to.Rows, h.size), h.inverse)
	}
}

// fromWaves undoes toWaves.
func (z *smoothSystem) fromWaves(to, from, scratch linalg.Matrix) {
	for _, h := range z.columns.halves {
		kernel.Mul(scratch.Block(0, h.start, to.Rows, h.size), linalg.AsIs, from.Block(0, h.start, to.Rows, h.size), h.forward)
	}
	for _, h := range z.bands.halves {
		kernel.Mul(to.Block(h.start, 0, h.size, to.Cols), linalg.AsIs, h.inverse, scratch.Block(h.start, 0, h.size, to.Cols))
	}
	kernel.Fold(to)
}

// stripWidth systems are solved side by side, few enough to stay in cache between the two recursions.
const stripWidth = 496

func (z *smoothSystem) strips() int { return (len(z.decay) + stripWidth - 1) / stripWidth }

func (z *smoothSystem) solveStrip(waves linalg.Matrix, strip int) {
	start := strip * stripWidth
	width := min(stripWidth, waves.Cols-start)
	kernel.SolveCyclic(waves.Block(0, start, waves.Rows, width), z.decay[start:], make([]float32, width))
}
