package hsiclean

import (
	"slices"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
)

// Summary says what a run found and did. Band numbers count from 1, in the output.
type Summary struct {
	Method Method `json:"method"`
	// Settings are those recorded in the output.
	Settings string `json:"settings"`
	// Inputs are the files that were read.
	Inputs  []string `json:"inputs,omitempty"`
	Bands   int      `json:"bands"`
	Rows    int      `json:"rows"`
	Columns int      `json:"columns"`
	Tiles   int      `json:"tiles"`
	// Skipped lists the bands that passed through unchanged.
	Skipped []SkippedBand `json:"skipped"`
	// Fill lists what was taken for undeclared fill.
	Fill []Fill `json:"fill,omitempty"`
	// RGB holds the numbers of three bands that make a good picture.
	RGB [3]int `json:"rgb"`
	// Rank is the median over the tiles.
	Rank int `json:"rank"`
	// Iterations is the most that SRLRTR ran on a tile.
	Iterations int `json:"iterations,omitempty"`

	// The rest of the figures are the adaptive method's.

	// Noise is each band's standard deviation in the file's units, or 0 for a skipped band.
	Noise []float64 `json:"noise,omitempty"`
	// MedianNoise is the median of Noise over the denoised bands.
	MedianNoise float64 `json:"median_noise"`
	// Faults are those of the instrument that were found and dealt with.
	Faults []adaptive.Fault `json:"faults,omitempty"`
	// StripeAngle is that of the strongest stripes, or else of the dead lines, as in adaptive.Options. It is nil if there are neither.
	StripeAngle *float64 `json:"stripe_angle"`
	// Repaired is the share of samples that were replaced as impulses or dead.
	Repaired float64 `json:"repaired"`
	// DeadLines lists up to 1000 of the DeadLineCount that were found.
	DeadLines     []DeadLine `json:"dead_lines,omitempty"`
	DeadLineCount int        `json:"dead_line_count"`
	// Fallbacks are the bands that were left as they were, wholly or in part.
	Fallbacks []Fallback `json:"fallbacks,omitempty"`

	// Smile is the range across the track, in nanometres, of the shifts that Options.Desmile removed.
	Smile *float64 `json:"smile_nm,omitempty"`
	// References is nil without dark or white frames.
	References *References `json:"references,omitempty"`

	// Notes say what was guessed or ignored in the input, and where a method fell back.
	Notes []string `json:"notes"`
	// Warnings are reasons to look at the result, such as signal lost with the noise.
	Warnings []string `json:"warnings,omitempty"`
}

// References is what the dark and white frames showed.
type References struct {
	// DarkNoise and WhiteNoise are each band's standard deviation, in the output's units. Each needs two frames.
	DarkNoise  []float64 `json:"dark_noise,omitempty"`
	WhiteNoise []float64 `json:"white_noise,omitempty"`
	// DeadDetectors is how many were repaired.
	DeadDetectors int `json:"dead_detectors"`
	// Saturated lists the bands in which the white is.
	Saturated []int `json:"saturated_bands"`
}

func describeReferences(found *gdalio.References) *References {
	if found == nil {
		return nil
	}
	r := &References{DarkNoise: found.DarkNoise, WhiteNoise: found.WhiteNoise, Saturated: []int{}}
	r.DeadDetectors = len(slices.Concat(found.Dead...)) + len(slices.Concat(found.DeadPixels...))
	for _, band := range found.Saturated {
		r.Saturated = append(r.Saturated, band+1)
	}
	return r
}

// SkippedBand is a band that is not denoised.
type SkippedBand struct {
	Band   int         `json:"band"`
	Reason gdalio.Skip `json:"reason"`
}

// Fallback is some bands, counted from 1, that fell back for one reason in tiles that the Window encloses.
type Fallback struct {
	// Reason is an adaptive.Reason.
	Reason string      `json:"reason"`
	Bands  []int       `json:"bands"`
	Window cube.Window `json:"window"`
	// Applied is the least share of the method's change that was made all the same.
	Applied float64 `json:"applied"`
}

// DeadLine is a detector that gave one value. It passes through the pixel (Row, Column), counted from 0.
type DeadLine struct {
	Band   int `json:"band"`
	Row    int `json:"row"`
	Column int `json:"column"`
}

func skippedBands(skips []gdalio.Skip) []SkippedBand {
	skipped := []SkippedBand{}
	for band, skip := range skips {
		if skip != "" {
			skipped = append(skipped, SkippedBand{band + 1, skip})
		}
	}
	return skipped
}

func newSummary(source *gdalio.Source, held contents, o Options, settings string, found scene.Findings) *Summary {
	s := &Summary{
		Method:        o.method(),
		Settings:      settings,
		Inputs:        source.Files(),
		Tiles:         found.Tiles,
		Skipped:       skippedBands(held.skips),
		Fill:          held.fills,
		RGB:           colourNumbers(source, held.skips),
		Rank:          found.Rank,
		Iterations:    found.Iterations,
		Noise:         found.Noise,
		MedianNoise:   found.MedianNoise,
		Faults:        method.Faults(found),
		StripeAngle:   found.StripeAngle,
		Repaired:      found.Repaired,
		DeadLineCount: found.DeadLineCount,
		Notes:         append([]string{}, slices.Concat(held.notes, found.Remarks(1))...), // never null in JSON
		Smile:         found.Smile,
		References:    describeReferences(source.References()),
		Warnings:      slices.Concat(held.warnings, found.Warnings(1, o.methodOptions().LossAdvice(len(held.scene.Used)))),
	}
	s.Bands, s.Rows, s.Columns = source.Size()
	for _, fallback := range found.Fallbacks {
		fallback.Bands = fallback.Numbered(1)
		s.Fallbacks = append(s.Fallbacks, Fallback(fallback))
	}
	for _, line := range found.DeadLines {
		s.DeadLines = append(s.DeadLines, DeadLine{Band: line.Band + 1, Row: line.Row, Column: line.Column})
	}
	return s
}
