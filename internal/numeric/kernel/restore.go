package kernel

import "hsiclean/cube"

// RestoreExtraRows are the rows of scratch that Restore needs beyond those for the bands.
const RestoreExtraRows = 5

// FeatureTaps smooth scores along the bands. Real spectral features survive that, and noise does not.
var FeatureTaps = [5]float32{1, 2, 2, 2, 1}

// Squared smoothed scores beyond which a sample, or on average a pixel, holds more than noise.
const featureThreshold, pixelThreshold = 20, 2.5

// Restore writes the result over the observed row, in the file's units, and leaves NaN as it is.
// The result is the model, plus whatever part of cleaned-model stands out from the noise, and at
// least the share `floor` of it. Scratch needs (2*bands+RestoreExtraRows)*columns values.
func Restore(observed, model, cleaned Matrix, bands []Band, floor float32, scratch []float32) {
	if active != portable {
		restoreVector(observed, model, cleaned, bands, floor, scratch)
		return
	}
	n := observed.Cols
	clear(scratch[:(2*len(bands)+RestoreExtraRows)*n])
	pixel, power, scores := scratch[:n], scratch[n:], scratch[(len(bands)+1)*n:]
	for b := range bands {
		for i, v := range cleaned.Row(b) {
			scores[(b+2)*n+i] = (v - model.Row(b)[i]) * bands[b].Precision
		}
	}
	for b := range bands {
		for i := range n {
			var smooth float32
			for k, tap := range FeatureTaps {
				smooth += tap * scores[(b+k)*n+i]
			}
			smooth *= bands[b].FeaturePrecision
			power[b*n+i] = smooth * smooth
			pixel[i] += smooth * smooth
		}
	}
	for b := range bands {
		out, fit := observed.Row(b), model.Row(b)
		for i, v := range cleaned.Row(b) {
			evidence := max(1, power[b*n+i]/featureThreshold, pixel[i]/(pixelThreshold*float32(len(bands))))
			kept := max(floor, 1-1/(evidence*evidence))
			if !cube.Missing(out[i]) {
				out[i] = (fit[i]+kept*(v-fit[i])/bands[b].Boost)/bands[b].Gain + bands[b].Centre
			}
		}
	}
}

// RepairScore is how many noise deviations a sample must be from the model before it can be taken for an impulse.
const RepairScore = 3

// Repair replaces the observed row's impulses and dead samples by the model, and subtracts the offsets from the
// others, which keep their noise. It leaves NaN.
func Repair(observed, model, cleaned, offsets Matrix, bands []Band) {
	if active != portable {
		repairVector(observed, model, cleaned, offsets, bands)
		return
	}
	for b := range observed.Rows {
		band, line := &bands[b], observed.Row(b)
		for i, v := range line {
			fit, offset := model.Row(b)[i], offsets.Row(b)[i]
			misfit := (v-band.Centre)*band.Gain - offset - fit
			isNear := abs(misfit)*band.Precision < RepairScore
			// The weighing moved an impulse most of the way to the model.
			isKept := isNear || (cleaned.Row(b)[i]-fit)/misfit > 0.5
			switch {
			case cube.Missing(v):
			case isKept && Usable(v):
				line[i] = v - offset/band.Gain
			default:
				line[i] = fit/band.Gain + band.Centre
			}
		}
	}
}

// Removed sets `to` to before - after - offsets, in deviations of the noise; or to 0 where that is not finite.
// The offsets are in standard units.
func Removed(to, before, after, offsets Matrix, bands []Band) {
	if active != portable {
		removedVector(to, before, after, offsets, bands)
		return
	}
	for b, band := range bands {
		out := to.Row(b)
		for i, v := range before.Row(b) {
			out[i] = ((v-after.Row(b)[i])*band.Gain - offsets.Row(b)[i]) * band.Precision
			if !Usable(out[i]) {
				out[i] = 0
			}
		}
	}
}

// PatchSumsRows of scratch, each a value longer than the matrices' rows, are enough for PatchSums.
const PatchSumsRows = 6

// PatchSums sums three rows of a cube over 3x3 pixels, and along the bands by FeatureTaps.
// No sample counts for more than the limit either way, and those beyond the edges count as zero.
func PatchSums(to Matrix, rows [3]Matrix, limit float32, scratch []float32) {
	if active != portable {
		patchSumsVector(to, rows, limit, scratch)
		return
	}
	const reach = len(FeatureTaps) / 2
	for b := range to.Rows {
		clear(to.Row(b))
	}
	down, box := scratch[:to.Cols+2], scratch[to.Cols+2:][:to.Cols]
	for b := range to.Rows {
		clear(down)
		for _, row := range rows {
			for i, v := range row.Row(b) {
				down[i+1] += clip(v, limit)
			}
		}
		for i := range box {
			box[i] = down[i] + down[i+1] + down[i+2]
		}
		for other := max(0, b-reach); other <= min(b+reach, to.Rows-1); other++ {
			subtractScaled(to.Row(other), -FeatureTaps[other-b+reach], box)
		}
	}
}
