package noise

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/stat"
)

// Growth is how a band's noise grows with its signal, as that of counted photons does:
//
//	variance(x) ∝ max(leastVariance, 1 + Slope·(x - Level))
type Growth struct {
	Level, Slope float32
	// Bias is how far below the signal the noise brings the mean of a stabilised sample.
	Bias float32
}

// leastVariance stands for the noise that remains in the dark. It also keeps the transform's gain bounded.
const leastVariance, leastDeviation = 0.16, 0.4

// Stabilise is the generalised Anscombe transform, which makes the noise the same at every level.
// It is scaled to change nothing near Level.
func (g Growth) Stabilise(x float32) float32 {
	ratio := 1 + g.Slope*(x-g.Level)
	if ratio < leastVariance {
		return g.Level + (2*(leastDeviation-1)+(ratio-leastVariance)/leastDeviation)/g.Slope
	}
	return g.Level + 2*(x-g.Level)/(1+float32(math.Sqrt(float64(ratio))))
}

// Restore undoes Stabilise. Removed is the share of the noise's variance that was taken out in between.
func (g Growth) Restore(stable, removed float32) float32 {
	excess := stable - g.Level
	deviation := 1 + g.Slope*excess/2
	if deviation < leastDeviation {
		return g.Level + (leastVariance-1+2*leastDeviation*(deviation-leastDeviation))/g.Slope
	}
	return g.Level + excess*(1+deviation)/2 + removed*g.Bias
}

// BandGrowth is what one band's samples say of its Growth.
type BandGrowth struct {
	level, spread, variance float64
	// rise is the change of the variance, as a share of itself, over one deviation of the signal.
	rise, doubt float64
}

// FitBand regresses a band's squared misfits on its signal, by reweighted least squares.
func FitBand(signal, misfit []float32) BandGrowth {
	const rounds, outlier = 4, 12 // in variances
	var g BandGrowth
	count := float64(len(signal))
	if count < 100 {
		return g
	}
	for _, x := range signal {
		g.level += float64(x) / count
	}
	for _, x := range signal {
		g.spread += (float64(x) - g.level) * (float64(x) - g.level) / count
	}
	g.spread = math.Sqrt(g.spread)
	g.variance = stat.RobustVariance(slices.Clone(misfit))
	if g.variance == 0 || g.spread == 0 {
		return BandGrowth{}
	}
	for range rounds {
		var w, wx, wxx, wy, wxy float64
		for i, v := range signal {
			x := (float64(v) - g.level) / g.spread
			expected := max(2*leastVariance, 1+g.rise*x)
			y := min(float64(misfit[i]*misfit[i])/g.variance, outlier*expected)
			weight := 1 / (expected * expected)
			w += weight
			wx += weight * x
			wxx += weight * x * x
			wy += weight * y
			wxy += weight * x * y
		}
		spread := wxx - wx*wx/w
		slope := (wxy - wx*wy/w) / spread
		middle := (wy - slope*wx) / w
		if !(middle > 0 && spread > 0) {
			return BandGrowth{}
		}
		g.variance *= middle
		g.rise = max(0, slope/middle)
		g.doubt = math.Sqrt(2 / spread)
	}
	return g
}

// PoolGrowth steadies each band's estimate by its neighbours'. It returns nil where the noise grows too
// little to matter, and otherwise also the median rise of the variance over one deviation of the signal.
func PoolGrowth(bands []BandGrowth) (growths []Growth, rise float64) {
	const leastRise = 0.12
	rises, doubts := make([]float64, len(bands)), make([]float64, len(bands))
	for b, band := range bands {
		rises[b], doubts[b] = band.rise, band.doubt
	}
	rises = stat.RunningMedian(rises, 2)
	rise = stat.Median(slices.Clone(rises))
	if rise < max(leastRise, 2*stat.Median(doubts)) {
		return nil, 0
	}
	growths = make([]Growth, len(bands))
	for b, band := range bands {
		if band.spread > 0 {
			slope := rises[b] / band.spread
			growths[b] = Growth{float32(band.level), float32(slope), float32(slope * band.variance / 4)}
		}
	}
	return growths, rise
}
