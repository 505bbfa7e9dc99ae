package report

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

// tallied has two of three bands. Column 7 is dead in one, the first row is missing, and the deviations span 30 orders of magnitude.
func tallied(t *testing.T, size scene.Size, windows []cube.Window, threads int) *Tally {
	tally := NewTally(size)
	deviations := func(_, row, column int, line []float32) {
		for x := range line {
			line[x] = float32(math.Pow10((row+column+x)%30 - 15))
			if row == 0 {
				line[x] = float32(math.NaN())
			}
		}
	}
	flags := func(band, row, column int, line []cube.Flag) {
		for x := range line {
			if row == 0 {
				line[x] = cube.NoSample
			} else if band == 1 && column+x == 7 {
				line[x] = cube.Dead | cube.Clipped
			}
		}
	}
	for _, w := range windows {
		if tally.AddUncertainty(t.Context(), w, []int{0, 2}, threads, deviations) != nil || tally.AddFlags(t.Context(), w, []int{0, 2}, threads, flags) != nil {
			t.Fatal("a layer failed")
		}
	}
	return tally
}

func TestATallyHoldsEverySampleWhateverTheOrderOfTiles(t *testing.T) {
	size := scene.Size{Bands: 3, Rows: 20, Columns: 1100}
	windows := []cube.Window{{Width: 7, Height: 20}, {X: 7, Width: 1, Height: 20}, {X: 8, Width: 1092, Height: 4}, {X: 8, Y: 4, Width: 1092, Height: 16}}
	first := tallied(t, size, windows, 1)
	slices.Reverse(windows)
	second := tallied(t, size, windows, 3)
	whole := tallied(t, size, []cube.Window{{Width: 1100, Height: 20}}, 2)
	if first.variance(2) != second.variance(2) || !reflect.DeepEqual(first.logSums, second.logSums) || !reflect.DeepEqual(first.logSums, whole.logSums) {
		t.Error("the uncertainty depends on the tiles")
	}
	near(t, "the variance over that of one tile", first.variance(2)/whole.variance(2), 1, 1e-12)
	if !math.IsNaN(first.variance(1)) {
		t.Error("a band that was never given has an uncertainty")
	}
	near(t, "the share that is dead", first.shares(0, 2)["dead_detector"], 0.5/1100, 1e-12)
	near(t, "the share that is clipped", first.shares(2)["clipped"], 1.0/1100, 1e-12)
	dead := first.flagMap(1, 2) // in cells of 3 by 3
	for _, row := range []int{0, 1, dead.Rows - 1} {
		near(t, "the dead cell's percentage", float64(dead.At(0, row, 2)), 100.0/6, 1e-4)
		near(t, "its neighbour's", float64(dead.At(0, row, 3)), 0, 0)
	}
	near(t, "the uncertainty at row 3, column 12", float64(first.uncertaintyMap(2).At(0, 1, 4)), 0.5, 1e-6)
}

func TestAMapIsBoundedWhateverTheScene(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {316, 316}, {1280, 1242}, {200_000, 600}, {3, 90_000}, {50_000, 50_000}} {
		g := newGrid(size[0], size[1])
		if g.cells() > mostCells*102/100 || g.cellAt(size[0]-1, size[1]-1) != g.cells()-1 {
			t.Errorf("%v has %+v", size, g)
		}
	}
}

func TestEveryFlagHasAView(t *testing.T) {
	if len(flagNames) != flagKinds {
		t.Errorf("the flags are %v", flagNames)
	}
}
