package kernel

import (
	"math"
)

// Band is what the adaptive method knows of one band. Its model works in standard units,
// (sample-Centre)*Gain. The layout is that of `band` in kernels.h.
type Band struct {
	Centre, Gain float32
	// Precision is one over the noise's standard deviation.
	Precision float32
	// Odds is the odds that a sample which fits the model exactly is an outlier all the same.
	Odds float32
	// Boost makes up for the samples that the model fills in.
	Boost float32
	// Support is 1 where impulses are so rare that a like misfit in three bands running means signal.
	Support float32
	// FeaturePrecision scales the band-smoothed score (see FeatureTaps) to unit variance.
	FeaturePrecision float32
}

// Tally sums one band's usable samples, their weights, their weighted squared scores, and the
// outliers that the bands beside them do not share.
type Tally struct{ Valid, Weight, Square, Isolated float32 }

// Usable reports whether a sample carries signal: it is neither missing nor infinite.
func Usable(v float32) bool { return abs(v) <= math.MaxFloat32 }

// MedianBands is how many SpectralMedian looks at, and the rows of scratch that it needs.
const MedianBands = 5

// SpectralMedian sets `to` to the median of five neighbouring bands, in standard units. An unusable
// sample takes the value of the band before. The two bands at each end may follow the slope, by Tukey's end-point rule.
func SpectralMedian(to, observed Matrix, bands []Band, scratch []float32) {
	if active != portable {
		spectralMedianVector(to, observed, bands, scratch)
		return
	}
	const window = MedianBands
	n := to.Cols
	clear(scratch[:window*n])
	for b := range bands {
		own, before := scratch[b%window*n:], scratch[(b+window-1)%window*n:]
		for i, v := range observed.Row(b) {
			own[i] = before[i]
			if Usable(v) {
				own[i] = clip((v-bands[b].Centre)*bands[b].Gain, overflowLimit)
			}
			if b >= window-1 {
				to.Row(b - 2)[i] = medianOfFive(scratch[i], scratch[n+i], scratch[2*n+i], scratch[3*n+i], scratch[4*n+i])
			}
		}
	}
	for _, end := range [...]struct{ band, inward int }{{1, 1}, {0, 1}, {to.Rows - 2, -1}, {to.Rows - 1, -1}} {
		band, near, far := &bands[end.band], to.Row(end.band+end.inward), to.Row(end.band+2*end.inward)
		for i, v := range observed.Row(end.band) {
			own, onward := near[i], 3*near[i]-2*far[i]
			if Usable(v) {
				own = (v - band.Centre) * band.Gain
			}
			to.Row(end.band)[i] = max(min(near[i], onward), min(max(near[i], onward), own))
		}
	}
}

// MedianOfFiveRows is the median of a column in the five rows nearest to one.
func MedianOfFiveRows(m Matrix, row, column int) float32 {
	window := m.Data[max(0, min(row-2, m.Rows-5))*m.Stride+column:]
	return medianOfFive(window[0], window[m.Stride], window[2*m.Stride], window[3*m.Stride], window[4*m.Stride])
}

func medianOfFive(p, q, r, s, t float32) float32 {
	low, high := max(min(p, q), min(r, s)), min(max(p, q), max(r, s))
	return max(min(low, high), min(max(low, high), t))
}

// Scores sets `to` to the misfit in noise deviations, clipped at limit; 0 for an unusable sample.
func Scores(to, observed, model Matrix, bands []Band, limit float32) {
	if active != portable {
		scoresVector(to, observed, model, bands, limit)
		return
	}
	for b := range bands {
		band, out, fit := &bands[b], to.Row(b), model.Row(b)
		for i, v := range observed.Row(b) {
			if Usable(v) {
				out[i] = clip(((v-band.Centre)*band.Gain-fit[i])*band.Precision, limit)
			} else {
				out[i] = 0
			}
		}
	}
}

// WeighScratch is how many values of scratch Weigh needs.
func WeighScratch(bands, columns int) int {
	const extraRows = 9
	return (bands + extraRows) * wholeLines(columns)
}

// wholeLines rounds a count of values up to whole cache lines, so that no vector of a row lies across two.
func wholeLines(count int) int {
	const line = 16
	return (count + line - 1) / line * line
}

// Weighing is one image row for Weigh; every matrix is bands by columns.
type Weighing struct {
	Observed Matrix // in the file's units
	Model    Matrix
	Offsets  Matrix // the stripes
	// Cleaned receives the observation less its stripes, with outliers replaced by the model.
	Cleaned Matrix
	// LineSum and LineWeight gather a robust mean of the scores along each stripe line.
	LineSum, LineWeight Matrix
	// LineShares says how much each pixel may count in those.
	LineShares []float32
	// With no Tallies nothing is counted, and the lines' sums are not used.
	Tallies []Tally
	Bands   []Band
	Scratch []float32
	// Typical is the usual misfit of a pixel, and Widen relaxes every gate while the model is rough.
	Typical, Widen float32
}

