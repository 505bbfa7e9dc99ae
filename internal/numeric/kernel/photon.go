package kernel

import "math"

// Growth is how a band's noise grows with its signal, as that of counted photons does:
//
//	variance(x) ∝ max(DarkVariance, 1 + Slope·(x - Level))
//
// The layout is that of `growth` in kernels.h.
type Growth struct {
	Level, Slope float32
	// Bias is how far below the signal the noise brings the mean of a stabilised sample.
	Bias float32
}

// DarkVariance stands for the noise that remains in the dark. It also keeps the transform's gain bounded.
const (
	DarkVariance  = darkDeviation * darkDeviation
	darkDeviation = 0.4
)

// Stabilise is the generalised Anscombe transform, which makes the noise the same at every level. It is scaled
// to change nothing near Level. A missing or infinite sample stays bit for bit, as does a band with no Slope.
func Stabilise(row Matrix, growths []Growth) {
	if active != portable {
		stabiliseVector(row, growths)
		return
	}
	changeFinite(row, growths, func(g Growth, x float32) float32 {
		ratio := 1 + g.Slope*(x-g.Level)
		if ratio < DarkVariance {
			return g.Level + (2*(darkDeviation-1)+(ratio-DarkVariance)/darkDeviation)/g.Slope
		}
		return g.Level + 2*(x-g.Level)/(1+float32(math.Sqrt(float64(ratio))))
	})
}

// Destabilise undoes Stabilise. Removed is the share of the noise's variance that was taken out in between.
func Destabilise(row Matrix, growths []Growth, removed float32) {
	if active != portable {
		destabiliseVector(row, growths, removed)
		return
	}
	changeFinite(row, growths, func(g Growth, stable float32) float32 {
		excess := stable - g.Level
		deviation := 1 + g.Slope*excess/2
		if deviation < darkDeviation {
			return g.Level + (DarkVariance-1+2*darkDeviation*(deviation-darkDeviation))/g.Slope
		}
		return g.Level + excess*(1+deviation)/2 + removed*g.Bias
	})
}

func changeFinite(row Matrix, growths []Growth, change func(Growth, float32) float32) {
	for b, g := range growths[:row.Rows] {
		line := row.Row(b)
		for i, v := range line {
			if g.Slope > 0 && abs(v) <= math.MaxFloat32 {
				line[i] = change(g, v)
			}
		}
	}
}
