package pickup_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/instrument/pickup"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const bands, side = 8, 80

var (
	params = slices.Repeat([]kernel.Band{{Gain: 1, Precision: 1}}, bands)
)

// waved is unit noise and a wave whose phase moves on from band to band.
func waved(amplitude, phaseStep float64) *cube.Cube {
	gaussian := testkit.Gaussian()
	return testkit.Cube(bands, side, side, func(b, y, x int) float64 {
		return gaussian() + amplitude*math.Cos(0.7*float64(y)+1.3*float64(x)+phaseStep*float64(b))
	})
}

func TestInterferenceIsFoundAndRemoved(t *testing.T) {
	c := waved(1, 2)
	waves := pickup.Find(c, bands)
	if len(waves) != 1 {
		t.Fatalf("found %v", waves)
	}
	testkit.Near(t, "the strength", pickup.Confirm(waves[0], c, params, 2), math.Sqrt(0.5), 0.03)
	whole := cube.Window{Width: side, Height: side}
	cell := pickup.FitCell(waves[0], c, whole, side*side, params, 2)
	field := sensor.PickUp{Wave: waves[0], Rows: side, Columns: side, CellsAcross: 1, Cells: []sensor.Cell{cell}}
	for row := range side {
		field.Remove(linalg.Dense(bands, side, c.Row(row)), row, 0)
	}
	for i, v := range waved(0, 0).Data {
		if math.Abs(float64(c.Data[i]-v)) > 0.15 {
			t.Fatalf("sample %d is %g; want %g", i, c.Data[i], v)
		}
	}
}

func TestCropRowsAndNoiseAreNotInterference(t *testing.T) {
	rows := sensor.Wave{Down: 0.7, Across: 1.3}
	testkit.Near(t, "the strength of crop rows", pickup.Confirm(rows, waved(1, 0), params, 2), 0, 0)
	if waves := pickup.Find(waved(0, 0), bands); waves != nil {
		t.Errorf("found %v in noise", waves)
	}
}

func TestInterferenceWhosePhaseTurnsSlowlyIsFound(t *testing.T) {
	const manyBands = 80
	gaussian := testkit.Gaussian()
	c := testkit.Cube(manyBands, side, side, func(b, y, x int) float64 {
		return gaussian() + math.Cos(0.7*float64(y)+1.3*float64(x)+0.1*float64(b))
	})
	strength := pickup.Confirm(sensor.Wave{Down: 0.7, Across: 1.3}, c, slices.Repeat(params[:1], manyBands), 2)
	testkit.Near(t, "the strength", strength, math.Sqrt(0.5), 0.03)
}
