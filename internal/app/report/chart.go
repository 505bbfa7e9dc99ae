package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// chart is a line chart, laid out for the page's SVG template. A plotting library would add its
// fonts to the start-up of every command.
type chart struct {
	Title, XLabel, YLabel string
	Lines                 []chartLine
	XTicks, YTicks        []tick
}

type chartLine struct{ Class, Path string }

type tick struct {
	At    float64
	Label string
}

// curve has a class, which names it in the legend and gives it the same colour in every chart. NaN breaks the line.
type curve struct {
	class  string
	values series
}

// spanning is a curve that is not drawn, but that the chart's scale must hold.
func spanning(low, high float32) curve { return curve{values: series{low, high}} }

// The plot area within the template's 480 x 220 view box.
const plotLeft, plotRight, plotTop, plotBottom = 70, 470, 10, 184

type scale struct{ low, high, from, to float64 }

func newScale(values []float64, from, to float64) scale {
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) == 0 {
		return scale{0, 1, from, to}
	}
	low, high := slices.Min(values), slices.Max(values)
	if high-low <= 1e-9*math.Abs(high) {
		low, high = low-1-math.Abs(low)/100, high+1+math.Abs(high)/100
	}
	return scale{low, high, from, to}
}

func (s scale) place(v float64) float64 {
	return math.Round(10*(s.from+(v-s.low)/(s.high-s.low)*(s.to-s.from))) / 10
}

// ticks fall on multiples of 1, 2 or 5 times a power of ten.
func (s scale) ticks() (ticks []tick) {
	step := math.Pow(10, math.Floor(math.Log10((s.high-s.low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (s.high-s.low)/step > 6 {
			step *= factor
		}
	}
	for n := math.Ceil(s.low / step); n*step <= s.high && len(ticks) < 10; n++ {
		ticks = append(ticks, tick{s.place(n * step), strconv.FormatFloat(n*step+0, 'g', 6, 64)})
	}
	return ticks
}

// newChart breaks its lines where x jumps or falls back, as it does across dropped bands and between detectors.
func newChart(title, xLabel, yLabel string, xs []float64, curves ...curve) chart {
	var all []float64
	for _, c := range curves {
		for _, v := range c.values {
			all = append(all, float64(v))
		}
	}
	across, up := newScale(slices.Clone(xs), plotLeft, plotRight), newScale(all, plotBottom, plotTop)
	result := chart{Title: title, XLabel: xLabel, YLabel: yLabel, XTicks: across.ticks(), YTicks: up.ticks()}
	longestStep := 4 * (across.high - across.low) / float64(len(xs))
	for _, c := range curves {
		if c.class == "" {
			continue
		}
		var path strings.Builder
		joined := false
		for i, v := range c.values {
			if math.IsNaN(float64(v)) {
				joined = false
				continue
			}
			command := "M"
			if joined && math.Abs(xs[i]-xs[i-1]) <= longestStep && (xs[i] > xs[i-1]) == (xs[len(xs)-1] > xs[0]) {
				command = "L"
			}
			fmt.Fprintf(&path, "%s%g %g", command, across.place(xs[i]), up.place(float64(v)))
			joined = true
		}
		result.Lines = append(result.Lines, chartLine{c.class, path.String()})
	}
	return result
}
