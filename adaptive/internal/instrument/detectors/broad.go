package detectors

import (
	"math"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

// What a plume adds to the sums of its lines looks like their faults. But it is smooth across the lines, and faults
// are not. So the smooth part of each term can be left in the scene, at the price of a known share of its variance.
// That may be larger for the gains, which act only on a sample's distance from its line's mean.
const offsetsLeft, gainsLeft = 0.03, 0.3

// smoothAcross filters each row by the Gaussian that passes the given share of the variance of white noise.
func smoothAcross(m linalg.Matrix, share float64, l layout) linalg.Matrix {
	deviation := 1 / (2 * math.SqrtPi * share)
	reach := min(int(3*deviation), m.Cols-1)
	weights := linalg.Narrow(1, m.Cols, l.pixels).Data
	weighted, sums := linalg.New(m.Rows+1, m.Cols), linalg.New(m.Rows+1, m.Cols)
	kernel.AddWeighted(weighted.Top(m.Rows), m, weights)
	copy(weighted.Row(m.Rows), weights)
	for lag := -reach; lag <= reach; lag++ {
		tap := math.Exp(-math.Pow(float64(lag)/deviation, 2) / 2)
		count := m.Cols - max(lag, -lag)
		to := sums.Block(0, max(lag, 0), sums.Rows, count)
		kernel.Combine(to, 1, to, float32(tap), weighted.Block(0, max(-lag, 0), sums.Rows, count))
	}
	divideByWeights(sums)
	return sums.Top(m.Rows)
}

// leaveBroadOffsets takes their smooth part out. Explained is what the gains account for, which is no plume; or is empty.
func leaveBroadOffsets(offsets, explained linalg.Matrix, l layout) {
	rest := linalg.New(offsets.Rows, offsets.Cols)
	kernel.Add(rest, offsets)
	if explained.Rows > 0 {
		kernel.Combine(rest, 1, rest, -1, explained)
	}
	kernel.Combine(offsets, 1, offsets, -1, smoothAcross(rest, offsetsLeft, l))
}

func leaveBroadGains(gains linalg.Matrix, l layout) {
	for i, smooth := range smoothAcross(gains, gainsLeft, l).Data {
		if smooth > 0 { // far from any line with data it is not
			gains.Data[i] /= smooth
		}
	}
}