const (
	// lineFloor lets a line made of nothing but outliers, which is a strong stripe, still be averaged.
	lineFloor = 0.02
	// A sample whose gate is wider counts for less in its line, or one rare material would pass for a stripe.
	trustedGate = 2
	// Impulses from hot pixels may be any size; beyond this many deviations they count alike.
	scoreLimit = 1000
	// overflowLimit keeps the squares of absurd samples finite.
	overflowLimit = 1e6
	// Past this many standard units, a model made from ordinary pixels is only good to this share.
	extreme, extremeSlack = 3, 0.4
	// With these, the gate equals the ratio of a pixel's misfit to the noise, once that exceeds 1.1.
	gateSlope, gateStart = 2.35, 0.64
	// A sample whose odds of being an outlier are below two to this power is an inlier for sure. Most are.
	sureOdds = -10
)

// Gates returns, after Weigh, how far each pixel's gate was widened.
func (w *Weighing) Gates() []float32 { return w.Scratch[:w.Observed.Cols] }

// UsableBands returns, after Weigh, how many usable samples each pixel has.
func (w *Weighing) UsableBands() []float32 {
	return w.Scratch[wholeLines(w.Observed.Cols):][:w.Observed.Cols]
}

// roughLog2 reads a float's bits as its logarithm, and roughExp2 undoes that.
func roughLog2(v float32) float32 { return float32(int32(math.Float32bits(v)-0x3f800000)) / (1 << 23) }
func roughExp2(v float32) float32 { return math.Float32frombits(uint32(int32(v*(1<<23)) + 0x3f800000)) }

// Weigh weighs each sample by its chance of being an inlier. A pixel that misfits in most bands is
// an anomaly of the scene, so its gate widens. It returns the sum of the pixels' misfits and their count.
func Weigh(w *Weighing) (misfit, pixels float32) {
	if active != portable {
		return weighVector(w)
	}
	n := w.Observed.Cols
	gate, count, scores := w.Gates(), w.UsableBands(), w.Scratch[2*wholeLines(n):]
	clear(w.Scratch[:WeighScratch(len(w.Bands), n)])
	for b := range w.Bands {
		band, model, offsets := &w.Bands[b], w.Model.Row(b), w.Offsets.Row(b)
		for i, v := range w.Observed.Row(b) {
			if Usable(v) {
				score := clip(((v-band.Centre)*band.Gain-offsets[i]-model[i])*band.Precision, overflowLimit)
				scores[(b+2)*n+i] = score
				gate[i] += roughLog2(abs(score) + 0.5)
				count[i]++
			}
		}
	}
	for i := range gate {
		typical := roughExp2(gate[i] / max(count[i], 1))
		if count[i] > 0 {
			misfit += min(typical, 2*w.Typical)
			pixels++
		}
		gate[i] = max(1, gateSlope*(typical/w.Typical-gateStart)) * w.Widen
	}
	for b := range w.Bands {
		w.weighBand(b, gate, scores[b*n:])
	}
	return misfit, pixels
}

// weighBand takes the scores of this band and of two on either side.
func (w *Weighing) weighBand(b int, gates, scores []float32) {
	band, n := &w.Bands[b], len(gates)
	model, cleaned := w.Model.Row(b), w.Cleaned.Row(b)
	sureLimit := sureOdds - roughLog2(band.Odds)
	for i, v := range w.Observed.Row(b) {
		if !Usable(v) {
			cleaned[i] = model[i]
			continue
		}
		score := scores[2*n+i]
		gate := gates[i]
		square := (score / gate) * (score / gate)
		var weight, beside float32 = 1, 0
		if square*(math.Log2E/2)+roughLog2(gate) >= sureLimit {
			alike := func(band int) float32 { return scores[band*n+i] * float32(math.Copysign(1, float64(score))) }
			beside = max(min(alike(0), alike(1)), min(alike(1), alike(3)), min(alike(3), alike(4)))
			gate = max(gate, band.Support*(beside-2), extremeSlack*(abs(model[i])-extreme)*band.Precision)
			square = min((score/gate)*(score/gate), 80)
			weight = 1 / (1 + band.Odds*gate*float32(math.Exp(float64(square/2))))
		}
		cleaned[i] = model[i] + weight*score*band.Boost/band.Precision
		if w.Tallies == nil {
			continue
		}
		tally := &w.Tallies[b]
		tally.Valid++
		if beside < 2 && weight < 0.1 {
			tally.Isolated++
		}
		tally.Weight += weight
		tally.Square += weight * square * w.Widen * w.Widen
		trust := min(1, trustedGate*w.Widen/gate)
		line := (weight + lineFloor) * trust * trust * w.LineShares[i]
		w.LineSum.Row(b)[i] += line * clip(score, scoreLimit)
		w.LineWeight.Row(b)[i] += line
	}
}
