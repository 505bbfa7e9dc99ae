package bands

import (
	"hsiclean/adaptive/internal/mask"
	"hsiclean/cube"
)

// Bound is a common value that no sample of its band passes, as where counts are clipped at zero or at saturation.
// If it is also a stuck value, some of the samples that have it are impulses.
type Bound struct {
	// Value is NaN if the band has no such bound.
	Value float32
	// Impulses and Censored are the shares of the band's samples that are at the bound for either reason.
	Impulses, Censored float32
}

// The sides of Facts.Bounds.
const (
	Lower = iota
	Upper
)

// BoundFlags mark the samples at either side.
var BoundFlags = [2]cube.Flag{Lower: mask.AtLowerBound, Upper: mask.AtUpperBound}

// HasBound reports a bound at one side.
func (f *Facts) HasBound(side int) bool { return !cube.Missing(f.Bounds[side].Value) }

// findBounds returns those of the suspects that are a band's least or greatest value.
func findBounds(c *cube.Cube, band int, centre float32, suspects []commonValue) [2]Bound {
	bounds := [2]Bound{{Value: none}, {Value: none}}
	for _, suspect := range suspects {
		side, outward := Lower, float32(-1)
		if suspect.value > centre {
			side, outward = Upper, 1
		}
		if !isPassed(c, band, suspect.value, outward) {
			bounds[side] = Bound{Value: suspect.value, Impulses: float32(suspect.share / 2)}
		}
	}
	return bounds
}

func isPassed(c *cube.Cube, band int, value, outward float32) bool {
	for row := range c.Rows {
		for _, v := range c.Line(band, row) {
			if outward*(v-value) > 0 {
				return true
			}
		}
	}
	return false
}

// MoveBounds keeps them in step with a change of all samples.
func (t Table) MoveBounds(change func(band int, value float32) float32) {
	for band := range t.Facts {
		for side := range t.Facts[band].Bounds {
			bound := &t.Facts[band].Bounds[side]
			bound.Value = change(band, bound.Value)
		}
	}
}

// Censored is the share of all samples that were clipped at a bound.
func (t Table) Censored() (share float64) {
	for _, facts := range t.Facts {
		share += float64(facts.Bounds[Lower].Censored+facts.Bounds[Upper].Censored) / float64(t.Count())
	}
	return share
}
