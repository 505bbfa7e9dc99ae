package job

import (
	"bytes"
	"math"
	"reflect"
	"testing"

	"hsiclean/adaptive"
	"hsiclean/calibration"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/scene"
	"hsiclean/internal/scene/method"
	"hsiclean/quality"
	"hsiclean/srlrtr"
)

const bands, rows, columns = 16, 44, 40

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func filled(bands, rows, columns int, value func(band, row, column int) float32) *cube.Cube {
	c := cube.New(bands, rows, columns)
	for band := range bands {
		for row := range rows {
			for column := range columns {
				c.Set(band, row, column, value(band, row, column))
			}
		}
	}
	return c
}

func crop(c *cube.Cube, w cube.Window) *cube.Cube {
	return filled(c.Bands, w.Height, w.Width, func(band, row, column int) float32 { return c.At(band, w.Y+row, w.X+column) })
}

func isPart(part, whole *cube.Cube, w cube.Window) bool {
	return bytes.Equal(buffer.Bytes(part.Data), buffer.Bytes(crop(whole, w).Data))
}

func marked(isMarked func(row, column int) bool) *cube.Cube {
	return filled(1, rows, columns, func(_, row, column int) float32 {
		if isMarked(row, column) {
			return 1
		}
		return 0
	})
}

// spooled cuts a cube into two panels.
func spooled(c *cube.Cube) Samples {
	const left = 13
	var file []byte
	for _, w := range []cube.Window{{Width: left, Height: c.Rows}, {X: left, Width: c.Columns - left, Height: c.Rows}} {
		file = append(file, buffer.Bytes(crop(c, w).Data)...)
	}
	return Spooled(bytes.NewReader(file), c.Bands, c.Rows, []int{left, c.Columns - left})
}

// withSmile adds absorptions that shift across the track.
func withSmile(c *cube.Cube) *cube.Cube {
	return filled(bands, rows, columns, func(band, row, column int) float32 {
		across := 2*float64(column)/columns - 1
		return (0.5 + c.At(band, row, column)/2) * float32(0.8+0.2*math.Cos(1.3*(float64(band)+0.5*across*across)))
	})
}

// everything makes a measurement hold each kind of reader and of defects.
func everything() Known {
	k := Known{Calibration: calibration.New(bands, columns), Desmile: true, BadBands: []int{2}}
	for _, band := range bandlist.Indices(bands) {
		k.Wavelengths = append(k.Wavelengths, 600+10*float64(band))
	}
	k.Calibration.State[3][7] = calibration.Dead
	k.Dark = filled(bands, rows, columns, func(int, int, int) float32 { return 0.01 })
	k.White = filled(bands, rows, columns, func(band, row, column int) float32 {
		if band == 5 && (column == 30 || row == 9 && column == 9) {
			return 0
		}
		return 0.9
	})
	k.Defects = marked(func(row, column int) bool { return row >= 20 && row < 24 && column >= 18 && column < 22 })
	k.Mask = marked(func(row, column int) bool { return row > 38 && column > 30 })
	return k
}

// Without an overlap there is nothing to blend, so each tile must be exactly a part of the whole.
func TestTilesThatAreSolvedApartAreThoseOfTheWhole(t *testing.T) {
	noisy := withSmile(synthetic.Scene(bands, rows, columns, 1))
	if err := (quality.Sensor{Faults: []string{"white", "offsets", "gains", "pick-up", "band-correlation"}}).Add(noisy); err != nil {
		t.Fatal(err)
	}
	for band := range bands {
		copy(noisy.Line(band, 0), []float32{-9999, -9999, -9999, -9999, -9999, -9999, float32(math.Inf(1))})
	}
	brief := srlrtr.Simulated()
	brief.Iterations = 3
	tiled := scene.Limits{Tile: 24, Overlap: new(0)}
	for name, o := range map[string]Options{
		"adaptive": {Limits: tiled, Uncertainty: true, Flags: true},
		"one tile": {Method: method.Options{Adaptive: adaptive.Options{RepairOnly: true}}},
		"srlrtr":   {Limits: tiled, Method: method.Options{Name: "srlrtr", SRLRTR: &brief}},
		"known":    {Limits: tiled, Known: everything(), Uncertainty: true, Flags: true},
		"none":     {Method: method.Options{Name: "none"}, Known: everything()},
		"a copy":   {Method: method.Options{Name: "none"}},
	} {
		t.Run(name, func(t *testing.T) {
			whole := NewResult(sizeOf(noisy), o)
			want := must(Denoise(t.Context(), must(InMemory(noisy)), o, whole))
			if o.Known.Desmile && want.Found.Smile == nil {
				t.Errorf("no smile was removed, so its model does not travel: %v", want.Warnings)
			}
			parts := must(Split(t.Context(), spooled(noisy), o))
			var all [][]byte
			for index, tile := range parts.Tiles {
				part := NewResult(scene.Size{Bands: bands, Rows: tile.Window.Height, Columns: tile.Window.Width}, o)
				findings, _, err := SolveTile(t.Context(), parts.State, index, crop(noisy, tile.Needs), 1, part)
				if err != nil {
					t.Fatal(err)
				}
				if !isPart(part.Clean, whole.Clean, tile.Window) || o.Uncertainty && !isPart(part.Uncertainty, whole.Uncertainty, tile.Window) {
					t.Errorf("tile %d differs", index)
				}
				all = append(all, findings)
			}
			if got := must(Pool(parts.State, all)); !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}
