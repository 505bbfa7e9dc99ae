package report

import (
	"html/template"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/app/picture"
	"hsiclean/internal/numeric/stat"
)

// instrument is measured from what was removed, so it shows what was done, under either method.
type instrument struct {
	Maps   []lineMap
	Charts []chart
}

// lineMap has a pixel for each line and band.
type lineMap struct {
	Title, Across string
	Picture       template.URL
	Stretch       picture.Stretch
}

const (
	// Beyond this many deviations from its line's usual change, a sample was an impulse.
	impulseScore = 4
	// usualGain is a gain's size before it is seen. It keeps the slopes of faint bands near 0.
	usualGain = 0.03
	// The least stretches, in deviations and in percent, leave a sound instrument grey.
	leastOffsetStretch, leastGainStretch = 1, 3
	levels, farthestBand                 = 10, 10
)

// showInstrument takes each band's deviation of the noise.
func showInstrument(before, after *cube.Cube, noise series, lines stripeLines) instrument {
	offsets := cube.New(1, after.Bands, lines.count)
	gains := cube.New(1, after.Bands, lines.count)
	var growth noiseByLevel
	var shared bandCorrelation
	for band, deviation := range noise {
		scores := removedFrom(before, after, band).Data
		signal := make([]float32, 0, len(scores))
		for row := range after.Rows {
			signal = append(signal, after.Line(band, row)...)
		}
		for i := range scores {
			scores[i] /= deviation
			signal[i] /= deviation
		}
		takeOutLines(scores, signal, lines, offsets.Line(0, band), gains.Line(0, band))
		growth.add(scores, signal)
		shared.add(scores)
	}
	draw := func(title string, values *cube.Cube, least float32) lineMap {
		stretch := aboutZero(picture.StretchOf(values, 0), least)
		return lineMap{title, lines.label, grey(values, 0, stretch), stretch}
	}
	return instrument{
		Maps:   []lineMap{draw("Offsets, in σ", offsets, leastOffsetStretch), draw("Gains, in percent", gains, leastGainStretch)},
		Charts: []chart{growth.chart(), shared.chart()},
	}
}

// takeOutLines fits each line's scores with an offset and a gain, in percent of the signal, and leaves the random noise
// in them. Impulses become NaN. The scores are what was removed, and both they and the signal are in deviations.
func takeOutLines(scores, signal []float32, lines stripeLines, offsets, gains []float32) {
	pixels := make([][]int, lines.count)
	for i, score := range scores {
		if math.Abs(float64(score)) <= math.MaxFloat32 {
			pixels[lines.of[i]] = append(pixels[lines.of[i]], i)
		} else {
			scores[i] = missing
		}
	}
	for line, own := range pixels {
		if own == nil {
			offsets[line], gains[line] = missing, missing
			continue
		}
		offset := medianAt(scores, own)
		level := medianAt(signal, own)
		var products, squares float32
		for _, i := range own {
			above := signal[i] - level
			products += above * max(-impulseScore, min(impulseScore, scores[i]-offset))
			squares += above * above
		}
		gain := products / (squares + 1/(usualGain*usualGain))
		for _, i := range own {
			scores[i] -= offset + gain*(signal[i]-level)
			if max(scores[i], -scores[i]) > impulseScore {
				scores[i] = missing
			}
		}
		offsets[line], gains[line] = offset, 100*gain
	}
}

var missing = float32(math.NaN())

func medianAt(values []float32, places []int) float32 {
	picked := make([]float32, len(places))
	for k, i := range places {
		picked[k] = values[i]
	}
	return stat.Median(picked)
}

// noiseByLevel pools the bands' noise in tenths of their pixels, from the darkest to the brightest.
type noiseByLevel struct{ squares, counts [levels]float64 }

func (n *noiseByLevel) add(scores, signal []float32) {
	valid := slices.DeleteFunc(slices.Clone(signal), cube.Missing)
	var bounds []float32
	for level := 1; level < levels; level++ {
		bounds = append(bounds, stat.Quantile(valid, float64(level)/levels))
	}
	for i, score := range scores {
		if !cube.Missing(score) {
			level, _ := slices.BinarySearch(bounds, signal[i])
			n.squares[level] += float64(score * score)
			n.counts[level]++
		}
	}
}

func (n *noiseByLevel) chart() chart {
	var percentiles []float64
	var deviations series
	for level := range levels {
		percentiles = append(percentiles, 100*(float64(level)+0.5)/levels)
		deviations = append(deviations, float32(math.Sqrt(n.squares[level]/n.counts[level])))
	}
	return newChart("Noise against signal", "signal, as a percentile of its band", "noise, in σ", percentiles, curve{"noise", deviations}, spanning(0, 1.5))
}

// bandCorrelation sums the products of each band's noise with that of the bands before it.
type bandCorrelation struct {
	recent           [][]float32 // the latest first
	products, counts [farthestBand + 1]float64
}

func (b *bandCorrelation) add(scores []float32) {
	b.recent = slices.Insert(b.recent[:min(len(b.recent), farthestBand)], 0, scores)
	for apart, other := range b.recent {
		for i, score := range scores {
			if product := score * other[i]; !cube.Missing(product) {
				b.products[apart] += float64(product)
				b.counts[apart]++
			}
		}
	}
}

func (b *bandCorrelation) chart() chart {
	var correlations series
	for apart, product := range b.products {
		correlations = append(correlations, float32(product/b.counts[apart]/(b.products[0]/b.counts[0])))
	}
	return newChart("Correlation between bands", "bands apart", "correlation", indices(len(correlations)), curve{"noise", correlations}, spanning(0, 1))
}
