package report

import (
	"encoding/json"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"hsiclean/calibration"
	"hsiclean/internal/format/bandlist"
)

// WriteMeasurement writes JSON or a page, by the extension of the report's name.
func WriteMeasurement(w io.Writer, name, version string, sources []string, m *calibration.Measurement) error {
	p := measurementPage{Measurement: m, Version: version, Format: measurementFormat}
	for _, source := range sources {
		p.Sources = append(p.Sources, filepath.Base(source))
	}
	if strings.EqualFold(filepath.Ext(name), ".json") {
		return json.NewEncoder(w).Encode(p)
	}
	content, err := render("measurement.html", p)
	if err == nil {
		_, err = w.Write(content)
	}
	return err
}

const measurementFormat = 1

type measurementPage struct {
	Format  int      `json:"format"`
	Version string   `json:"version"`
	Sources []string `json:"sources"`
	*calibration.Measurement
}

// Measured lists the bands that have figures.
func (p measurementPage) Measured() []calibration.Band {
	return slices.DeleteFunc(slices.Clone(p.Bands), func(b calibration.Band) bool { return b.Noise == 0 })
}

// Unfit lists the numbers of the bands that are not worth keeping.
func (p measurementPage) Unfit() string { return bandlist.Format(UnfitBands(p.Bands)) }

// UnfitBands returns the numbers of those that were judged, and are not worth keeping.
func UnfitBands(bands []calibration.Band) (numbers []int) {
	for _, band := range bands {
		if band.Unfit != "" && band.Unfit != calibration.Unselected {
			numbers = append(numbers, band.Number)
		}
	}
	return numbers
}

// Charts are by band, and then across the track in the band whose smile is best known.
func (p measurementPage) Charts() []chart {
	var numbers, wavelengths []float64
	var noise, stripes, ratios series
	best := -1
	for _, band := range p.Measured() {
		numbers = append(numbers, float64(band.Number))
		if band.Wavelength != nil {
			wavelengths = append(wavelengths, *band.Wavelength)
		}
		noise, stripes, ratios = append(noise, float32(band.Noise)), append(stripes, float32(band.Stripes)), append(ratios, float32(band.SNR))
		if errors := p.Calibration.CentreError; band.Smile != nil && (best < 0 || errors[band.Number-1] < errors[best]) {
			best = band.Number - 1
		}
	}
	if numbers == nil {
		return nil
	}
	xs, label := numbers, "band"
	if len(wavelengths) == len(numbers) {
		xs, label = wavelengths, "wavelength, nm"
	}
	charts := []chart{
		newChart("Random noise, and the detectors' pattern", label, "root mean square", xs, spanning(0, 0), curve{"noise", noise}, curve{"stripes", stripes}),
		newChart("Signal-to-noise ratio", label, "mean / noise", xs, spanning(0, 0), curve{"ratio", ratios}),
	}
	if best >= 0 {
		columns := make([]float64, p.Columns)
		floats.Span(columns, 0, float64(p.Columns-1))
		title := fmt.Sprintf("Centres of band %d, to within %.2g nm", best+1, p.Calibration.CentreError[best])
		charts = append(charts, newChart(title, "column", "nm", columns, curve{"smile", p.Calibration.Centre[best]}))
	}
	return charts
}

// Pattern pictures each detector's response at its band's level, over that band's noise.
func (p measurementPage) Pattern() template.URL {
	const fullScale = 3
	bands, c := p.Measured(), p.Calibration
	picture := image.NewRGBA(image.Rect(0, 0, p.Columns, max(len(bands), 1)))
	for y, band := range bands {
		at := band.Number - 1
		for x, state := range c.State[at] {
			response := (float64(c.Gain[at][x]-1)*c.Level[at] + float64(c.Offset[at][x])) / band.Noise
			grey := uint8(math.MaxUint8 * min(max((1+response/fullScale)/2, 0), 1))
			shades := [...]color.RGBA{calibration.Good: {grey, grey, grey, 255}, calibration.Dead: {197, 34, 31, 255}, calibration.Unmeasured: {}}
			picture.SetRGBA(x, y, shades[state])
		}
	}
	return dataURL(picture)
}
