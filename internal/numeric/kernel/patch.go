package kernel

import (
	"math"

	"hsiclean/internal/numeric/linalg"
)

// The side of FilterBlocks' cosine transform, and the distance between its blocks.
const (
	BlockSize = 8
	BlockStep = 2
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

// FilterBlocks filters the blocks along a strip of BlockSize rows, in which each pixel holds
// `depth` maps side by side; depth is a multiple of 16. With an empty pilot it drops the cosine
// coefficients that noise explains; with one, it applies the pilot's Wiener gain. Noise is each
// coefficient's variance. Results are added to sum, weighted by how little noise they keep,
// and the weights to `weight`.
func FilterBlocks(sum, weight, noisy, pilot Matrix, depth int, noise *[BlockSize * BlockSize]float32) {
	if active != portable {
		filterBlocksVector(sum, weight, noisy, pilot, depth, noise)
		return
	}
	for left := 0; left+BlockSize*depth <= noisy.Cols; left += BlockStep * depth {
		for start := left; start < left+depth; start++ {
			at := func(m Matrix, i int) *float32 { return &m.Data[i/BlockSize*m.Stride+start+i%BlockSize*depth] }
			read := func(m Matrix) (b block) {
				for i := range b {
					b[i] = *at(m, i)
				}
				b.transform(false)
				return b
			}
			values := read(noisy)
			guide := values
			if pilot.Rows > 0 {
				guide = read(pilot)
			}
			kept := float32(1)
			for i := 1; i < len(values); i++ {
				power, gain := guide[i]*guide[i], float32(0)
				if pilot.Rows > 0 {
					gain = power / (power + noise[i])
				} else if power > hardThreshold*noise[i] {
					gain = 1
				}
				values[i] *= gain
				kept += gain * gain
			}
			values.transform(true)
			for i, v := range values {
				*at(sum, i) += v / kept
				*at(weight, i) += 1 / kept
			}
		}
	}
}

// nearestSteps of bisection on a float's bits pin a distance to 1 part in 128.
const nearestSteps = 15

// Nearest lists the `count` columns of features, or a few less, that are closest to column
// `reference`, which comes first. Scratch needs one value a column.
func Nearest(found []int32, count int, features Matrix, reference int, scratch []float32) []int32 {
	if active != portable {
		return found[:nearestVector(found, count, features, reference, scratch)]
	}
	distances := scratch[:features.Cols]
	clear(distances)
	for k := range features.Rows {
		row := features.Row(k)
		for i, v := range row {
			distances[i] += (v - row[reference]) * (v - row[reference])
		}
	}
	var limit uint32
	for step := range nearestSteps {
		trial, within := limit|1<<(30-step), 0
		for _, d := range distances {
			if d < math.Float32frombits(trial) {
				within++
			}
		}
		if within <= count && trial < 0x7f800000 {
			limit = trial
		}
	}
	if limit == 0 { // more than `count` are identical
		limit = 0x00800000
	}
	found = append(found[:0], int32(reference))
	for i, d := range distances {
		if d < math.Float32frombits(limit) && i != reference && len(found) < count {
			found = append(found, int32(i))
		}
	}
	return found
}

// GatherCentred copies the listed rows of `from`, less their mean. Columns come in multiples of 16.
func GatherCentred(to, from Matrix, rows []int32) {
	if active != portable {
		gatherCentredVector(to, from, rows)
		return
	}
	for j := range to.Cols {
		var mean float32
		for _, row := range rows {
			mean += from.Row(int(row))[j]
		}
		mean /= float32(len(rows))
		for i, row := range rows {
			to.Row(i)[j] = from.Row(int(row))[j] - mean
		}
	}
}

// ScatterAdd adds row i of `from` to row rows[i] of `to`.
func ScatterAdd(to, from Matrix, rows []int32) {
	if active != portable {
		scatterAddVector(to, from, rows)
		return
	}
	for i, row := range rows {
		for j, v := range from.Row(i) {
			to.Row(int(row))[j] += v
		}
	}
}
