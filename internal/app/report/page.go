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
	"hsiclean/internal/format/spectral"
)

//go:embed *.html
var templates embed.FS

func render(name string, data any) ([]byte, error) {
	percent := func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }
	degrees := func(angle float64) string { return fmt.Sprintf("%.1f°", angle) }
	figure := func(v float64) string { return fmt.Sprintf("%.4g", v) }
	asNumber := func(v float64) number { return number(v) }
	functions := template.FuncMap{"percent": percent, "degrees": degrees, "figure": figure, "number": asNumber}
	t, err := template.New(name).Funcs(functions).ParseFS(templates, name, "style.html")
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
	Maps         []sceneMap
	Models       []instrumentView
	BandCharts   []chart
	Pixels       []spectrumView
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
	p.Maps = r.sceneMaps()
	p.BandCharts = r.bandCharts()
	for _, instrument := range r.Instruments {
		p.Models = append(p.Models, r.showInstrument(instrument))
	}
	for _, s := range r.Spectra {
		p.Pixels = append(p.Pixels, r.showSpectrum(s))
	}
	return render("report.html", p)
}

func (r *Run) bandCharts() []chart {
	xs, xLabel := r.spectralAxis()
	of := func(class string, figure func(*Physical) number) trace { return trace{class, r.byBand(figure)} }
	removed := trace{class: "removed"}
	for i, u := range r.units {
		removed.values = append(removed.values, u.size(r.band(i).Removed))
	}
	return []chart{
		plot("Signal-to-noise ratio", xLabel, "mean / standard deviation", xs, reaching(0),
			of("before", func(p *Physical) number { return p.SNRBefore }),
			of("after", func(p *Physical) number { return p.SNRAfter })),
		logPlot("Noise, and all that was removed from the crop", xLabel, cmp.Or(r.Unit(), "root mean square"), xs, removed,
			of("noise", func(p *Physical) number { return p.Noise }),
			of("uncertainty", func(p *Physical) number { return p.Uncertainty })),
		plot("Mean of each band", xLabel, r.valueLabel(), xs,
			of("before", func(p *Physical) number { return p.MeanBefore }),
			of("after", func(p *Physical) number { return p.MeanAfter })),
		plot("Change in each band's mean", xLabel, "percent of the mean", xs, reaching(0),
			of("change", func(p *Physical) number { return 100 * p.RelativeChange })),
	}
}

// Unit is that of all used bands, or empty.
func (r *Run) Unit() string { return sharedName(r.units) }

func (r *Run) valueLabel() string { return cmp.Or(r.Unit(), "value") }

// IsScaled reports that the page's values are not the stored ones.
func (p page) IsScaled() bool {
	bands := p.Before.Bands()
	for i, u := range p.units {
		stored := bands[p.Used[i]]
		if stored.Scale != 1 || stored.Offset != 0 || (u.name != "" && u.scale != 1) {
			return true
		}
	}
	return false
}

// MapStep is the side of a map's cell, in pixels.
func (p page) MapStep() int { return p.Tally.grid.step }

// MostChanged is the band whose mean changed by the largest share, or nil.
func (p page) MostChanged() (most *Band) {
	var largest number
	for i := range p.Used {
		change := p.band(i).Physical.RelativeChange
		if size := max(change, -change); size.Known() && size > largest {
			most, largest = p.band(i), size
		}
	}
	return most
}

// IsTooSmallToCheck reports a scene with too few pixels for the check for lost signal to be significant.
func (p page) IsTooSmallToCheck() bool {
	const shortestSide, fewestPixels = 10, 1000
	return min(p.Rows, p.Columns) < shortestSide || p.Rows*p.Columns < fewestPixels
}

// MedianNoise is over the used bands.
func (p page) MedianNoise() number {
	return median(p.byBand(func(p *Physical) number { return p.Noise }))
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
	return xs, labelled("wavelength", r.WavelengthSymbol())
}

// WavelengthSymbol is short for the usual units, and otherwise as the file spells them.
func (r *Run) WavelengthSymbol() string {
	nanometres, _ := spectral.NanometresIn(r.WavelengthUnits)
	return cmp.Or(map[float64]string{1: "nm", 1000: "µm"}[nanometres], r.WavelengthUnits)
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
