package bands

import (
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

// Fixed returns, for each band, the values that stand for a state of the detector and not for a measurement:
// its stuck values and its bounds, or NaN. A correction must leave those, or they would no longer be known.
func (t Table) Fixed() [][2]float32 {
	fixed := make([][2]float32, t.Count())
	for b := range fixed {
		values := t.Params[b].Stuck[:]
		for _, v := range []float32{t.Facts[b].Floor, t.Facts[b].Bounds[Lower].Value, t.Facts[b].Bounds[Upper].Value} {
			values = append(values[:len(values):len(values)], v)
		}
		fixed[b] = [2]float32{none, none}
		for _, v := range values {
			switch {
			case cube.Missing(v) || v == fixed[b][0]:
			case cube.Missing(fixed[b][0]):
				fixed[b][0] = v
			default:
				fixed[b][1] = v
			}
		}
	}
	return fixed
}

// Transform keeps a band's special values in step with a change of all its samples.
func (t Table) Transform(band int, change func(float32) float32) {
	params, facts := &t.Params[band], &t.Facts[band]
	for _, v := range []*float32{&params.Stuck[0], &params.Stuck[1], &facts.Floor, &facts.Bounds[Lower].Value, &facts.Bounds[Upper].Value} {
		*v = change(*v)
	}
}

// Censored is the share of all samples that were clipped at a bound.
func (t Table) Censored() (share float64) {
	for _, facts := range t.Facts {
		share += float64(facts.Bounds[Lower].Censored+facts.Bounds[Upper].Censored) / float64(t.Count())
	}
	return share
}
