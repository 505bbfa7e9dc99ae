package hsiclean_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"hsiclean"
	"hsiclean/cube"
	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/base/buffer"
	"hsiclean/pipeline"
)

// awkwardCube has a margin, an empty band, two constant ones, and every kind of missing sample.
func awkwardCube() *cube.Cube {
	c := noisy(synthetic.Scene(14, 50, 130, 1))
	nan := float32(math.NaN())
	infinity := float32(math.Inf(1))
	for row := range c.Rows {
		for column := range c.Columns {
			c.Set(0, row, column, nan)
			c.Set(4, row, column, 7)
			c.Set(5, row, column, infinity)
			c.Set(6, row, column, 2) // not constant, once it has an infinity
		}
		for band := range c.Bands {
			copy(c.Line(band, row), slices.Repeat([]float32{nan}, 9))
		}
	}
	for band := 7; band < c.Bands; band++ {
		copy(c.Line(band, 30)[60:], []float32{-9999, -9999}) // undeclared fill
	}
	for i, v := range []float32{infinity, -infinity, math.MaxFloat32, -math.MaxFloat32, nan, math.Float32frombits(0xffc00003)} {
		c.Set(6+i, 20+i, 40, v)
	}
	return c
}

func TestACubeInMemoryGetsThePixelsOfItsFile(t *testing.T) {
	in := awkwardCube()
	save(t, in, nil)
	for _, method := range methods {
		_, err := hsiclean.Denoise(context.Background(), "in.img", "unwritten.bil", hsiclean.Options{Method: method, Memory: 1})
		short, ok := errors.AsType[*hsiclean.MemoryError](err)
		if !ok {
			t.Fatalf("got %v", err)
		}
		for _, o := range []pipeline.Options{{}, {Tile: 40, Overlap: new(9)}, {Memory: short.Needed}} {
			o.Method = string(method)
			want, file := denoise(t, "out.bil", hsiclean.Options{Method: method, Tile: o.Tile, Overlap: o.Overlap, Memory: o.Memory})
			got, memory, err := pipeline.Denoise(context.Background(), in, o)
			if err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(buffer.Bytes(got.Data), want) {
				t.Errorf("%+v: other pixels than the file's", o)
			}
			if memory.Tiles != file.Tiles || memory.Rank != file.Rank || !slices.Equal(memory.Noise, file.Noise) || !slices.Equal(memory.Skipped, []int{0, 4, 5}) {
				t.Errorf("%+v: found %+v, but in the file %+v", o, memory, file)
			}
		}
	}
}
