package report

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"

	"hsiclean/gdalio"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/numeric/stat"
)

//go:embed *.html
var templates embed.FS

func render(name string, data any) ([]byte, error) {
	percent := func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }
	degrees := func(angle float64) string { return fmt.Sprintf("%.1f°", angle) }
	figure := func(v float64) string { return fmt.Sprintf("%.4g", v) }
	t, err := template.New(name).Funcs(template.FuncMap{"percent": percent, "degrees": degrees, "figure": figure}).ParseFS(templates, name, "style.html")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, data)
	return out.Bytes(), err
}

type page struct {
	*Run
	Overview     *overview
	Components   []component
	Panels       []panel
	Instrument   instrument
	NoiseCharts  []chart
	PixelCharts  []chart
	SkippedBands []listing
	DeadByBand   []listing
}

type listing struct{ Name, Items string }

func (r *Run) page(ctx context.Context) (_ []byte, err error) {
	p := page{Run: r}
	r.listProblems(&p)
	if len(r.Used) == 0 {
		return render("report.html", p)
	}
	p.Overview, err = r.overview(ctx)
	if err != nil {
		return nil, err
	}
	p.Components = weakComponents(r.before, r.after)
	for i, shown := range r.shown {
		p.Panels = append(p.Panels, r.panel(shown, r.Profiles[i]))
	}
	noise := r.byBand(func(b *Band) float64 { return b.Noise })
	removed := r.byBand(func(b *Band) float64 { return b.Removed })
	snr := r.byBand(func(b *Band) float64 { return b.SNR })
	p.Instrument = showInstrument(r.before, r.after, noise, r.lines)
	if r.KeepsNoise {
		p.Instrument.Charts = nil
	}
	xs, xLabel := r.spectralAxis()
	p.NoiseCharts = []chart{
		newChart("Random noise, and all that was removed", xLabel, "root mean square", xs, curve{"removed", removed}, curve{"noise", noise}),
		newChart("Signal-to-noise ratio", xLabel, "mean / noise", xs, curve{"before", snr}),
	}
	for _, s := range r.Spectra {
		title := fmt.Sprintf("%s pixel: row %d, column %d", s.Label, s.Row, s.Column)
		p.PixelCharts = append(p.PixelCharts, newChart(title, xLabel, "value", xs, curve{"before", s.Before}, curve{"after", s.After}))
	}
	return render("report.html", p)
}

// byBand lists a figure of each used band.
func (r *Run) byBand(figure func(*Band) float64) (values series) {
	for i := range r.Used {
		values = append(values, float32(figure(r.band(i))))
	}
	return values
}

// IsTooSmallToCheck reports a scene with too few pixels for the check for lost signal to be significant.
func (p page) IsTooSmallToCheck() bool {
	const shortestSide, fewestPixels = 10, 1000
	return min(p.Rows, p.Columns) < shortestSide || p.Rows*p.Columns < fewestPixels
}

// MedianNoise is over the used bands.
func (p page) MedianNoise() float32 {
	return stat.Median(p.byBand(func(b *Band) float64 { return b.Noise }))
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
