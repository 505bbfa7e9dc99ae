package adaptive

import (
	"fmt"
	"math"
	"strings"

	"hsiclean/adaptive/internal/sensor"
)

// FaultKind names a term of the instrument model. Later releases may add kinds.
type FaultKind string

// The kinds, with what a Fault's Strength is for each. σ is the random noise's standard deviation.
const (
	// Offsets differ from line to line, in all lines. Their root mean square, in σ.
	Offsets FaultKind = "offsets"
	// Drift is the change of those offsets along the lines. Its root mean square, in σ.
	Drift FaultKind = "drift"
	// Gains differ from line to line and between bands. Their root mean square, as a share of the signal.
	Gains FaultKind = "gains"
	// Slit is a gain that a line has in all bands alike. Its root mean square, as a share of the signal.
	Slit FaultKind = "slit"
	// FaultyLines are large offsets of single lines. Their root mean square over all samples, in σ.
	FaultyLines FaultKind = "faulty-lines"
	// PickUp is periodic interference. Its root mean square, in σ.
	PickUp FaultKind = "pick-up"
	// PhotonNoise grows with the signal. The rise of its variance, as a share, over one deviation of the signal.
	PhotonNoise FaultKind = "photon-noise"
	// BandCorrelation is that of the noise in neighbouring bands.
	BandCorrelation FaultKind = "band-correlation"
	// PixelCorrelation is that of the noise in neighbouring pixels.
	PixelCorrelation FaultKind = "pixel-correlation"
	// Clipping is at zero or at saturation. The share of samples that were clipped.
	Clipping FaultKind = "clipping"
)

// Fault is one that was found and dealt with.
type Fault struct {
	Kind     FaultKind `json:"kind"`
	Strength float64   `json:"strength"`
	// Angle is that of the lines or of the pick-up's crests, as in Options.StripeAngle. Other faults have none.
	Angle *float64 `json:"angle,omitempty"`
	// Wavy lines stray from that angle.
	Wavy bool `json:"wavy"`
}

// String describes the fault in a few words, such as "offsets of 1.2 σ along columns".
func (f Fault) String() string {
	name := strings.ReplaceAll(string(f.Kind), "-", " ")
	switch f.Kind {
	case PickUp:
		return fmt.Sprintf("%s of %.2f σ %s", f.Kind, f.Strength, f.direction())
	case Offsets, Drift, FaultyLines:
		return fmt.Sprintf("%s of %.2f σ %s", name, f.Strength, f.direction())
	case Gains, Slit:
		return fmt.Sprintf("%s of %.1f%% %s", name, 100*f.Strength, f.direction())
	case Clipping:
		return fmt.Sprintf("%s of %.2f%% of samples", name, 100*f.Strength)
	}
	return fmt.Sprintf("%s %.2f", name, f.Strength)
}

func (f Fault) direction() string {
	switch {
	case f.Angle == nil:
		return "in no one direction"
	case f.Wavy:
		return fmt.Sprintf("along wavy lines at %.0f degrees", *f.Angle)
	case *f.Angle == 0:
		return "along columns"
	case math.Abs(*f.Angle) == 90:
		return "along rows"
	}
	return fmt.Sprintf("at %.1f degrees", *f.Angle)
}

// IsStripes reports a fault of the lines: offsets, drift, gains, slit or faulty lines.
func (f Fault) IsStripes() bool { return f.Angle != nil && f.Kind != PickUp }

// A fainter fault is removed but not named, because nobody would see it and chance may have made it.
const (
	leastOffsets, leastFaultyLines       = 0.1, 0.2
	leastGains                           = leastOffsets / usualSNR
	leastPixelCorrelation, leastClipping = 0.1, 1e-4
	leastBandCorrelation                 = 0.01
)

// A gain's share of the signal counts as it would at this signal-to-noise ratio.
const usualSNR = 30

type faults []Fault

func (f *faults) add(kind FaultKind, strength, least float64) {
	if math.Abs(strength) > least {
		*f = append(*f, Fault{Kind: kind, Strength: strength})
	}
}

func (f *faults) addAlong(lines sensor.Lines, kind FaultKind, strength, least float64) {
	if strength > least {
		*f = append(*f, Fault{Kind: kind, Strength: strength, Angle: new(lines.Angle()), Wavy: lines.Wavy})
	}
}

// sceneFaults lists the terms of a model.
func sceneFaults(m *sensor.Model) (f faults) {
	for _, family := range m.Families {
		f.addAlong(family.Lines, Offsets, family.Strengths.Offsets, leastOffsets)
		f.addAlong(family.Lines, Drift, family.Strengths.Drift, leastOffsets)
		f.addAlong(family.Lines, Gains, family.Strengths.Gains, leastGains)
		f.addAlong(family.Lines, Slit, family.Strengths.Slit, leastGains)
	}
	for _, wave := range m.PickUps {
		f = append(f, Fault{Kind: PickUp, Strength: wave.Strength, Angle: new(wave.Angle())})
	}
	f.add(PhotonNoise, m.Rise, 0)
	f.add(BandCorrelation, m.NeighbourCorrelation(), leastBandCorrelation)
	return f
}

// stripeAngle is that of the strongest stripes, or nil if there are none.
func (f faults) stripeAngle() (angle *float64) {
	strongest := 0.0
	for _, fault := range f {
		strength := fault.Strength
		if fault.Kind == Gains || fault.Kind == Slit {
			strength *= usualSNR
		}
		if fault.IsStripes() && strength > strongest {
			angle, strongest = fault.Angle, strength
		}
	}
	return angle
}
