package report

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"

	"hsiclean/cube"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/scene"
)

type overview struct {
	Before, After template.URL
	Bands         string
	Step, Width   int
	Lost          []frame
}

// frame is a window, in percent of the scene.
type frame struct{ Left, Top, Width, Height float32 }

type panel struct {
	Band
	Why, Where             string
	Before, After, Removal template.URL
	Ends, RemovalEnds      ends
	Profile                chart
}

func dataURL(img image.Image) template.URL {
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(picture.PNG(img))) //nolint:gosec // our own bytes
}

func grey(c *cube.Cube, band int, stretch picture.Stretch) template.URL {
	return dataURL(picture.Draw(c, [3]int{band, band, band}, [3]picture.Stretch{stretch, stretch, stretch}))
}

// aboutZero widens a stretch so that 0 is mid-grey, and so that it reaches at least that far.
func aboutZero(s picture.Stretch, least float32) picture.Stretch {
	reach := max(-s.Low, s.High, least)
	return picture.Stretch{Low: -reach, High: reach}
}

func (r *Run) overview(ctx context.Context) (*overview, error) {
	const tallest = 560
	step := max((r.Columns+overviewSide-1)/overviewSide, (r.Rows+2*overviewSide-1)/(2*overviewSide))
	before, err := r.thinned(ctx, r.Measured, step)
	if err != nil {
		return nil, err
	}
	after, err := r.thinned(ctx, r.After, step)
	if err != nil {
		return nil, err
	}
	hideFill(before, after)
	rgb := [3]int{0, 1, 2}
	stretches := picture.Stretches(after, rgb)
	o := &overview{
		Before: dataURL(picture.Draw(before, rgb, stretches)),
		After:  dataURL(picture.Draw(after, rgb, stretches)),
		Bands:  fmt.Sprintf("%d, %d and %d", r.Colours[0]+1, r.Colours[1]+1, r.Colours[2]+1),
		Step:   step,
		Width:  max(before.Columns, min(overviewSide, tallest*r.Columns/r.Rows)),
	}
	percent := func(part, whole int) float32 { return 100 * float32(part) / float32(whole) }
	for _, w := range r.Lost {
		o.Lost = append(o.Lost, frame{percent(w.X, r.Columns), percent(w.Y, r.Rows), percent(w.Width, r.Columns), percent(w.Height, r.Rows)})
	}
	return o, nil
}

// thinned reads every step-th pixel of the colour bands, without averaging, which would hide the noise.
func (r *Run) thinned(ctx context.Context, from scene.Reader, step int) (*cube.Cube, error) {
	small := cube.New(len(r.Colours), (r.Rows+step-1)/step, (r.Columns+step-1)/step)
	line := cube.New(1, 1, r.Columns)
	for row := range small.Rows {
		for k := range r.Colours {
			err := from.Read(ctx, cube.Window{Y: row * step, Width: r.Columns, Height: 1}, r.Colours[k:k+1], line, 1)
			if err != nil {
				return nil, err
			}
			for column := range small.Columns {
				small.Set(k, row, column, line.Data[column*step])
			}
		}
	}
	return small, nil
}

func (r *Run) panel(shown shownBand, profile Profile) panel {
	// A band that was this many times wider before was nearly all noise.
	const allNoise = 4
	p := panel{Band: *r.band(shown.index), Why: shown.why}
	if p.Wavelength != nil {
		p.Where = fmt.Sprintf("%g %s", *p.Wavelength, r.WavelengthSymbol())
	}
	stretch := picture.StretchOf(r.after, shown.index)
	wide := picture.StretchOf(r.before, shown.index)
	if wide.High-wide.Low > allNoise*(stretch.High-stretch.Low) {
		stretch = wide
	}
	removed := removedFrom(r.before, r.after, shown.index)
	removalStretch := aboutZero(picture.StretchOf(removed, 0), 0)
	u := r.units[shown.index]
	p.Ends, p.RemovalEnds = u.ends(stretch), u.ofDifferences().ends(removalStretch)
	p.Before = grey(r.before, shown.index, stretch)
	p.After = grey(r.after, shown.index, stretch)
	p.Removal = grey(removed, 0, removalStretch)
	p.Profile = plot("Mean of each line", r.lines.label, cmp.Or(u.name, "mean value"), indices(r.lines.count),
		trace{"before", u.values(profile.Before)}, trace{"after", u.values(profile.After)})
	return p
}

// removedFrom returns one band of the difference.
func removedFrom(before, after *cube.Cube, band int) *cube.Cube {
	removed := cube.New(1, after.Rows, after.Columns)
	for row := range removed.Rows {
		for column, v := range after.Line(band, row) {
			removed.Set(0, row, column, before.At(band, row, column)-v)
		}
	}
	return removed
}

func indices(count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}
