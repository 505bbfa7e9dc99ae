package badlines

import (
	"math"
	"slices"
	"testing"

	"hsiclean/adaptive/internal/bands"
	"hsiclean/adaptive/internal/maps"
	"hsiclean/adaptive/internal/mask"
	"hsiclean/adaptive/internal/subspace"
	"hsiclean/adaptive/internal/testkit"
	"hsiclean/adaptive/internal/work"
	"hsiclean/cube"
	"hsiclean/internal/numeric/kernel"
	"hsiclean/internal/numeric/linalg"
)

const bandCount, side = 12, 64

var none = float32(testkit.NaN)

func unitTable() bands.Table {
	return bands.Table{
		Params: slices.Repeat([]kernel.Band{{Gain: 1, Precision: 1, Stuck: [2]float32{none, none}}}, bandCount),
		Facts:  slices.Repeat([]bands.Facts{{Floor: none}}, bandCount),
	}
}

// twoSpectra has a spectrum that is flat in the first nine bands, and one in the last three.
func twoSpectra() subspace.Model {
	m := subspace.Model{
		Rank:      2,
		Vectors:   make([]float64, 2*bandCount),
		Powers:    []float64{1, 1},
		Scale:     slices.Repeat([]float64{1}, bandCount),
		Synthesis: linalg.New(bandCount, 3),
		MeanMaps:  make([]float32, maps.Depth(2)),
	}
	for b := range bandCount {
		k := b / 9
		v := 1 / math.Sqrt([]float64{9, 3}[k])
		m.Vectors[k*bandCount+b] = v
		m.Synthesis.Row(b)[k] = float32(v)
	}
	m.Analysis = linalg.Narrow(2, bandCount, m.Vectors)
	return m
}

func noisy(signal func(b, y, x int) float64) *cube.Cube {
	noise := testkit.Gaussian()
	return testkit.Cube(bandCount, side, side, func(b, y, x int) float64 { return signal(b, y, x) + noise() })
}

func nothing(int, int, int) float64 { return 0 }

func angleOf(c *cube.Cube) *float64 {
	team := testkit.Team()
	in := Search{Observed: c, Cleaned: cube.New(bandCount, side, side), Mask: mask.Find(team, c), Bands: unitTable(), Model: twoSpectra()}
	return FindDirection(team, in, new(work.Buffer)).Angle()
}

func TestTheDirectionIsFound(t *testing.T) {
	for _, degrees := range []float64{0, 20, -70} {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		got := angleOf(noisy(func(b, y, x int) float64 {
			line := int(math.Round(100 + (float64(x)*cos-float64(y)*sin)/max(cos, -sin)))
			return map[bool]float64{true: 3}[(line*line+b)%11 == 0]
		}))
		if got == nil {
			t.Fatalf("found nothing at %g degrees", degrees)
		}
		testkit.Near(t, "the angle", *got, degrees, 0.5)
	}
	if angleOf(noisy(nothing)) != nil {
		t.Error("found stripes in noise")
	}
}

func TestTurn(t *testing.T) {
	c := &cube.Cube{Bands: 1, Rows: 2, Columns: 3, Data: []float32{1, 2, 3, 4, 5, 6}}
	turned, spare := Turn(testkit.Team(), c, cube.New(1, 2, 3))
	if turned.Rows != 3 || !slices.Equal(turned.Data, []float32{1, 4, 2, 5, 3, 6}) || &spare.Data[0] != &c.Data[0] {
		t.Errorf("got %+v", turned)
	}
}

func TestAThinLineAtTheFloorIsDeadAndAnAreaIsNot(t *testing.T) {
	c := noisy(nothing)
	for row := range side {
		clear(c.Line(2, row)[5:6])
		clear(c.Line(2, row)[30:40])
	}
	table := unitTable()
	table.Facts[2].Floor = 0
	lines, marked := FindDeadLines(testkit.Team(), c, side*side, table, directionAt(0))
	if !marked || !slices.Equal(lines, []DeadLine{{Band: 2, Column: 5}}) || table.Params[2].Usable(c.At(2, 9, 5)) {
		t.Errorf("found %v", lines)
	}
	testkit.Near(t, "the stuck share", table.Facts[2].StuckShare, 1.0/side, 0)
}

func TestUpdateTakesWholeAndPartialStripesAndLeavesARoad(t *testing.T) {
	scores := noisy(func(b, y, x int) float64 {
		return map[bool]float64{true: 4}[(b == 3 && x == 10) || (b == 6 && x == 20 && y >= side/2) || x == 40]
	})
	s := NewOffsets(directionAt(0), scores, new(work.Buffer))
	for chunk := range work.Chunks {
		s.ClearSums(chunk)
		from, to := work.ChunkRows(side, chunk)
		for row := from; row < to; row++ {
			_, sums, weights := s.Under(chunk, row)
			kernel.Add(sums, work.Row(scores, row))
			kernel.Add(weights, work.Repeated(bandCount, slices.Repeat([]float32{1}, side)))
		}
	}
	s.Update(testkit.Team(), unitTable().Params, twoSpectra(), true)
	top, _, _ := s.Under(0, 0)
	bottom, _, _ := s.Under(work.Chunks-1, side-1)
	testkit.Near(t, "the stripe", top.Row(3)[10], 4, 0.5)
	testkit.Near(t, "the partial one", bottom.Row(6)[20], 4, 0.5)
	testkit.Near(t, "above it", top.Row(6)[20], 0, 0)
	testkit.Near(t, "the road", top.Row(3)[40], 0, 0)
}

// inLastBands has stripes of 3 in every seventh column of the second spectrum's bands.
func inLastBands(b, _, x int) float64 { return map[bool]float64{true: 3}[b >= 9 && x%7 == 3] }

func TestDropLeakedMovesStripesFromTheMapsToTheOffsets(t *testing.T) {
	c := noisy(inLastBands)
	team := testkit.Team()
	model := twoSpectra()
	s := NewOffsets(directionAt(0), c, new(work.Buffer))
	copy(s.scatter[9:], []float32{9, 9, 9})
	s.DropLeaked(team, maps.Project(team, c, model.Analysis, new(work.Buffer)), make(mask.Voids, side*side), model)
	offsets, _, _ := s.Under(0, 0)
	testkit.Near(t, "the step at a stripe", offsets.Row(10)[17]-offsets.Row(10)[16], 3, 0.5)
}

func TestDropSharedCleansTheCube(t *testing.T) {
	c := noisy(inLastBands)
	team := testkit.Team()
	model := twoSpectra()
	m := maps.Project(team, c, model.Analysis, new(work.Buffer))
	if !NewOffsets(directionAt(0), c, new(work.Buffer)).DropShared(team, c, m, mask.Find(team, c), model) {
		t.Fatal("found no stripes")
	}
	var mean float32
	for row := range side {
		mean += c.At(10, row, 17) / side
	}
	testkit.Near(t, "the stripe left", mean, 0, 0.5)
}
