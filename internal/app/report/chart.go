package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// chart is a line chart, laid out for the page's SVG template. A plotting library would add its
// fonts to the start-up of every command.
type chart struct {
	Title, XLabel, YLabel string
	Lines                 []chartLine
	XTicks, YTicks        []tick
	// Bottom is that of the plot area.
	Bottom int
	// Beyond counts the values that lie off the scale, and Farthest is the one that lies furthest.
	Beyond   int
	Farthest number

	isLogarithmic bool
}

// chartLine has Marks on the edge of the plot, where its values lie beyond it.
type chartLine struct{ Class, Path, Marks string }

type tick struct {
	At    float64
	Label string
}

// trace has a class, which names it in the legend and gives it the same colour in every chart. NaN breaks the line.
type trace struct {
	class  string
	values []float64
}

// guideClass is that of a trace that is drawn faintly, and has no say in the scale.
const guideClass = "bounds"

// reaching is a trace that is not drawn, but that the chart's scale must hold.
func reaching(values ...float64) trace { return trace{values: values} }

// curve is a trace of samples.
type curve struct {
	class  string
	values series
}

// spanning is reaching for curves.
func spanning(low, high float32) curve { return curve{values: series{low, high}} }

// The plot area within the template's view box, which is 480 wide. A strip is a low chart, to go under another.
const plotLeft, plotRight, plotTop, plotBottom, stripBottom = 70, 470, 10, 184, 94

// Height is that of the view box.
func (c chart) Height() int { return c.Bottom + 36 }

// PlotHeight is that of the plot area.
func (c chart) PlotHeight() int { return c.Bottom - plotTop }

// Middle is that of the plot area.
func (c chart) Middle() int { return (c.Bottom + plotTop) / 2 }

// Legend names each class once.
func (c chart) Legend() (classes []string) {
	for _, line := range c.Lines {
		if !slices.Contains(classes, line.Class) {
			classes = append(classes, line.Class)
		}
	}
	return classes
}

func newChart(title, xLabel, yLabel string, xs []float64, curves ...curve) chart {
	var traces []trace
	for _, c := range curves {
		traces = append(traces, trace{c.class, unit{scale: 1}.values(c.values)})
	}
	return plot(title, xLabel, yLabel, xs, traces...)
}

func plot(title, xLabel, yLabel string, xs []float64, traces ...trace) chart {
	return chart{Title: title, XLabel: xLabel, YLabel: yLabel, Bottom: plotBottom}.with(xs, traces...)
}

// logPlot is for sizes that differ by orders of magnitude. It leaves out those that are 0.
func logPlot(title, xLabel, yLabel string, xs []float64, traces ...trace) chart {
	for i, t := range traces {
		traces[i].values = nil
		for _, v := range t.values {
			traces[i].values = append(traces[i].values, math.Log10(v))
		}
	}
	return chart{Title: title, XLabel: xLabel, YLabel: yLabel, Bottom: plotBottom, isLogarithmic: true}.with(xs, traces...)
}

// with leaves out a trace that has no value.
func (c chart) with(xs []float64, traces ...trace) chart {
	var held, shown []float64
	for _, t := range traces {
		if t.class != guideClass {
			held, shown = append(held, withoutOutliers(t.values)...), append(shown, t.values...)
		}
	}
	across, up := newScale(xs, plotLeft, plotRight), newScale(held, float64(c.Bottom), plotTop).padded()
	c.XTicks, c.YTicks = across.ticks(), up.ticks()
	c.Beyond, c.Farthest = up.beyond(shown)
	if c.isLogarithmic {
		c.YTicks, c.Farthest = up.logTicks(), number(math.Pow(10, float64(c.Farthest)))
	}
	for _, t := range traces {
		if t.class == "" || len(finiteValues(t.values)) == 0 {
			continue
		}
		line := chartLine{Class: t.class, Path: linePath(xs, t.values, across, up)}
		if t.class != guideClass {
			line.Marks = marksBeyond(xs, t.values, across, up)
		}
		c.Lines = append(c.Lines, line)
	}
	return c
}

// linePath breaks where x jumps or falls back, as it does across dropped bands and between detectors.
func linePath(xs, values []float64, across, up scale) string {
	longestStep := 4 * (across.high - across.low) / float64(len(xs))
	var path strings.Builder
	joined := false
	for i, v := range values {
		if !isFinite(v) {
			joined = false
			continue
		}
		format := "M%g %gh0" // which shows a point that stands alone
		if joined && math.Abs(xs[i]-xs[i-1]) <= longestStep && (xs[i] > xs[i-1]) == (xs[len(xs)-1] > xs[0]) {
			format = "L%g %g"
		}
		fmt.Fprintf(&path, format, across.place(xs[i]), up.place(v))
		joined = true
	}
	return path.String()
}

// marksBeyond draws a triangle that points to each value off the scale.
func marksBeyond(xs, values []float64, across, up scale) string {
	var marks strings.Builder
	for i, v := range values {
		switch {
		case !isFinite(v):
		case v > up.high:
			fmt.Fprintf(&marks, "M%g %gl3 6h-6z", across.place(xs[i]), up.to-7)
		case v < up.low:
			fmt.Fprintf(&marks, "M%g %gl3 -6h-6z", across.place(xs[i]), up.from+6)
		}
	}
	return marks.String()
}
