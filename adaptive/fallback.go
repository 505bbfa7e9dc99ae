package adaptive

import (
	"cmp"
	"fmt"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/check"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

// BandFallback is a band that was left as it was, wholly or in part.
type BandFallback struct {
	Band   int
	Reason Reason
	// Applied is the share of the method's change that was made all the same.
	Applied float64
}

// Reason says why a band fell back.
type Reason string

// The reasons.
const (
	// NoInformation is a band that is related to neither its neighbouring pixels nor the other bands.
	NoInformation Reason = "no-information"
	// TooFewSamples is a band that has data in too few pixels to be fitted.
	TooFewSamples Reason = "too-few-samples"
	// FailedCheck is a band from which the method would have removed something other than noise.
	FailedCheck Reason = "failed-check"
)

// passedBands lists the bands of c that the method leaves out.
func passedBands(c *cube.Cube, pixels int, uninformative []int) map[int]Reason {
	passed := map[int]Reason{}
	for _, band := range uninformative {
		passed[band] = NoInformation
	}
	for _, band := range mask.Slivers(c, pixels) {
		passed[band] = TooFewSamples
	}
	return passed
}

func limitsOf(facts *bands.Facts) check.Limits {
	return check.Limits{Below: facts.HasBound(bands.Lower), Above: facts.HasBound(bands.Upper), Flat: facts.Flat != nil || facts.HasCeiling}
}

// accept writes into c as much of the tile's result as passes the check.
func accept(team work.Team, c *cube.Cube, t tile, claims []check.Claim) (shares []float32, ranges []kernel.Range) {
	for band := range t.passed {
		t.limits[band].Passed = true
	}
	return check.Apply(team, c, t.samples, t.flags, t.ranges, t.limits, claims)
}

// listFallbacks also gives the bands with no information their noise, which is all that they hold.
func (r *Result) listFallbacks(c *cube.Cube, shares []float32, passed map[int]Reason) {
	for band, share := range shares {
		if share < 1 && mask.CountSamples(c, band, 1) > 0 {
			r.BandFallbacks = append(r.BandFallbacks, BandFallback{Band: band, Reason: cmp.Or(passed[band], FailedCheck), Applied: float64(share)})
		}
	}
	slivers := 0
	for _, fallback := range r.BandFallbacks {
		if fallback.Reason == NoInformation && r.Noise != nil {
			r.Noise[fallback.Band] = bands.Deviation(c, fallback.Band)
		}
		if fallback.Reason == TooFewSamples {
			slivers++
		}
	}
	if slivers > 0 && r.Fallback == "" {
		r.Fallback = fmt.Sprintf(tooPatchy, slivers, c.Bands)
	}
}

// claims returns what the result says of each band's noise.
func (r *Result) claims(bands int) []check.Claim {
	var correlation float64
	for _, fault := range r.Faults {
		if fault.Kind == PixelCorrelation {
			correlation = fault.Strength
		}
	}
	claims := make([]check.Claim, bands)
	for band, noise := range r.Noise {
		claims[band] = check.Claim{Noise: noise, Correlation: correlation}
	}
	return claims
}
