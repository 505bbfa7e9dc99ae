package quality_test

import (
	"math"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/quality"
)

// sloping rises by 1 from band to band, and has a range of 1 in each.
func sloping(bands int) *cube.Cube {
	c := cube.New(bands, 64, 80)
	for at := range c.Data {
		c.Data[at] = float32(at/c.Columns%bands) + float32(at/c.Columns/bands)/63
	}
	return c
}

// change is what a fault adds to the same noise.
func change(t *testing.T, fault string, clean *cube.Cube) *cube.Cube {
	t.Helper()
	faulty, plain := clean.Clone(), clean.Clone()
	if err := (quality.Sensor{Faults: []string{fault}}).Add(faulty); err != nil {
		t.Fatal(err)
	}
	_ = quality.Sensor{}.Add(plain)
	for i, v := range plain.Data {
		faulty.Data[i] -= v
	}
	return faulty
}

func isNear(v float32, want float64) bool { return math.Abs(float64(v)-want) < 0.002 }

func TestSmileSpansItsShareOfTheBandsSpacing(t *testing.T) {
	line := change(t, "smile", sloping(5)).Line(2, 9)
	if span := slices.Max(line) - slices.Min(line); math.Abs(float64(span)-0.3) > 0.03 {
		t.Errorf("it spans %.3f bands", span)
	}
}

func TestBlocksAndAPeriodLieOnTheirColumns(t *testing.T) {
	blocks, period := change(t, "read-out-blocks", sloping(3)).Line(1, 9), change(t, "column-period", sloping(3)).Line(1, 9)
	for x := 1; x < len(blocks); x++ {
		if isStep := math.Abs(float64(blocks[x]-blocks[x-1])) > 1e-5; isStep != (x%20 == 0) {
			t.Errorf("blocks: column %d", x)
		}
		if isNear(period[x], 0.01) != (x%4 == 1) {
			t.Errorf("period: column %d is off by %g", x, period[x])
		}
	}
}

func TestFringesAreAGainOfFivePercent(t *testing.T) {
	fringes := change(t, "etalon", sloping(3))
	if bright := fringes.Line(1, 63); !isNear(slices.Max(bright), 0.05) || !isNear(slices.Min(bright), -0.05) || slices.Max(fringes.Line(1, 0)) != 0 {
		t.Errorf("from %g to %g", slices.Min(bright), slices.Max(bright))
	}
}

func TestDropoutsRunAlongTheirAxisInARunOfBands(t *testing.T) {
	for fault, step := range map[string][2]int{"dead-stretches": {1, 0}, "lost-packets": {0, 1}} {
		c := sloping(8)
		_ = quality.Sensor{Faults: []string{fault}}.Add(c)
		var lost, continued int
		for row := range c.Rows - 1 {
			for x := range c.Columns - 1 {
				if c.At(1, row, x) == 1 && c.At(7, row, x) == 7 {
					lost++
					if c.At(1, row+step[0], x+step[1]) == 1 {
						continued++
					}
				}
			}
		}
		if lost < 5 || lost > 120 || continued < lost-2 {
			t.Errorf("%s: %d pixels lost, of which %d lead on to another", fault, lost, continued)
		}
	}
}

func TestAPartWithItsMarginGetsTheFaultsOfTheWhole(t *testing.T) {
	sensor := quality.Sensor{Faults: []string{"smile", "etalon", "read-out-blocks", "dead-stretches", "lost-packets"}, Seed: 2}
	whole := synthetic.Scene(12, 20, 30, 1)
	part := cube.New(1+2*sensor.Margin(), 20, 30)
	for row := range part.Rows {
		copy(part.Row(row), whole.Row(row)[8*whole.Columns:])
	}
	if sensor.Add(whole) != nil || sensor.AddToBands(part, 8) != nil {
		t.Fatal("refused")
	}
	for row := range part.Rows {
		if !slices.Equal(part.Line(1, row), whole.Line(9, row)) {
			t.Fatalf("row %d differs", row)
		}
	}
}
