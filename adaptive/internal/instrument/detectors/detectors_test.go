package detectors_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"hsiclean/adaptive/internal/instrument/detectors"
	"hsiclean/adaptive/internal/instrument/noise"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

const bands, rows, columns = 32, 160, 96

var whole = cube.Window{Width: columns, Height: rows}

// observe gives each detector a random gain and offset, of these sizes, and adds unit noise.
func observe(gain, offset float64) *cube.Cube {
	gaussian := testkit.Gaussian()
	faults := testkit.Cube(bands, 2, columns, func(_, _, _ int) float64 { return gaussian() })
	return testkit.Cube(bands, rows, columns, func(b, y, x int) float64 {
		brightness := 40 + 25*math.Sin(float64(y)/9+float64(x)/14)
		colour := 10 * math.Sin(float64(y)/6-float64(x)/11) * math.Cos(float64(b)/6)
		response := 1 + gain*float64(faults.At(b, 0, x))
		return response*(brightness+colour) + offset*float64(faults.At(b, 1, x)) + gaussian()
	})
}

func solve(c *cube.Cube) *sensor.Family {
	voids := make([]bool, rows*columns)
	covariance := noise.Measure(c, voids, 2)
	analysis, synthesis := covariance.Components()
	basis := detectors.Basis{
		Analysis: linalg.Rounded(analysis), Synthesis: linalg.Rounded(synthesis), Rank: covariance.Rank, Dark: make([]float32, bands),
	}
	sums := detectors.NewSums(sensor.Axis(false, rows, columns), basis, detectors.Settings{})
	sums.Add(sums.Gather(detectors.NewPanel(c, voids, whole, basis, 2)))
	return sums.Solve(2)
}

func errorOf(c *cube.Cube) float64 {
	var squares float64
	for i, v := range observe(0, 0).Data {
		squares += math.Pow(float64(c.Data[i]-v), 2)
	}
	return math.Sqrt(squares / float64(len(c.Data)))
}

func TestOffsetsAndGainsAreMeasuredAndUndone(t *testing.T) {
	for _, fault := range []struct{ gain, offset float64 }{{0, 1}, {0.04, 0}} {
		c := observe(fault.gain, fault.offset)
		before := errorOf(c)
		found := solve(c)
		testkit.Near(t, "the gains", found.Strengths.Gains, fault.gain, 0.01)
		for row := range rows {
			found.Undo(linalg.Dense(bands, columns, c.Row(row)), row, 0, nil)
		}
		testkit.Near(t, "the share that is left", errorOf(c)/before, 0, 0.3)
	}
}

func TestSoundDetectorsGetNoCorrection(t *testing.T) {
	if found := solve(observe(0, 0)); found != nil {
		t.Errorf("found %+v", found.Strengths)
	}
}

// leftOf adds some offsets to sound detectors, and returns the share of them that stays, apart from each band's mean.
func leftOf(offset func(band, line int) float64) float64 {
	sound := observe(0, 0)
	c := testkit.Cube(bands, rows, columns, func(b, y, x int) float64 { return float64(sound.At(b, y, x)) + offset(b, x) })
	spread := func() (variance float64) {
		for band := range bands {
			errors := make([]float64, columns)
			for x := range errors {
				errors[x] = float64(c.At(band, 0, x) - sound.At(band, 0, x))
			}
			variance += stat.Variance(errors, nil)
		}
		return variance
	}
	before := spread()
	if found := solve(c); found != nil {
		found.Undo(linalg.Dense(bands, columns, c.Row(0)), 0, 0, nil)
	}
	return math.Sqrt(spread() / before)
}

func TestReadOutPatternsAndBlocksAreUndone(t *testing.T) {
	// The slowest wave of a long period is lost in this scene's own slopes.
	for period, most := range map[int]float64{2: 0.2, 3: 0.2, 4: 0.2, 8: 0.4} {
		left := leftOf(func(_, line int) float64 { return 3 * float64(1-min(line%period, 1)) })
		testkit.Near(t, fmt.Sprint("what is left of the period ", period), left, 0, most)
	}
	gaussian := testkit.Gaussian()
	blocks := testkit.Cube(bands, 1, 3, func(_, _, _ int) float64 { return gaussian() })
	testkit.Near(t, "what is left of the blocks", leftOf(func(band, line int) float64 { return float64(blocks.At(band, 0, line/32)) }), 0, 0.4)
}

func TestAStraightEdgeAndCropRowsStay(t *testing.T) {
	edge := func(band, line int) float64 { return float64(line/48) * (5 + 3*math.Sin(float64(band)/4)) }
	testkit.Near(t, "what is left of the edge", leftOf(edge), 1, 0.05)
	testkit.Near(t, "what is left of the rows", leftOf(func(_, line int) float64 { return 2 * math.Sin(2*math.Pi*float64(line)/4.45) }), 1, 0.1)
}

func TestAStrongPeriodStaysOnlyIfItHasASmoothSpectrum(t *testing.T) {
	panels := func(band, line int) float64 { return float64(line%4/2) * (20 + 8*math.Sin(float64(band)/5)) }
	testkit.Near(t, "what is left of the panels", leftOf(panels), 1, 0.05)
	gaussian := testkit.Gaussian()
	amplifiers := testkit.Cube(bands, 1, 4, func(_, _, _ int) float64 { return 10 * gaussian() })
	testkit.Near(t, "what is left of four amplifiers", leftOf(func(band, line int) float64 { return float64(amplifiers.At(band, 0, line%4)) }), 0, 0.2)
	testkit.Near(t, "what is left of odd and even", leftOf(func(_, line int) float64 { return 20 * float64(line%2) }), 0, 0.2)
}

func TestCropRowsInAPartOfTheLinesArePaintedNowhereElse(t *testing.T) {
	sound := observe(0, 0)
	c := testkit.Cube(bands, rows, columns, func(b, y, x int) float64 {
		return float64(sound.At(b, y, x)) + 2*float64(y/(rows/2)*(x%3/2))
	})
	if found := solve(c); found != nil {
		found.Undo(linalg.Dense(bands, columns, c.Row(0)), 0, 0, nil)
	}
	testkit.Near(t, "the pattern in the first row", c.At(5, 0, 44)-sound.At(5, 0, 44)-c.At(5, 0, 43)+sound.At(5, 0, 43), 0, 0.2)
}
