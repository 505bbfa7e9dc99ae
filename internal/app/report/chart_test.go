package report

import (
	"math"
	"slices"
	"testing"
)

func labels(ticks []tick) (texts []string) {
	for _, t := range ticks {
		texts = append(texts, t.Label)
	}
	return texts
}

func TestBadBandsCannotFlattenAChart(t *testing.T) {
	for _, c := range []struct{ bands, bad int }{{6, 1}, {200, 1}, {200, 12}} {
		values := make([]float64, c.bands)
		for band := range values {
			values[band] = float64(band) / float64(c.bands)
		}
		for band := range c.bad {
			values[2+band] = 15000
		}
		got := plot("", "", "", indices(c.bands), trace{"before", values})
		if !slices.Contains(labels(got.YTicks), "0.6") || got.Beyond != c.bad || got.Farthest != 15000 || got.Lines[0].Marks == "" {
			t.Errorf("%+v: the ticks are %v, with %d values beyond, as far as %v", c, labels(got.YTicks), got.Beyond, got.Farthest)
		}
	}
}

func TestASoundSpectrumIsShownWhole(t *testing.T) {
	values := make([]float64, 200)
	for band := range values {
		values[band] = math.Exp(-float64(band) / 60)
	}
	if got := plot("", "", "", indices(200), trace{"before", values}); got.Beyond != 0 || got.Lines[0].Marks != "" {
		t.Errorf("%d values are off the scale", got.Beyond)
	}
}

func TestTicksAreRoundAndDistinct(t *testing.T) {
	for _, c := range []struct {
		chart chart
		want  []string
	}{
		{plot("", "", "", indices(2), trace{"a", []float64{-0.1, 0.1}}), []string{"-0.1", "-0.05", "0", "0.05", "0.1"}},
		{plot("", "", "", indices(2), trace{"a", []float64{1000.001, 1000.005}}), []string{"1000.001", "1000.002", "1000.003", "1000.004", "1000.005"}},
		{logPlot("", "", "", indices(3), trace{"a", []float64{0.01, 0, 100}}), []string{"0.01", "0.1", "1", "10", "100"}},
		{logPlot("", "", "", indices(2), trace{"a", []float64{20, 60}}), []string{"20", "30", "40", "50", "60"}},
	} {
		if got := labels(c.chart.YTicks); !slices.Equal(got, c.want) {
			t.Errorf("got %v; want %v", got, c.want)
		}
	}
}
