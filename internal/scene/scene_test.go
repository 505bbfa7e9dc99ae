package scene_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

type windows struct{ *cube.Cube }

func (c windows) Read(_ context.Context, w cube.Window, bands []int, into *cube.Cube, _ int) error {
	for row := range w.Height {
		for i, band := range bands {
			copy(into.Line(i, row), c.Line(band, w.Y+row)[w.X:])
		}
	}
	return nil
}

func (c windows) Write(_ context.Context, w cube.Window, bands []int, from *cube.Cube, _ int) error {
	for row := range w.Height {
		for i, band := range bands {
			copy(c.Line(band, w.Y+row)[w.X:], from.Line(i, row)[:w.Width])
		}
	}
	return nil
}

// fake is a method that solves a tile with a function, and needs room for ten copies of it.
type fake func(tile scene.Tile) (scene.TileFindings, error)

func (fake) Memory(size scene.Size, plan scene.Plan) int64 {
	rows, columns := plan.Layout.Largest()
	return plan.TileMemory(size.Bands, int64(10*4*size.Bands*rows*columns))
}

func (f fake) Measure(context.Context, scene.Scene, scene.Plan) (scene.Solver, error) { return f, nil }

func (f fake) Solve(_ context.Context, tile scene.Tile) (scene.TileFindings, error) { return f(tile) }

// swath has 3 bands of 50x70, of which two are used. A sample spells its row and column, and
// there are margins above and to the left.
func swath() (scene.Scene, *cube.Cube) {
	c := cube.New(3, 50, 70)
	for band := range c.Bands {
		for row := range c.Rows {
			for column := range c.Columns {
				c.Set(band, row, column, float32(100*row+column))
				if row < 3 || column < 25 {
					c.Set(band, row, column, float32(math.NaN()))
				}
			}
		}
	}
	return scene.Scene{Reader: windows{c}, Size: scene.Size{Bands: 3, Rows: 50, Columns: 70}, Used: []int{0, 2}}, c
}

func run(t *testing.T, s scene.Scene, method fake, progress func(float64)) (*cube.Cube, scene.Findings, error) {
	t.Helper()
	plan, err := scene.NewPlan(method, s.Size, scene.Limits{Tile: 20, Threads: 3}, scene.Overhead{})
	if err != nil {
		t.Fatal(err)
	}
	out := cube.New(s.Bands, s.Rows, s.Columns)
	found, err := measureAndApply(s, windows{out}, method, plan, progress)
	return out, found, err
}

func TestATileIsToldWhereItLiesInsideItsMargins(t *testing.T) {
	s, in := swath()
	negate := func(tile scene.Tile) (scene.TileFindings, error) {
		w := tile.Window
		if tile.Cube.At(0, 0, 0) != float32(100*w.Y+w.X) || tile.Cube.Rows != w.Height || tile.Cube.Columns != w.Width {
			t.Errorf("a tile at %+v starts with %g", w, tile.Cube.At(0, 0, 0))
		}
		for i := range tile.Cube.Data {
			tile.Cube.Data[i] *= -1
		}
		return scene.TileFindings{}, nil
	}
	last := 0.0
	out, found, err := run(t, s, negate, func(done float64) {
		if done < last {
			t.Errorf("progress went back from %g to %g", last, done)
		}
		last = done
	})
	if err != nil || found.Tiles != 12 || last != 1 {
		t.Fatalf("%d tiles, progress %g, error %v", found.Tiles, last, err)
	}
	for i, got := range out.Data {
		want := -in.Data[i]
		if i/in.Columns%in.Bands == 1 {
			want = 0 // never written
		}
		if got != want && (!cube.Missing(got) || !cube.Missing(want)) {
			t.Fatalf("sample %d is %g, want %g", i, got, want)
		}
	}
}

