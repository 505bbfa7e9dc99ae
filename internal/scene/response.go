package scene

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/stat"
)

// Response is a calibration of the scene's own bands and columns: sample = gain * scene + offset.
type Response struct {
	Gains, Offsets [][]float32
	// Dead may be nil.
	Dead DeadDetectors
	// Errors has one for each band, or is nil.
	Errors []ResponseError
}

// ResponseError is in standard deviations: Offset at the signal Level, and Gain times the distance from it.
type ResponseError struct{ Offset, Gain, Level float32 }

func (e ResponseError) varianceAt(signal float32) float32 {
	grown := e.Gain * (signal - e.Level)
	return e.Offset*e.Offset + grown*grown
}

// responseReader undoes a share of the response in each band.
type responseReader struct {
	Reader
	response *Response
	shares   []float32
	pins     []pins
	// dead is nil, or has those of the calibration's dead detectors that do not work in the scene either.
	dead DeadDetectors
}

func (r *responseReader) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if err := r.Reader.Read(ctx, w, bands, into, threads); err != nil {
		return err
	}
	parallel.For(parallel.Threads(threads), w.Height, func(_, row int) {
		for i, band := range bands {
			gains, offsets := r.response.Gains[band][w.X:], r.response.Offsets[band][w.X:]
			pinned := [2]float32{r.pins[band].low, r.pins[band].high}
			kernel.Calibrate(into.Line(i, row), gains, offsets, r.shares[band], pinned)
		}
	})
	return nil
}

func (r *responseReader) fitsMostBands(used []int) bool {
	return stat.Median(bandlist.Pick(r.shares, used)) >= 0.5
}

// judgedRows of the scene say whether a calibration fits it.
const judgedRows = 96

func (s Scene) fitResponse(ctx context.Context, response *Response, threads int) (*responseReader, []string, error) {
	rows := min(s.Rows, judgedRows)
	sample := cube.New(len(s.Used), rows, s.Columns)
	for row := range rows {
		one := &cube.Cube{Bands: sample.Bands, Rows: 1, Columns: s.Columns, Data: sample.Row(row)}
		if err := s.Read(ctx, cube.Window{Y: row * s.Rows / rows, Width: s.Columns, Height: 1}, s.Used, one, threads); err != nil {
			return nil, nil, err
		}
	}
	r := &responseReader{Reader: s.Reader, response: response, shares: make([]float32, s.Bands), pins: make([]pins, s.Bands)}
	pinned := findPins(sample)
	fits := make([]patternFit, len(s.Used))
	parallel.For(threads, len(s.Used), func(_, i int) {
		fits[i] = fitPattern(sample, i, pinned[i], response.Gains[s.Used[i]], response.Offsets[s.Used[i]])
	})
	// The ground is much the same in all bands, so together they are no surer than the best.
	var whole patternFit
	var total float64
	for _, fit := range fits {
		whole.share += fit.precision * fit.share
		whole.precision = max(whole.precision, fit.precision)
		total += fit.precision
	}
	whole.share /= max(total, math.SmallestNonzeroFloat64)
	expected := whole.given(1)
	var misfits []int
	for i, band := range s.Used {
		r.pins[band] = pinned[i]
		r.shares[band] = float32(stat.Ramp(fits[i].given(expected), leastFit, ampleFit))
		if r.shares[band] < 0.5 {
			misfits = append(misfits, band)
		}
	}
	warnings := r.confirmDead(sample, s.Used)
	if misfits == nil {
		return r, warnings, nil
	}
	return r, append(warnings, fmt.Sprintf("The calibration does not fit this scene in %d of %s, so there it was not used, or only in part. "+
		"Measure the instrument again, on scenes of the same time, level and direction.", len(misfits), text.Count(len(s.Used), "band"))), nil
}

// confirmDead takes a sample of the used bands, and warns of the detectors that work after all.
func (r *responseReader) confirmDead(sample *cube.Cube, used []int) (warnings []string) {
	working := 0
	for i := 0; i < len(used) && r.response.Dead != nil; i++ {
		listed := r.response.Dead[used[i]]
		if listed == nil {
			continue
		}
		dead := stillDead(sample, i, listed)
		working += len(listed) - len(dead)
		if len(dead) > 0 {
			if r.dead == nil {
				r.dead = make(DeadDetectors, len(r.shares))
			}
			r.dead[used[i]] = dead
		}
	}
	if working == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The calibration has %s that this scene shows at work. Their samples were kept.", text.Count(working, "dead detector"))}
}

// Undoing a pattern of which the scene has under half makes it worse.
const leastFit, ampleFit = 0.5, 0.7

// patternFit is the share of a calibration's pattern that a band shows, and the inverse of its variance.
type patternFit struct{ share, precision float64 }

// given weighs the share against the one that is expected.
func (f patternFit) given(expected float64) float64 {
	const priorPrecision = 4
	return (f.share*f.precision + expected*priorPrecision) / (f.precision + priorPrecision)
}

// fitPattern regresses the median steps between columns on those that the calibration foretells.
func fitPattern(sample *cube.Cube, band int, pinned pins, gains, offsets []float32) patternFit {
	var seen, foretold []float64
	var steps, levels []float32
	for x := range sample.Columns - 1 {
		steps, levels = steps[:0], levels[:0]
		for row := range sample.Rows {
			left, right := sample.At(band, row, x), sample.At(band, row, x+1)
			if !cube.Missing(left+right) && !pinned.hold(left) && !pinned.hold(right) {
				steps, levels = append(steps, right-left), append(levels, (left+right)/2)
			}
		}
		if len(steps) > 0 {
			seen = append(seen, float64(stat.Median(steps)))
			foretold = append(foretold, float64((gains[x+1]-gains[x])*stat.Median(levels)+offsets[x+1]-offsets[x]))
		}
	}
	squares := floats.Dot(foretold, foretold)
	if squares == 0 {
		return patternFit{}
	}
	share := floats.Dot(seen, foretold) / squares
	floats.AddScaled(seen, -share, foretold)
	// Neighbouring steps share a column, and no calibration is exact.
	const redundancy, leastVariance = 1.5, 1e-4
	return patternFit{share, 1 / (redundancy*stat.RobustVariance(seen)/squares + leastVariance)}
}
