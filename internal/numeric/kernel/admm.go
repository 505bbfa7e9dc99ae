package kernel

import (
	"math"

	"hsiclean/cube"
)

// GradientStep holds the constants of the update of L and its dual, for penalties β and βnext.
//
// Both are functions of v = DZ - Λ3/β: L = soft(v) and Λ3 = -β clip(v). So only the dual is stored.
// It lies within ±λtv, where 16 bits resolve it as finely as float32 resolves the data.
type GradientStep struct {
	Threshold float32 // λtv/β
	Release   float32 // 1 + β/βnext
}

// dualSteps is the stored value of a dual at its bound.
const dualSteps = 32767

// ShrinkGradient updates the dual from the difference ahead-here, and sets flow = L + Λ3/βnext.
func ShrinkGradient(flow []float32, dual []int16, ahead, here []float32, s GradientStep) {
	if active != portable {
		shrinkGradientVector(flow, dual, ahead, here, s)
		return
	}
	unit, steps := s.Threshold/dualSteps, dualSteps/max(s.Threshold, 1e-30)
	for i := range flow {
		v := ahead[i] - here[i] + unit*float32(dual[i])
		dual[i] = int16(math.RoundToEven(float64(clip(v, s.Threshold) * steps)))
		flow[i] = v - s.Release*clip(v, s.Threshold)
	}
}

// ADMMRow is one image row of the paper's variables, each a bands-by-columns matrix.
type ADMMRow struct {
	Bands, Columns int

	Observed             []float32 // Y; NaN where missing
	Smooth               []float32 // Z
	LowRank              []float32 // G ×₃ C
	FlowAbove, FlowBelow []float32 // L + Λ3/β along rows, either side of this row

	Clean        []float32 // X
	Gaussian     []float32 // N; its dual Λ1 is always 2λn N
	DataTarget   []float32 // Y - S - N + Λ1/β
	SmoothTarget []float32 // X - Λ2/β
	RankTarget   []float32 // X + Λ4/β
	BandDual     []int16   // Λ3 along bands
	ColumnDual   []int16   // Λ3 along columns
	Right        []float32 // output: the right side of the next Z system; it may be LowRank
	Scratch      []float32 // 4*Columns+1 values

	Gradient                GradientStep
	OldOverNew, NewOverNext float32 // ratios of successive penalties
	SparseThreshold         float32 // λs/β
	DualNow, DualNext       float32 // 2λn/β and 2λn/βnext
}

// UpdateRow runs every element-wise update of one iteration in a single pass.
// It returns the squared norms of X's change and of X.
func UpdateRow(r *ADMMRow) (change, norm float32) {
	if active != portable {
		return updateRowVector(r)
	}
	n, end := r.Columns, (r.Bands-1)*r.Columns
	last, along := r.Scratch[:n], r.Scratch[3*n:4*n]
	ShrinkGradient(last, r.BandDual[end:], r.Smooth, r.Smooth[end:], r.Gradient)
	before := last
	for band := range r.Bands {
		start, after := band*n, last
		smooth := r.Smooth[start:]
		if start != end {
			after = r.Scratch[(1+band%2)*n:][:n]
			ShrinkGradient(after, r.BandDual[start:], smooth[n:], smooth, r.Gradient)
		}
		ShrinkGradient(along[:n-1], r.ColumnDual[start:], smooth[1:], smooth, r.Gradient)
		ShrinkGradient(along[n-1:], r.ColumnDual[start+n-1:], smooth, smooth[n-1:], r.Gradient)
		left := along[n-1]
		for column := range n {
			i := start + column
			old := r.Clean[i]
			r.updateClean(i)
			r.updateNoise(i)
			r.Right[i] = r.SmoothTarget[i] + before[column] - after[column] + r.FlowAbove[i] - r.FlowBelow[i] + left - along[column]
			left = along[column]
			change += (r.Clean[i] - old) * (r.Clean[i] - old)
			norm += r.Clean[i] * r.Clean[i]
		}
		before = after
	}
	return change, norm
}

// updateClean is the update of X, with the ascent of the duals Λ2 and Λ4.
func (r *ADMMRow) updateClean(i int) {
	smoothDual := r.OldOverNew * (r.Smooth[i] - r.SmoothTarget[i])
	rankDual := r.RankTarget[i] - r.Clean[i]
	x := (r.DataTarget[i] + r.Smooth[i] + r.LowRank[i] + smoothDual - rankDual) / 3
	r.Clean[i] = x
	r.SmoothTarget[i] = x - smoothDual
	r.RankTarget[i] = x + r.NewOverNext*(rankDual+x-r.LowRank[i])
}

// updateNoise is the update of S and N, with the ascent of Λ1. At a missing sample S is free
// of cost, so nothing pulls X.
func (r *ADMMRow) updateNoise(i int) {
	y, x := r.Observed[i], r.Clean[i]
	if cube.Missing(y) {
		r.Gaussian[i], r.DataTarget[i] = 0, x
		return
	}
	misfit := y - x + (r.DualNow-1)*r.Gaussian[i]
	dense := clip(misfit, r.SparseThreshold)
	sparse := misfit - dense
	r.Gaussian[i] = (dense + r.Gaussian[i]) / (1 + r.DualNow)
	r.DataTarget[i] = y - sparse + (r.DualNext-1)*r.Gaussian[i]
}

// cyclicWarmUp is how many rows a recursion needs to forget its start: the decay is at most
// 0.382, whose 20th power is below float32's precision.
const cyclicWarmUp = 20

// SolveCyclic solves (d+1/d) z[i] - z[i-1] - z[i+1] = m[i] down each column of m, in place, with
// the rows wrapping around and d = decay[column]. The operator factors into one recursion each way.
// State needs one value a column.
func SolveCyclic(m Matrix, decay, state []float32) {
	if active != portable {
		solveCyclicVector(m, decay, state)
		return
	}
	for _, backward := range []bool{false, true} {
		clear(state[:m.Cols])
		for i := -cyclicWarmUp; i < m.Rows; i++ {
			at := (i%m.Rows + m.Rows) % m.Rows
			if backward {
				at = m.Rows - 1 - at
			}
			row := m.Row(at)
			for j := range row {
				state[j] = row[j] + decay[j]*state[j]
				if i >= 0 && backward {
					row[j] = state[j] * decay[j]
				} else if i >= 0 {
					row[j] = state[j]
				}
			}
		}
	}
}