func TestFindingsArePooledInTheScenesBandsAndPixels(t *testing.T) {
	s, _ := swath()
	const deadRow = 40
	const deadColumn = 35 // in an overlap, so six tiles see it
	find := func(tile scene.Tile) (scene.TileFindings, error) {
		w := tile.Window
		found := scene.TileFindings{
			Changed: true, Fallback: "made do", Rank: 4, Iterations: w.Y,
			Pixels: w.Width * w.Height, Noise: []float64{2, 3}, Repaired: 0.25, StripeAngle: new(0.0),
		}
		found.Faults = []scene.Fault{{Kind: "offsets", Strength: 2, Angle: new(0.0)}, {Kind: "offsets", Strength: 1, Angle: new(90.0)}}
		if w.X <= deadColumn && deadColumn < w.X+w.Width {
			found.DeadLines = []scene.DeadLine{{Band: 1, Column: deadColumn - w.X}}
		}
		if w.Y <= deadRow && deadRow < w.Y+w.Height {
			found.DeadLines = append(found.DeadLines, scene.DeadLine{Band: 1, Row: deadRow - w.Y, Angle: 90})
		}
		return found, nil
	}
	_, found, err := run(t, s, find, func(float64) {})
	if err != nil || found.Rank != 4 || found.Iterations != 32 || found.Repaired != 0.25 || !slices.Equal(found.Noise, []float64{2, 0, 3}) {
		t.Fatalf("got %+v, error %v", found, err)
	}
	if f := found.Faults; len(f) != 2 || math.Abs(f[0].Strength-2) > 1e-9 || math.Abs(f[1].Strength-1) > 1e-9 {
		t.Errorf("faults %v", f)
	}
	if found.DeadLineCount != 2 || found.DeadLines[0] != (scene.DeadLine{Band: 2, Row: 3, Column: deadColumn}) {
		t.Errorf("dead lines %v", found.DeadLines)
	}
	if !slices.Equal(found.Notes, []string{"made do", "9 of 12 tiles fell back like that"}) {
		t.Errorf("notes %q", found.Notes)
	}
}

func TestAFailedTileFailsTheRun(t *testing.T) {
	s, _ := swath()
	broken := errors.New("broken")
	fail := func(scene.Tile) (scene.TileFindings, error) {
		return scene.TileFindings{}, &scene.SolveError{Err: broken}
	}
	if _, _, err := run(t, s, fail, func(float64) {}); !errors.Is(err, broken) {
		t.Fatalf("got %v", err)
	}
}

func TestSurveysFindTheSwathAndSpanTheScene(t *testing.T) {
	s, _ := swath()
	w, err := s.FullestWindow(context.Background(), 40)
	if err != nil || w.X < 25 || w.Y < 3 {
		t.Errorf("the fullest window is %+v, error %v", w, err)
	}
	lattice, err := s.ReadLattice(context.Background(), 10, 1)
	if err != nil || lattice.At(1, 9, 9) != 4563 {
		t.Errorf("the lattice is %v, error %v", lattice, err)
	}
}

func TestThePlanFitsTheBudgetAndItsTileIgnoresTheThreads(t *testing.T) {
	var method fake
	size := scene.Size{Bands: 200, Rows: 3000, Columns: 1000}
	overhead := scene.Overhead{During: 5 << 20}
	_, err := scene.NewPlan(method, size, scene.Limits{Memory: 1}, overhead)
	short, ok := errors.AsType[*scene.BudgetError](err)
	if !ok {
		t.Fatalf("got %v", err)
	}
	for budget, wantTile := range map[int64]int{short.Needed: 80, 512 << 20: 204, 4 << 30: scene.DefaultTile} {
		for _, threads := range []int{1, 16} {
			plan, err := scene.NewPlan(method, size, scene.Limits{Memory: budget, Threads: threads}, overhead)
			needed := scene.ProcessMemory + scene.HeapSlack + overhead.During + method.Memory(size, plan)
			if err != nil || plan.Tile != wantTile || needed > budget {
				t.Errorf("%d bytes, %d threads: %+v needs %d, error %v", budget, threads, plan, needed, err)
			}
		}
	}
	if _, err := scene.NewPlan(method, size, scene.Limits{Tile: 300, Memory: 512 << 20}, overhead); err == nil {
		t.Error("a tile that was asked for shrank")
	}
}

func TestTheFootprintCutsAWindowToItsData(t *testing.T) {
	s, _ := swath()
	footprint, err := s.FindFootprint(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	for asked, want := range map[cube.Window]cube.Window{
		{Width: 70, Height: 50}:            {X: 25, Y: 3, Width: 45, Height: 47},
		{X: 30, Y: 9, Width: 5, Height: 6}: {X: 30, Y: 9, Width: 5, Height: 6},
		{Width: 25, Height: 50}:            {},
	} {
		if got := footprint.Inside(asked); got != want {
			t.Errorf("%v was cut to %v; want %v", asked, got, want)
		}
	}
}

func measureAndApply(s scene.Scene, out scene.Writer, method scene.Method, plan scene.Plan, progress func(float64)) (scene.Findings, error) {
	measured, err := scene.Measure(context.Background(), s, method, plan, progress)
	if err != nil {
		return scene.Findings{}, err
	}
	return measured.Apply(context.Background(), out)
}
