package noise

import (
	"math"
	"slices"

	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

// BandGrowth is what one band's samples say of its kernel.Growth.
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
		g.level += float64(x)
	}
	g.level /= count
	for _, x := range signal {
		g.spread += (float64(x) - g.level) * (float64(x) - g.level)
	}
	g.spread = math.Sqrt(g.spread / count)
	g.variance = stat.RobustVariance(slices.Clone(misfit))
	if g.variance == 0 || g.spread == 0 {
		return BandGrowth{}
	}
	for range rounds {
		var w, wx, wxx, wy, wxy float64
		perSpread, perVariance := 1/g.spread, 1/g.variance
		for i, v := range signal {
			x := (float64(v) - g.level) * perSpread
			expected := stat.AtLeast(1+g.rise*x, 2*kernel.DarkVariance)
			y := stat.AtMost(float64(misfit[i]*misfit[i])*perVariance, outlier*expected)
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
func PoolGrowth(bands []BandGrowth) (growths []kernel.Growth, rise float64) {
	const leastRise = 0.12
	rises, doubts := make([]float64, len(bands)), make([]float64, len(bands))
	for b, band := range bands {
		rises[b], doubts[b] = band.rise, band.doubt
	}
	rises = stat.RunningMedian(rises, 2)
	rise = stat.Median(slices.Clone(rises))
	belief := stat.Ramp(rise/max(leastRise, 2*stat.Median(doubts)), 1, 1.5)
	if belief == 0 {
		return nil, 0
	}
	growths = make([]kernel.Growth, len(bands))
	for b, band := range bands {
		if band.spread > 0 {
			slope := belief * rises[b] / band.spread
			growths[b] = kernel.Growth{Level: float32(band.level), Slope: float32(slope), Bias: float32(slope * band.variance / 4)}
		}
	}
	return growths, rise
}
