package report

import (
	"math"
	"slices"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/internal/numeric/stat"
)

const (
	// mostLines holds the detectors of most sensors. Of more, some are left out at even steps.
	mostLines = 1280
	// mostFamilies is what memory is set aside for: columns, rows and slanted lines.
	mostFamilies = 4
	farthestBand = 10
)

// Instrument is the model that the method used for some co-registered bands.
type Instrument struct {
	// Bands are their numbers. The stripes' lists follow them.
	Bands   []int     `json:"bands"`
	Stripes []Stripes `json:"stripes"`
	// Counts means that the samples are counts of few photons.
	Counts bool `json:"counts"`
	// BandCorrelation is that of the noise, for bands that are 0, 1, 2 and more apart. It is empty if none was found.
	BandCorrelation []float64 `json:"band_correlation"`

	noise adaptive.NoiseShape
}

// Stripes are those of one family of lines.
type Stripes struct {
	Angle float64 `json:"angle"`
	Wavy  bool    `json:"wavy"`
	Lines int     `json:"lines"`
	// Errors are each band's root mean square at its mean level, in deviations of its noise.
	Errors []number `json:"errors"`
	// Gains are the root mean square of each band's departures from 1.
	Gains []number `json:"gains"`

	response adaptive.Stripes
	// errorMap and gainMap have a row for each band, and a column for each line. The gains are in percent.
	errorMap, gainMap *cube.Cube
}

// NewInstrument copies a bounded part of a model of those bands, which count from 0.
func NewInstrument(bands []int, model *adaptive.Instrument) Instrument {
	i := Instrument{Stripes: []Stripes{}, noise: model.NoiseShape(farthestBand)}
	i.Counts = i.noise.Counts
	i.BandCorrelation = append([]float64{}, i.noise.Correlations...)
	for _, band := range bands {
		i.Bands = append(i.Bands, band+1)
	}
	for _, s := range model.Stripes(mostLines) {
		i.Stripes = append(i.Stripes, Stripes{Angle: s.Angle, Wavy: s.Wavy, Lines: s.Lines, response: s})
	}
	return i
}

// usedIndex is the place of a band's number among the used bands.
func (r *Run) usedIndex(number int) int { return slices.Index(r.Used, number-1) }

// weighStripes puts the model's response on the scale of each band's mean and noise.
func (r *Run) weighStripes() {
	for _, instrument := range r.Instruments {
		var levels, noise []float64
		for _, band := range instrument.Bands {
			index := r.usedIndex(band)
			sums := r.compared.sums[index]
			levels, noise = append(levels, (sums.before+sums.change)/sums.count), append(noise, r.noiseOf(index))
		}
		for i := range instrument.Stripes {
			instrument.Stripes[i].weigh(levels, noise)
		}
	}
}

// weigh turns the response into the maps, in its own memory. An offset alone would mislead, because it makes up for the gain.
func (s *Stripes) weigh(levels, noise []float64) {
	for band, level := range levels {
		gains, errors := s.response.Gains.Line(band, 0), s.response.Offsets.Line(band, 0)
		for line, gain := range gains {
			errors[line] = float32((float64(gain-1)*level + float64(errors[line])) / noise[band])
			gains[line] = 100 * (gain - 1)
		}
		s.Errors = append(s.Errors, number(stat.RootMeanSquare(errors)))
		s.Gains = append(s.Gains, number(stat.RootMeanSquare(gains)/100))
	}
	asPicture := func(c *cube.Cube) *cube.Cube {
		return &cube.Cube{Bands: 1, Rows: c.Bands, Columns: c.Columns, Data: c.Data}
	}
	s.errorMap, s.gainMap = asPicture(s.response.Offsets), asPicture(s.response.Gains)
}

func (s *Stripes) hasGains() bool {
	return slices.ContainsFunc(s.Gains, func(gain number) bool { return gain > 0 })
}

// lineName says what one of the lines is.
func (s *Stripes) lineName() string {
	switch {
	case s.Wavy:
		return "wavy lines at " + number(s.Angle).String() + "°"
	case s.Angle == 0:
		return "columns"
	case math.Abs(s.Angle) == 90:
		return "rows"
	}
	return "lines at " + number(s.Angle).String() + "°"
}
