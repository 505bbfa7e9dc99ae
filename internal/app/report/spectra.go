package report

import "fmt"

// spectrumView is a pixel before and after, with the difference under it.
type spectrumView struct{ Values, Difference chart }

func (r *Run) showSpectrum(s Spectrum) spectrumView {
	var before, after, removed, above, below []float64
	for i, u := range r.units {
		before, after = append(before, u.value(float64(s.Before[i]))), append(after, u.value(float64(s.After[i])))
		removed = append(removed, u.scale*float64(s.Removed[i]))
		noise := u.size(r.noiseOf(i) * r.noiseFactor(i, float64(s.After[i])))
		above, below = append(above, 2*noise), append(below, -2*noise)
	}
	xs, xLabel := r.spectralAxis()
	title := fmt.Sprintf("%s pixel: row %d, column %d", s.Label, s.Row, s.Column)
	strip := chart{Title: "Before less after, and bounds of ±2 σ", XLabel: xLabel, YLabel: "difference", Bottom: stripBottom}
	return spectrumView{
		Values:     plot(title, xLabel, r.valueLabel(), xs, trace{"before", before}, trace{"after", after}),
		Difference: strip.with(xs, trace{guideClass, above}, trace{guideClass, below}, trace{"removed", removed}, reaching(0)),
	}
}

// noiseFactor is a used band's noise at a signal, over its usual noise.
func (r *Run) noiseFactor(index int, signal float64) float64 {
	for _, in := range r.Instruments {
		for place, band := range in.Bands {
			if band == r.Used[index]+1 {
				return in.noise.At(place, signal)
			}
		}
	}
	return 1
}
