package report

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"maps"
	"math"
	"slices"
	"strings"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
)

//go:embed *.html
var templates embed.FS

func render(name string, data any) ([]byte, error) {
	percent := func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }
	t, err := template.New(name).Funcs(template.FuncMap{"percent": percent, "degrees": degrees}).ParseFS(templates, name, "style.html")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, data)
	return out.Bytes(), err
}

func degrees(angle *float64) string {
	if angle == nil {
		return "none found"
	}
	return fmt.Sprintf("%.1f° from the columns", *angle)
}

type page struct {
	*Run
	Overview     *overview
	Panels       []panel
	Charts       []chart
	PixelCharts  []chart
	SkippedBands []listing
	DeadByBand   []listing
}

type overview struct {
	Before, After template.URL
	Bands         string
	Step, Width   int
}

type panel struct {
	Band
	Why, Where             string
	Before, After, Removal template.URL
	Stretch                picture.Stretch
	Profile                chart
}

type listing struct{ Name, Items string }

func dataURL(img image.Image) template.URL {
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(picture.PNG(img))) //nolint:gosec // our own bytes
}

func (r *Run) page(ctx context.Context) (_ []byte, err error) {
	p := page{Run: r}
	r.listProblems(&p)
	if len(r.Used) == 0 {
		return render("report.html", p)
	}
	if p.Overview, err = r.overview(ctx); err != nil {
		return nil, err
	}
	for i, shown := range r.shown {
		p.Panels = append(p.Panels, r.panel(shown, r.Profiles[i]))
	}
	xs, xLabel := r.spectralAxis()
	var noise, removed, snr series
	for i := range r.Used {
		b := r.band(i)
		noise, removed, snr = append(noise, float32(b.Noise)), append(removed, float32(b.Removed)), append(snr, float32(b.SNR))
	}
	p.Charts = []chart{
		newChart("Noise (blue), and all that was removed (orange)", xLabel, xs, curve{"before", removed}, curve{"after", noise}),
		newChart("Signal-to-noise ratio of the input", xLabel, xs, curve{"after", snr}),
	}
	for _, s := range r.Spectra {
		title := fmt.Sprintf("%s pixel: row %d, column %d", s.Label, s.Row, s.Column)
		p.PixelCharts = append(p.PixelCharts, newChart(title, xLabel, xs, curve{"before", s.Before}, curve{"after", s.After}))
	}
	return render("report.html", p)
}

func (r *Run) spectralAxis() (xs []float64, label string) {
	var numbers []float64
	for i := range r.Used {
		if numbers = append(numbers, float64(r.band(i).Band)); r.band(i).Wavelength != nil {
			xs = append(xs, *r.band(i).Wavelength)
		}
	}
	if len(xs) < len(numbers) {
		return numbers, "band"
	}
	return xs, "wavelength, " + r.WavelengthUnits
}

func (r *Run) listProblems(p *page) {
	reasons := map[gdalio.Skip]string{gdalio.SkipBad: "marked bad (bbl)"}
	skipped, dead := map[gdalio.Skip][]int{}, map[int][]string{}
	for _, band := range r.Bands {
		if band.Skipped != "" {
			skipped[band.Skipped] = append(skipped[band.Skipped], band.Band)
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(skipped)) {
		p.SkippedBands = append(p.SkippedBands, listing{cmp.Or(reasons[reason], string(reason)), bandlist.Format(skipped[reason])})
	}
	for _, line := range r.DeadLines {
		dead[line.Band] = append(dead[line.Band], fmt.Sprintf("(%d, %d)", line.Row, line.Column))
	}
	for _, band := range slices.Sorted(maps.Keys(dead)) {
		p.DeadByBand = append(p.DeadByBand, listing{fmt.Sprintf("Band %d", band), strings.Join(dead[band], " ")})
	}
}

// overview takes every step-th pixel, without averaging, which would hide the noise.
func (r *Run) overview(ctx context.Context) (*overview, error) {
	step := max((r.Columns+overviewSide-1)/overviewSide, (r.Rows+2*overviewSide-1)/(2*overviewSide))
	var small [2]*cube.Cube
	line := cube.New(3, 1, r.Columns)
	for i, from := range []scene.Reader{r.Measured, r.After} {
		small[i] = cube.New(3, (r.Rows+step-1)/step, (r.Columns+step-1)/step)
		for row := range small[i].Rows {
			for k := range r.Colours {
				one := &cube.Cube{Bands: 1, Rows: 1, Columns: r.Columns, Data: line.Line(k, 0)}
				if err := from.Read(ctx, cube.Window{Y: row * step, Width: r.Columns, Height: 1}, r.Colours[k:k+1], one, 1); err != nil {
					return nil, err
				}
				for column := range small[i].Columns {
					small[i].Set(k, row, column, one.Data[column*step])
				}
			}
		}
	}
	hideFill(small[0], small[1])
	rgb := [3]int{0, 1, 2}
	stretches := picture.Stretches(small[1], rgb)
	return &overview{
		Before: dataURL(picture.Draw(small[0], rgb, stretches)), After: dataURL(picture.Draw(small[1], rgb, stretches)),
		Bands: fmt.Sprintf("%d, %d and %d", r.Colours[0]+1, r.Colours[1]+1, r.Colours[2]+1), Step: step,
		Width: max(small[0].Columns, int(math.Min(overviewSide, 560*float64(r.Columns)/float64(r.Rows)))),
	}, nil
}

// panel draws a band with one stretch: what was removed has the same contrast, about mid-grey.
func (r *Run) panel(shown shownBand, profile Profile) panel {
	stretch, grey := picture.StretchOf(r.after, shown.index), [3]int{shown.index, shown.index, shown.index}
	if wide := picture.StretchOf(r.before, shown.index); wide.High-wide.Low > 4*(stretch.High-stretch.Low) {
		stretch = wide // the band was nearly all noise
	}
	removed := cube.New(1, r.after.Rows, r.after.Columns)
	for row := range removed.Rows {
		for column, v := range r.after.Line(shown.index, row) {
			removed.Set(0, row, column, r.before.At(shown.index, row, column)-v)
		}
	}
	centred := picture.Stretch{Low: (stretch.Low - stretch.High) / 2, High: (stretch.High - stretch.Low) / 2}
	p := panel{Band: *r.band(shown.index), Why: shown.why, Stretch: stretch}
	if p.Wavelength != nil {
		p.Where = fmt.Sprintf("%g %s", *p.Wavelength, r.WavelengthUnits)
	}
	p.Before = dataURL(picture.Draw(r.before, grey, [3]picture.Stretch{stretch, stretch, stretch}))
	p.After = dataURL(picture.Draw(r.after, grey, [3]picture.Stretch{stretch, stretch, stretch}))
	p.Removal = dataURL(picture.Draw(removed, [3]int{}, [3]picture.Stretch{centred, centred, centred}))
	lines, label := make([]float64, len(profile.Before)), "line across the stripes"
	for i := range lines {
		lines[i] = float64(i)
	}
	if r.StripeAngle == nil || *r.StripeAngle == 0 {
		label = "column of the crop"
	}
	p.Profile = newChart("Mean of each line", label, lines, curve{"before", profile.Before}, curve{"after", profile.After})
	return p
}
