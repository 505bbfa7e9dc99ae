package report

import (
	"math"
	"slices"

	"hsiclean/internal/app/picture"
)

// unit turns a band's values, as they are read, into physical ones.
type unit struct {
	scale, offset float64
	name          string
}

func (u unit) value(read float64) float64 { return read*u.scale + u.offset }

// size is for a deviation, which has neither an offset nor a sign.
func (u unit) size(read float64) float64 { return read * math.Abs(u.scale) }

// ofDifferences has no offset.
func (u unit) ofDifferences() unit { return unit{scale: u.scale, name: u.name} }

func (u unit) values(read series) []float64 {
	values := make([]float64, len(read))
	for i, v := range read {
		values[i] = u.value(float64(v))
	}
	return values
}

// ends are what a picture's darkest and brightest shades stand for.
type ends struct{ Low, High string }

func (u unit) ends(s picture.Stretch) ends {
	low, high := u.value(float64(s.Low)), u.value(float64(s.High))
	step := math.Abs(high-low) / 100
	return ends{toStep(low, step), toStep(high, step)}
}

// sharedName is the unit of all these bands. It is empty if they have none, or several.
func sharedName(units []unit) string {
	if len(units) == 0 || slices.ContainsFunc(units, func(u unit) bool { return u.name != units[0].name }) {
		return ""
	}
	return units[0].name
}

// labelled puts a unit, if there is one, after a quantity's name.
func labelled(quantity, unit string) string {
	if unit == "" {
		return quantity
	}
	return quantity + ", " + unit
}
