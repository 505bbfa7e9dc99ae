package badlines

import (
	"slices"
	"testing"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/sensor"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
)

const bandCount, side = 12, 64

func unitTable() bands.Table {
	return bands.Table{
		Params: slices.Repeat([]kernel.Band{{Gain: 1, Precision: 1}}, bandCount),
		Facts:  make([]bands.Facts, bandCount),
	}
}

func noisy(signal func(b, y, x int) float64) *cube.Cube {
	noise := testkit.Gaussian()
	return testkit.Cube(bandCount, side, side, func(b, y, x int) float64 { return signal(b, y, x) + noise() })
}

func nothing(int, int, int) float64 { return 0 }

var columns = sensor.Axis(false, side, side)

func TestAThinLineAtTheFloorIsDeadAndAnAreaIsNot(t *testing.T) {
	c := noisy(nothing)
	for row := range side {
		clear(c.Line(2, row)[5:6])
		clear(c.Line(2, row)[30:40])
	}
	table := unitTable()
	flags := new(cube.Flags)
	flags.Reset(c)
	lines := FindDead(testkit.Team(), c, flags, mask.Find(testkit.Team(), c), table, columns)
	if !slices.Equal(lines, []DeadLine{{Band: 2, Column: 5}}) || kernel.Usable(c.At(2, 9, 5)) {
		t.Errorf("found %v", lines)
	}
	testkit.Near(t, "the stuck share", table.Facts[2].StuckShare, 1.0/side, 0)
}

func updated(scores *cube.Cube, leverage []float64) *Offsets {
	s := NewOffsets(columns, bandCount, new(work.Buffer))
	for chunk := range work.Chunks {
		s.ClearSums(chunk)
		from, to := work.ChunkRows(side, chunk)
		for row := from; row < to; row++ {
			_, sums, weights := s.Under(chunk, row)
			kernel.Add(sums, work.Row(scores, row))
			kernel.Add(weights, work.Repeated(bandCount, slices.Repeat([]float32{1}, side)))
		}
	}
	s.Update(testkit.Team(), unitTable().Params, leverage, true)
	return s
}

func TestUpdateTakesWholeAndPartialStripesAndLeavesARoad(t *testing.T) {
	scores := noisy(func(b, y, x int) float64 {
		return map[bool]float64{true: 4}[(b == 3 && x == 10) || (b == 6 && x == 20 && y >= side/2) || x == 40]
	})
	s := updated(scores, make([]float64, bandCount))
	top, _, _ := s.Under(0, 0)
	bottom, _, _ := s.Under(work.Chunks-1, side-1)
	testkit.Near(t, "the stripe", top.Row(3)[10], 4, 0.5)
	testkit.Near(t, "the partial one", bottom.Row(6)[20], 4, 0.5)
	testkit.Near(t, "above it", top.Row(6)[20], 0, 0)
	testkit.Near(t, "the road", top.Row(3)[40], 0, 0)
}

func TestABandThatTheModelRepeatsNeedsALargerOffset(t *testing.T) {
	leverage := make([]float64, bandCount)
	leverage[6] = 0.9
	s := updated(noisy(func(b, _, x int) float64 { return map[bool]float64{true: 1.5}[(b == 3 || b == 6) && x == 10] }), leverage)
	offsets, _, _ := s.Under(0, 0)
	testkit.Near(t, "the free band's", offsets.Row(3)[10], 1.5, 0.5)
	testkit.Near(t, "the repeated band's", offsets.Row(6)[10], 0, 0)
}

func TestALineWhoseStretchesDisagreeGetsNoOffset(t *testing.T) {
	s := updated(noisy(func(b, y, x int) float64 {
		return map[bool]float64{true: 1.5 + 6*float64(y*work.Chunks/side%2*2-1)}[b == 3 && x == 10]
	}), make([]float64, bandCount))
	offsets, _, _ := s.Under(0, 0)
	testkit.Near(t, "the offset", offsets.Row(3)[10], 0, 0)
}
