package scene_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

func TestTheCheckTellsLostSceneFromNoiseAndNamesTheTile(t *testing.T) {
	const bands, rows, columns = 4, 48, 144
	ground := func(y, x int) float64 { return 2 + math.Sin(float64(x)/7)*math.Cos(float64(y)/5) }
	random := rand.New(rand.NewPCG(1, 2))
	detectors := make([]float64, rows+columns)
	for i := range detectors {
		detectors[i] = 0.05 * random.NormFloat64()
	}
	in := cube.New(bands, rows, columns)
	for i := range in.Data {
		in.Data[i] = float32(ground(i/columns/bands, i%columns) + 0.02*random.NormFloat64())
	}
	for name, test := range map[string]struct {
		removed func(y, x int) float64
		warning string
	}{
		"noise":   {func(_, _ int) float64 { return 0 }, ""},
		"gains":   {func(y, x int) float64 { return detectors[x] * ground(y, x) }, ""},
		"crossed": {func(y, x int) float64 { return detectors[x] + detectors[columns+y] }, ""},
		"slanted": {func(y, x int) float64 { return detectors[x+y] }, ""},
		"pick-up": {func(y, x int) float64 { return 0.1 * math.Sin(0.9*float64(x)+0.3*float64(y)) }, ""},
		"scene":   {func(y, x int) float64 { return 0.2 * ground(y, x) * float64(x/96) }, "in 1 of 3 tiles, so real signal may be lost. Look at the residual in bands 2, 4 of the output's window 96,0,48,48; advice."},
	} {
		method := fake(func(tile scene.Tile) (scene.TileFindings, error) {
			c := tile.Cube
			for i := range c.Data {
				y, x := i/c.Columns/c.Bands, tile.Window.X+i%c.Columns
				c.Data[i] = float32(ground(y, x) - test.removed(y, x))
			}
			return scene.TileFindings{}, nil
		})
		s := scene.Scene{Reader: windows{in}, Size: scene.Size{Bands: bands, Rows: rows, Columns: columns}, Used: []int{1, 3}}
		plan, err := scene.NewPlan(method, s.Size, scene.Limits{Tile: rows, Overlap: new(0)}, scene.Overhead{})
		if err != nil {
			t.Fatal(err)
		}
		found, err := measureAndApply(s, windows{in.Clone()}, method, plan, func(float64) {})
		warning := strings.Join(found.Warnings(1, "advice"), "")
		if err != nil || !strings.HasSuffix(warning, test.warning) || (test.warning == "" && warning != "") {
			t.Errorf("%s: warned %q, error %v", name, warning, err)
		}
	}
}
