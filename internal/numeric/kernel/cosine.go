package kernel

import (
	"math"

	"hsiclean/internal/numeric/linalg"
)

const (
	// BlockSize is the side of FilterBlocks' cosine transform.
	BlockSize = 8
	// FineStep is the usual distance between its blocks.
	FineStep = 2
	// CoarseStep is the other, and takes a quarter of the time.
	CoarseStep = 4
	// BlockBorder is the margin that lets blocks cover the edge pixels as often as any other.
	BlockBorder = BlockSize - FineStep
	// BlockMaps is how many maps it filters at once.
	BlockMaps = 16
	// BlockScratch is the scratch that it needs for each column.
	BlockScratch = 9 * BlockMaps
)

// hardThreshold is in noise variances: 2.7 deviations.
const hardThreshold = 2.7 * 2.7

// CosineBasis returns the orthonormal DCT-II basis, with one row for each frequency.
func CosineBasis(size int) Matrix {
	basis := linalg.New(size, size)
	for k := range size {
		norm := math.Sqrt(float64(min(k+1, 2)) / float64(size))
		for i := range size {
			phase := math.Pi * float64(k*(2*i+1)) / float64(2*size)
			basis.Row(k)[i] = float32(math.Cos(phase) * norm)
		}
	}
	return basis
}

// blockCosines is an array, so that the transform needs no bounds checks.
var blockCosines = block(CosineBasis(BlockSize).Data)

type block [BlockSize * BlockSize]float32

// transform applies the cosine transform, or its inverse, along both axes.
func (b *block) transform(inverse bool) {
	for range 2 {
		var turned block
		for k := range BlockSize {
			for i := range BlockSize {
				weight := blockCosines[k*BlockSize+i]
				if inverse {
					weight = blockCosines[i*BlockSize+k]
				}
				for row := range BlockSize {
					turned[k*BlockSize+row] += weight * b[row*BlockSize+i]
				}
			}
		}
		*b = turned
	}
}

// BlockFilter is a job for FilterBlocks. In its matrices each pixel holds Depth maps side by side.
type BlockFilter struct {
	Out Matrix
	// Noisy and Pilot hold the same pixels, made up to whole FineSteps, with a BlockBorder all round.
	Noisy, Pilot Matrix
	// The maps from First are filtered, in blocks that lie Step apart.
	Depth, First, Step int
	// Noise is each coefficient's variance.
	Noise   *[BlockSize * BlockSize]float32
	Scratch []float32
}

// FilterBlocks filters overlapping blocks. With an empty pilot it drops the cosine coefficients that noise
// explains; with one, it applies the pilot's Wiener gain. A pixel becomes the mean of its blocks, weighted by
// how little noise they keep.
func FilterBlocks(f *BlockFilter) {
	if active != portable {
		filterBlocksVector(f)
		return
	}
	rows, columns := f.Out.Rows, f.Out.Cols/f.Depth
	sums := linalg.New(rows+2*BlockSize, columns+2*BlockSize)
	weights := linalg.New(sums.Rows, sums.Cols)
	for k := f.First; k < f.First+BlockMaps; k++ {
		clear(sums.Data)
		clear(weights.Data)
		for top := 0; top < BlockBorder+rows; top += f.Step {
			for left := 0; left < BlockBorder+columns; left += f.Step {
				values, weight := f.filterBlock(top, left*f.Depth+k)
				for i, v := range values {
					at := (top+i/BlockSize)*sums.Stride + left + i%BlockSize
					sums.Data[at] += v * weight
					weights.Data[at] += weight
				}
			}
		}
		for row := range rows {
			for x := range columns {
				at := (row+BlockBorder)*sums.Stride + x + BlockBorder
				f.Out.Row(row)[x*f.Depth+k] = sums.Data[at] / weights.Data[at]
			}
		}
	}
}

func (f *BlockFilter) filterBlock(top, start int) (values block, weight float32) {
	read := func(m Matrix) (b block) {
		for i := range b {
			b[i] = m.Data[(top+i/BlockSize)*m.Stride+start+i%BlockSize*f.Depth]
		}
		b.transform(false)
		return b
	}
	values = read(f.Noisy)
	guide := values
	if f.Pilot.Rows > 0 {
		guide = read(f.Pilot)
	}
	kept := float32(1)
	for i := 1; i < len(values); i++ {
		power, gain := guide[i]*guide[i], float32(0)
		if f.Pilot.Rows > 0 {
			gain = power / (power + f.Noise[i])
		} else if power > hardThreshold*f.Noise[i] {
			gain = 1
		}
		values[i] *= gain
		kept += gain * gain
	}
	values.transform(true)
	return values, 1 / kept
}
