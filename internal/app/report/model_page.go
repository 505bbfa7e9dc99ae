package report

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"

	"gonum.org/v1/gonum/floats"

	"hsiclean/cube"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/format/bandlist"
)

// instrumentView shows one Instrument. Absent names the terms that its model lacks.
type instrumentView struct {
	Bands  string
	Counts bool
	Maps   []lineMap
	Charts []chart
	Absent string
}

// lineMap has a pixel for each line and band.
type lineMap struct {
	Title, Across string
	Picture       template.URL
	Ends          ends
}

// The least stretches, in deviations and in percent, leave a sound instrument grey.
const leastErrorStretch, leastGainStretch = 1, 1

func (r *Run) showInstrument(in Instrument) instrumentView {
	view := instrumentView{Bands: bandlist.Format(in.Bands), Counts: in.Counts}
	var absent []string
	for _, s := range in.Stripes {
		view.Maps = append(view.Maps, s.draw("Each line's error at the band's mean, in σ", s.errorMap, leastErrorStretch))
		if s.hasGains() {
			view.Maps = append(view.Maps, s.draw("Each line's error of gain, in percent", s.gainMap, leastGainStretch))
		}
		view.Charts = append(view.Charts, r.stripesChart(in.Bands, s))
	}
	if len(in.Stripes) == 0 {
		absent = append(absent, "no offsets or gains")
	}
	if growth, grows := r.growthChart(in); grows {
		view.Charts = append(view.Charts, growth)
	} else {
		absent = append(absent, "no growth of the noise with the signal")
	}
	if shared := in.BandCorrelation; len(shared) > 0 {
		view.Charts = append(view.Charts, plot("Correlation of the noise between bands", "bands apart", "correlation", indices(len(shared)), trace{"noise", shared}, reaching(0, 1)))
	} else {
		absent = append(absent, "no correlation of the noise between bands")
	}
	if absent != nil {
		view.Absent = inWords(absent)
	}
	return view
}

func (s *Stripes) draw(title string, values *cube.Cube, least float32) lineMap {
	stretch := aboutZero(picture.StretchOf(values, 0), least)
	across := fmt.Sprintf("%d %s", s.Lines, s.lineName())
	if s.response.Step > 1 {
		across += fmt.Sprintf(", one in %d", s.response.Step)
	}
	return lineMap{title, across, grey(values, 0, stretch), unit{scale: 1}.ends(stretch)}
}

func (r *Run) stripesChart(bands []int, s Stripes) chart {
	const faintest = 0.01
	axis, label := r.spectralAxis()
	var xs, errors []float64
	for i, band := range bands {
		xs, errors = append(xs, axis[r.usedIndex(band)]), append(errors, max(float64(s.Errors[i]), faintest))
	}
	return logPlot(fmt.Sprintf("Stripes along %s, down to %g σ", s.lineName(), faintest), label, "root mean square, in σ", xs, trace{"stripes", errors}, reaching(faintest, 1))
}

// growthChart shows the band whose noise grows by the median factor over the crop's range of signals.
func (r *Run) growthChart(in Instrument) (_ chart, grows bool) {
	const points = 50
	type candidate struct {
		place, index      int
		low, high, factor float64
	}
	var growing []candidate
	for place, band := range in.Bands {
		index := r.usedIndex(band)
		if in.noise.At(place, 0) == 1 && in.noise.At(place, 1) == 1 {
			continue
		}
		stretch := picture.StretchOf(r.after, index)
		low, high := float64(stretch.Low), float64(stretch.High)
		if factor := in.noise.At(place, high) / in.noise.At(place, low); factor > 1 && isFinite(r.noiseOf(index)) {
			growing = append(growing, candidate{place, index, low, high, factor})
		}
	}
	if growing == nil {
		return chart{}, false
	}
	slices.SortStableFunc(growing, func(a, b candidate) int { return cmp.Compare(a.factor, b.factor) })
	c := growing[len(growing)/2]
	u := r.units[c.index]
	var signals, noise []float64
	for _, signal := range floats.Span(make([]float64, points), c.low, c.high) {
		signals, noise = append(signals, u.value(signal)), append(noise, u.size(r.noiseOf(c.index)*in.noise.At(c.place, signal)))
	}
	title := fmt.Sprintf("Noise against signal in band %d, a typical one", in.Bands[c.place])
	return plot(title, labelled("signal", u.name), "standard deviation", signals, trace{"noise", noise}, reaching(0)), true
}
