package kernel

import "math"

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

// ScatterAdd adds a multiple of row i of `from` to row rows[i] of `to`.
func ScatterAdd(to Matrix, factor float32, from Matrix, rows []int32) {
	if active != portable {
		scatterAddVector(to, factor, from, rows)
		return
	}
	for i, row := range rows {
		for j, v := range from.Row(i) {
			to.Row(int(row))[j] += factor * v
		}
	}
}
