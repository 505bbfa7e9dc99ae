package sensor_test

import (
	"go/build"
	"math"
	"slices"
	"strings"
	"testing"

	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
	"hsiclean/internal/numeric/linalg"
)

func TestItImportsNoEstimator(t *testing.T) {
	own, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range own.Imports {
		if strings.HasPrefix(path, "hsiclean/adaptive") && !strings.HasSuffix(path, "/work") {
			t.Errorf("it imports %s", path)
		}
	}
}

func byLine(count int, value func(line int) float32) linalg.Matrix {
	m := linalg.New(1, count)
	for line := range count {
		m.Data[line] = value(line)
	}
	return m
}

func TestUndoInvertsTheModelInAnyWindow(t *testing.T) {
	const side = 20
	for _, turned := range []bool{false, true} {
		family := sensor.Family{
			Lines: sensor.Axis(turned, side, side),
			Response: sensor.Response{
				Gains:   byLine(side, func(line int) float32 { return 1 + float32(line)/100 }),
				Offsets: byLine(side, func(line int) float32 { return float32(line % 3) }),
			},
			Drift: []linalg.Matrix{byLine(side, func(int) float32 { return -1 }), byLine(side, func(int) float32 { return 1 })},
		}
		observed := testkit.Cube(1, side, side, func(_, place, line int) float64 {
			if turned {
				place, line = line, place
			}
			drift := max(-1, min(1, (float64(place)-9.5)/5))
			return (1+float64(line)/100)*(50+drift) + float64(line%3)
		})
		w := cube.Window{X: 3, Y: 2, Width: 15, Height: 17}
		tile := observed.Crop(w)
		(&sensor.Model{Families: []sensor.Family{family}}).Undo(testkit.Team(), tile, w)
		testkit.Near(t, "the least", slices.Min(tile.Data), 50, 1e-4)
		testkit.Near(t, "the greatest", slices.Max(tile.Data), 50, 1e-4)
	}
}

func TestAPixelBetweenResampledLinesTakesBothAndABlankStays(t *testing.T) {
	lines := sensor.Along([]float64{0.5, 0.999}, false, 1, 4)
	response := sensor.Response{Gains: byLine(4, func(int) float32 { return 1 }), Offsets: byLine(4, func(line int) float32 { return float32(-line) })}
	tile := cube.New(1, 2, 4)
	tile.Set(0, 0, 3, float32(math.Inf(1)))
	model := sensor.Model{Families: []sensor.Family{{Lines: lines, Resampled: true, Response: response}}}
	model.Undo(testkit.Team(), tile, cube.Window{Width: 4, Height: 2})
	testkit.Near(t, "a pixel on its line", tile.At(0, 0, 2), 2, 1e-4)
	testkit.Near(t, "one between two", tile.At(0, 1, 2), 1.5, 0.01)
	if !math.IsInf(float64(tile.At(0, 0, 3)), 1) {
		t.Errorf("the blank became %g", tile.At(0, 0, 3))
	}
}
