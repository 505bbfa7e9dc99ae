package report

import (
	"fmt"
	"html/template"
	"image"
	"image/color"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/app/picture"
)

// sceneMap covers the whole scene.
type sceneMap struct {
	Title, Unit, Meaning string
	Picture              template.URL
	Ends                 ends
}

// flagViews are in the order of the flags' bits.
var flagViews = [flagKinds]struct{ title, meaning string }{
	{"Impulses", "They lay far from what the other bands predict, and were replaced."},
	{"Dead detectors", "Their line gave one value, and they were replaced."},
	{"Known defects", "The product, a mask or a calibration marks them as bad."},
	{"Clipped", "They lie at the band's floor or at saturation, and the truth may lie beyond."},
	{"Fallbacks", "They were left as they were, wholly or in part, because the method could not be trusted there. An even map means whole bands."},
	{"Passed through", "No method worked on them: they are undeclared fill, masked, or in a band that holds no information."},
}

func (r *Run) sceneMaps() (maps []sceneMap) {
	if r.Whole.SNRAfter.Known() {
		meaning := "The output's standard deviation over the input's noise, as a geometric mean of the bands. Pixels that lack many bands are blank."
		maps = append(maps, drawMap("Uncertainty", "σ", meaning, r.Tally.uncertaintyMap(r.usualNoise())))
	}
	if r.Whole.Angles != nil {
		meaning := "Between each pixel's input and output. Noise alone makes it larger in dark pixels."
		maps = append(maps, drawMap("Spectral angle", "degrees", meaning, r.compared.angleMap()))
	}
	for kind, view := range flagViews {
		if share := r.Whole.Flags[flagNames[kind]]; share > 0 {
			title := fmt.Sprintf("%s: %s of samples", view.title, number(share).Percent())
			maps = append(maps, drawMap(title, "% of a pixel's samples", view.meaning, r.Tally.flagMap(kind, len(r.Used))))
		}
	}
	return maps
}

// usualNoise is the geometric mean over the bands that have an uncertainty, in the units that they are read in.
func (r *Run) usualNoise() float64 {
	var sum, count float64
	for i, band := range r.Used {
		if noise := r.noiseOf(i); noise > 0 && r.Tally.variance(band) > 0 {
			sum += math.Log(noise)
			count++
		}
	}
	return math.Exp(sum / count)
}

// drawMap stretches over the middle 98% of the cells that are above 0, and from 0 if any is 0.
// So a rare flag shows, and one wild cell does not darken the rest.
func drawMap(title, unitName, meaning string, values *cube.Cube) sceneMap {
	var positive []float64
	for _, v := range values.Data {
		if v > 0 {
			positive = append(positive, float64(v))
		}
	}
	low, high := finite(float64(quantile(positive, 0.01))), finite(float64(quantile(positive, 0.99)))
	if low == high || slices.Contains(values.Data, 0) {
		low = 0
	}
	img := image.NewNRGBA(image.Rect(0, 0, values.Columns, values.Rows))
	for cell, v := range values.Data {
		if !cube.Missing(v) {
			img.SetNRGBA(cell%values.Columns, cell/values.Columns, heat(finite((min(float64(v), high)-low)/(high-low))))
		}
	}
	return sceneMap{title, unitName, meaning, dataURL(img), unit{scale: 1}.ends(picture.Stretch{Low: float32(low), High: float32(high)})}
}

// heatStops rise evenly in lightness. The page's class "heat" has the same.
var heatStops = [...][3]float64{{16, 16, 48}, {100, 36, 128}, {200, 68, 84}, {246, 152, 44}, {252, 248, 176}}

// heat takes a share from 0 to 1.
func heat(share float64) color.NRGBA {
	const shades = 64 // more would only make the picture larger
	at := math.Round(max(share, 0)*shades) / shades * float64(len(heatStops)-1)
	stop := min(int(at), len(heatStops)-2)
	mix := func(channel int) uint8 {
		return uint8(heatStops[stop][channel] + (at-float64(stop))*(heatStops[stop+1][channel]-heatStops[stop][channel]))
	}
	return color.NRGBA{mix(0), mix(1), mix(2), math.MaxUint8}
}
