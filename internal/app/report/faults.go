package report

import (
	"fmt"

	"hsiclean/adaptive"
)

// Fault is one of the instrument's, with a line that explains it and its figure.
type Fault struct {
	adaptive.Fault
	Meaning string `json:"meaning"`
}

var faultMeanings = map[adaptive.FaultKind]string{
	adaptive.Offsets: "Every line reads a little high or low, which shows as stripes. " +
		"The figure is the root mean square of these offsets, in deviations of the random noise (σ).",
	adaptive.Drift: "The lines' offsets change slowly along them. " +
		"The figure is the root mean square of that change, in deviations of the random noise (σ).",
	adaptive.Gains: "Every line responds a little more or less than the others, differently in each band, so bright ground has stronger stripes. " +
		"The figure is the root mean square of these errors, as a share of the signal.",
	adaptive.Slit: "Some lines are dimmer or brighter in all bands alike, as under dust on the slit. " +
		"The figure is the root mean square of these errors, as a share of the signal.",
	adaptive.FaultyLines: "A few lines are far off, perhaps for part of their length. " +
		"The figure is the root mean square of their offsets over all samples, sound ones too, in deviations of the random noise (σ).",
	adaptive.PickUp: "Periodic interference lays a wave over the scene; the direction is that of its crests. " +
		"The figure is its root mean square, in deviations of the random noise (σ).",
	adaptive.PhotonNoise: "The noise grows with the signal, so bright pixels were taken to be noisier. " +
		"The figure is the share by which its variance rises over one standard deviation of the signal.",
	adaptive.BandCorrelation: "Neighbouring bands share noise, as they do after spectral resampling, so they were not taken as independent. " +
		"The figure is that correlation: 0 is none, and 1 the same noise.",
	adaptive.PixelCorrelation: "Neighbouring pixels share noise, as they do after resampling to a map, so they were not taken as independent. " +
		"The figure is that correlation: 0 is none, and 1 the same noise.",
	adaptive.Clipping: "Samples lie at a band's floor or at saturation, and the truth may lie beyond. The output stops at the same bound. " +
		"The figure is their share of all samples.",
}

// inProse is String for a reader who has no Meaning beside it.
func (f Fault) inProse() string {
	switch f.Kind {
	case adaptive.PhotonNoise:
		return "noise that grows with the signal"
	case adaptive.BandCorrelation:
		return fmt.Sprintf("noise shared by neighbouring bands (r = %.2f)", f.Strength)
	case adaptive.PixelCorrelation:
		return fmt.Sprintf("noise shared by neighbouring pixels (r = %.2f)", f.Strength)
	}
	return f.String()
}

// Explain gives each fault its meaning.
func Explain(faults []adaptive.Fault) (explained []Fault) {
	for _, fault := range faults {
		explained = append(explained, Fault{fault, faultMeanings[fault.Kind]})
	}
	return explained
}
