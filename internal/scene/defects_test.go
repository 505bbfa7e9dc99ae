package scene_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/impute"
)

type flagged func(band, row, column int) bool

func (f flagged) EachDefect(w cube.Window, bands []int, visit func(band, row, column int)) error {
	for i, band := range bands {
		for at := range w.Width * w.Height {
			if f(band, w.Y+at/w.Width, w.X+at%w.Width) {
				visit(i, at/w.Width, at%w.Width)
			}
		}
	}
	return nil
}

const junk = 65535

// mixtures returns three materials that brighten to the right, and the same with unit noise and junk in the defects.
func mixtures(defects flagged) (clean, stored *cube.Cube) {
	random := rand.New(rand.NewPCG(1, 2))
	clean = cube.New(70, 40, 60)
	stored = clean.Clone()
	for at := range clean.Rows * clean.Columns {
		row, column := at/clean.Columns, at%clean.Columns
		first, second := random.Float64(), random.Float64()
		for band := range clean.Bands {
			value := 300*first*math.Sin(float64(band)/5) + 200*second*math.Cos(float64(band)/9) + float64(column*(10+band%3))
			clean.Set(band, row, column, float32(value))
			stored.Set(band, row, column, float32(value+random.NormFloat64()))
			if defects(band, row, column) {
				stored.Set(band, row, column, junk)
			}
		}
	}
	return clean, stored
}

// seenBy returns the tiles as a method is given them.
func seenBy(t *testing.T, stored *cube.Cube, defects flagged) (*cube.Cube, string) {
	t.Helper()
	s := scene.Scene{Reader: windows{stored}, Size: scene.Size{Bands: stored.Bands, Rows: stored.Rows, Columns: stored.Columns}, Defects: defects}
	for band := 1; band < s.Bands; band++ {
		s.Used = append(s.Used, band)
	}
	leave := func(scene.Tile) (scene.TileFindings, error) { return scene.TileFindings{}, nil }
	out, found, err := run(t, s, leave, func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	return out, strings.Join(found.Notes, "; ")
}

func TestDefectsAreFilledBeforeAMethodSeesThem(t *testing.T) {
	for name, defects := range map[string]flagged{
		"a dead detector in every column": func(band, _, column int) bool { return band == (7*column)%70 },
		"many in a few bands":             func(band, _, column int) bool { return band < 8 && (column+band)%3 == 0 },
		"the brightest part, saturated":   func(band, _, column int) bool { return band > 50 && column >= 36 },
	} {
		clean, stored := mixtures(defects)
		out, notes := seenBy(t, stored, defects)
		worst := 0.0
		for row := range out.Rows {
			for band := 1; band < out.Bands; band++ {
				for column, value := range out.Line(band, row) {
					worst = max(worst, math.Abs(float64(value-clean.At(band, row, column))))
				}
			}
		}
		if !(worst < 6) || notes != "" {
			t.Errorf("%s: a sample is wrong by %g; notes: %s", name, worst, notes)
		}
	}
}

func TestWhatCannotBeFilledStaysAsItIs(t *testing.T) {
	defects := func(band, row, column int) bool {
		return band == 4 || (row == 9 && column == 9) || (row == 20 && band == 30)
	}
	_, stored := mixtures(defects)
	stored.Set(30, 20, 5, float32(math.NaN()))
	out, notes := seenBy(t, stored, defects)
	near := func(value float32) bool { return math.Abs(float64(value-junk)) < 1 }
	if !near(out.At(4, 3, 3)) || !near(out.At(8, 9, 9)) || !cube.Missing(out.At(30, 20, 5)) || near(out.At(30, 20, 6)) {
		t.Error("only the flagged row of band 31 may be filled, where it has data")
	}
	if !strings.Contains(notes, "bands 5 are mostly flagged") {
		t.Errorf("the notes are %q", notes)
	}
	_, notes = seenBy(t, stored.Crop(cube.Window{Width: 8, Height: 8}), defects)
	if !strings.Contains(notes, "too few pixels") {
		t.Errorf("the notes are %q", notes)
	}
}

func BenchmarkFilling(b *testing.B) {
	for _, share := range []float64{0.01, 0.3} {
		b.Run(fmt.Sprint(share, " of the samples"), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			spectra := make([][]float64, 1000)
			for i := range spectra {
				for range 239 {
					spectra[i] = append(spectra[i], random.NormFloat64())
				}
			}
			filler := impute.Fit(spectra).NewFiller()
			for b.Loop() {
				for band := range spectra[0] {
					spectra[0][band] = spectra[1][band]
					if random.Float64() < share {
						spectra[0][band] = math.NaN()
					}
				}
				filler.Fill(spectra[0])
			}
		})
	}
}

// measurer notes what it is asked to measure.
type measurer struct {
	fake
	groups *[][]int
}

func (m measurer) Measure(_ context.Context, s scene.Scene, _ scene.Plan) (scene.Solver, error) {
	*m.groups = append(*m.groups, s.Used)
	return m.fake, nil
}

func TestUnregisteredDetectorsAreMeasuredApart(t *testing.T) {
	s, in := swath()
	s.Used = []int{0, 1, 2}
	s.Detectors = []string{"VNIR", "SWIR", "VNIR"}
	method := measurer{fake: func(scene.Tile) (scene.TileFindings, error) { return scene.TileFindings{}, nil }, groups: new([][]int)}
	plan, err := scene.NewPlan(method, s.Size, scene.Limits{Threads: 1}, scene.Overhead{})
	if err != nil {
		t.Fatal(err)
	}
	out := cube.New(s.Bands, s.Rows, s.Columns)
	_, err = measureAndApply(s, windows{out}, method, plan, func(float64) {})
	isApart := slices.EqualFunc(*method.groups, [][]int{{0, 2}, {1}}, slices.Equal)
	if err != nil || !isApart || out.At(1, 30, 40) != in.At(1, 30, 40) {
		t.Errorf("measured %v, with error %v", *method.groups, err)
	}
}
