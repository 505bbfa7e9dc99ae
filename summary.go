package hsiclean

import (
	"fmt"
	"math"
	"slices"

	"hsiclean/adaptive"
	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/numeric/stat"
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
	// StripeAngle is as in adaptive.Options, or nil if no stripes were found.
	StripeAngle *float64 `json:"stripe_angle"`
	// Repaired is the share of samples that were replaced as impulses or dead.
	Repaired float64 `json:"repaired"`
	// DeadLines lists up to 1000 of the DeadLineCount that were found.
	DeadLines     []DeadLine `json:"dead_lines,omitempty"`
	DeadLineCount int        `json:"dead_line_count"`

	// Notes say what was guessed or ignored in the input, and where a method fell back.
	Notes []string `json:"notes"`
	// Warnings are the report's reasons to look at the result. They need Options.Report.
	Warnings []string `json:"warnings,omitempty"`
}

// SkippedBand is a band that is not denoised.
type SkippedBand struct {
	Band   int         `json:"band"`
	Reason gdalio.Skip `json:"reason"`
}

// DeadLine is a detector that gave one value. It passes through the pixel (Row, Column), counted from 0.
type DeadLine struct {
	Band   int `json:"band"`
	Row    int `json:"row"`
	Column int `json:"column"`
}

const mostDeadLines = 1000

func skippedBands(s *gdalio.Source) []SkippedBand {
	skipped := []SkippedBand{}
	for band, skip := range s.Skips() {
		if skip != "" {
			skipped = append(skipped, SkippedBand{band + 1, skip})
		}
	}
	return skipped
}

func newSummary(source *gdalio.Source, method Method) Summary {
	s := Summary{Method: method, RGB: colourNumbers(source), Inputs: source.Files(), Skipped: skippedBands(source), Notes: []string{}}
	s.Bands, s.Rows, s.Columns = source.Size()
	return s
}

func (s *Summary) note(note string) {
	if !slices.Contains(s.Notes, note) {
		s.Notes = append(s.Notes, note)
	}
}

// addAdaptive pools the tiles' results, each weighted by its valid pixels.
func (s *Summary) addAdaptive(results []adaptive.Result, origins []cube.Window, used []int) {
	var pixels float64
	var ranks, angles []float64
	variances, fellBack := make([]float64, len(used)), 0
	for _, r := range results {
		if r.Fallback != "" {
			if fellBack++; fellBack == 1 {
				s.note(r.Fallback)
			}
		}
		if r.Noise == nil {
			continue
		}
		pixels, s.Repaired, ranks = pixels+float64(r.Pixels), s.Repaired+r.Repaired*float64(r.Pixels), append(ranks, float64(r.Rank))
		for band, sigma := range r.Noise {
			variances[band] += sigma * sigma * float64(r.Pixels)
		}
		if r.StripeAngle != nil {
			angles = append(angles, *r.StripeAngle)
		}
	}
	if fellBack > 1 {
		s.note(fmt.Sprintf("%d of %d tiles fell back like that", fellBack, len(results)))
	}
	if pixels == 0 {
		return
	}
	s.Rank, s.Repaired, s.Noise = int(stat.Median(ranks)), s.Repaired/pixels, make([]float64, s.Bands)
	for i, band := range used {
		s.Noise[band] = math.Sqrt(variances[i] / pixels)
	}
	s.MedianNoise = math.Sqrt(stat.Median(variances) / pixels)
	s.StripeAngle = commonestAngle(angles)
	s.addDeadLines(results, origins, used)
}

// commonestAngle returns the angle that has most others within two degrees.
func commonestAngle(angles []float64) (best *float64) {
	most := 0
	for _, angle := range angles[:min(len(angles), 1000)] {
		near := 0
		for _, other := range angles {
			if math.Abs(math.Remainder(angle-other, 180)) < 2 {
				near++
			}
		}
		if near > most {
			best, most = &angle, near
		}
	}
	return best
}

// addDeadLines counts a line once, however many tiles it crosses.
func (s *Summary) addDeadLines(results []adaptive.Result, origins []cube.Window, used []int) {
	var sine, cosine float64 = 0, 1
	if s.StripeAngle != nil {
		sine, cosine = math.Sincos(*s.StripeAngle * math.Pi / 180)
	}
	slack, seenIn := 0, map[[2]int]int{}
	if math.Abs(sine*cosine) > 1e-6 {
		slack = 2 // the angle is not exact
	}
	for index, r := range results {
		w := origins[index]
		for _, found := range r.DeadLines {
			line := DeadLine{used[found.Band] + 1, w.Y + found.Row, w.X + found.Column}
			across, known := int(math.Round(float64(line.Column)*cosine-float64(line.Row)*sine)), false
			for near := across - slack; near <= across+slack; near++ {
				tile, seen := seenIn[[2]int{line.Band, near}]
				known = known || (seen && tile != index)
			}
			if known {
				continue
			}
			seenIn[[2]int{line.Band, across}] = index
			if s.DeadLineCount++; len(s.DeadLines) < mostDeadLines {
				s.DeadLines = append(s.DeadLines, line)
			}
		}
	}
}
