package geometry_test

import (
	"math"
	"testing"

	"hsiclean/adaptive/internal/instrument/geometry"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/cube"
)

const side = 96

// evidence is unit noise, plus stripes of that strength on lines that each row meets `shift` columns along.
func evidence(strength float64, shift func(row int) int) *cube.Cube {
	gaussian := testkit.Gaussian()
	stripes := testkit.Cube(geometry.Channels, 1, 3*side, func(_, _, _ int) float64 { return strength * gaussian() })
	return testkit.Cube(geometry.Channels+1, side, side, func(channel, row, column int) float64 {
		if channel == geometry.Channels {
			return 1
		}
		return gaussian() + float64(stripes.At(channel, 0, side+column-shift(row)))
	})
}

func TestEveryRowIsMatchedToItsLines(t *testing.T) {
	for name, shift := range map[string]func(row int) int{
		"columns": func(int) int { return 0 },
		"slanted": func(row int) int { return int(math.Round(0.3 * float64(row))) },
		"wavy":    func(row int) int { return int(math.Round(4 * math.Sin(float64(row)/12))) },
	} {
		found := geometry.Find(evidence(0.7, shift), 2)
		if len(found) != 1 || found[0].Lines.Turned || found[0].Lines.Wavy != (name == "wavy") {
			t.Fatalf("%s: found %+v", name, found)
		}
		start, _ := found[0].Lines.At(0)
		wrong := 0
		for row := range side {
			if line, _ := found[0].Lines.At(row); start-line != shift(row) {
				wrong++
			}
		}
		if wrong > side/20 {
			t.Errorf("%s: %d rows are on the wrong line", name, wrong)
		}
	}
}

func TestNoiseHasNoLines(t *testing.T) {
	if found := geometry.Find(evidence(0, func(int) int { return 0 }), 2); found != nil {
		t.Errorf("found %+v", found)
	}
}

func TestAWindowKeepsTheScenesLines(t *testing.T) {
	whole := geometry.Straight(-20, side, side)
	window := cube.Window{X: 10, Y: 30, Width: 40, Height: 50}
	part := whole.Within(window)
	testkit.Near(t, "the angle", part.Angle(), -20, 0.01)
	wholeStart, _ := whole.At(window.Y)
	partStart, _ := part.At(0)
	for row := range window.Height {
		inWhole, _ := whole.At(window.Y + row)
		if inPart, _ := part.At(row); inPart-partStart != inWhole-wholeStart {
			t.Fatalf("row %d has moved", row)
		}
	}
}
