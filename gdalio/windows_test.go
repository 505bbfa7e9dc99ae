package gdalio_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
)

// inFolderWithRamp makes a.img, in which every sample differs.
func inFolderWithRamp(t *testing.T, bands, rows, columns int) *cube.Cube {
	ramp := cube.New(bands, rows, columns)
	for i := range ramp.Data {
		ramp.Data[i] = float32(i + 1)
	}
	header := fmt.Sprintf("ENVI\nsamples = %d\nlines = %d\nbands = %d\ndata type = 4\ninterleave = bil\nbyte order = 0\n", columns, rows, bands)
	inFolder(t, map[string]string{"a.hdr": header, "a.img": string(buffer.Bytes(ramp.Data))})
	return ramp
}

func TestBufferedWindowsAllReachTheFile(t *testing.T) {
	ramp := inFolderWithRamp(t, 2, 12, 30)
	// Two strips are open at once, a third reuses their memory, and the last two are never whole.
	windows := []cube.Window{
		{X: 10, Width: 20, Height: 3}, {Y: 3, Width: 7, Height: 3}, {Width: 10, Height: 3}, {X: 7, Y: 3, Width: 23, Height: 3},
		{Y: 6, Width: 15, Height: 2}, {X: 15, Y: 6, Width: 15, Height: 2},
		{Y: 8, Width: 12, Height: 4}, {X: 12, Y: 8, Width: 18, Height: 1}, {X: 12, Y: 9, Width: 18, Height: 3},
	}
	ctx := t.Context()
	for _, name := range []string{"b.bsq", "c.bil", "d.bip", "e.tif"} {
		for _, room := range []int64{0, 1000, 1 << 20} {
			source := must(gdalio.Open("a.img", whole))
			out := must(gdalio.Create(name, source, overwrite))
			write := func() (err error) {
				for _, w := range windows {
					err = cmp.Or(err, out.Write(ctx, w, []int{0, 1}, ramp.Crop(w), 2))
				}
				return err
			}
			err := cmp.Or(source.Prepare(ctx, "", gdalio.Resources{}), out.Start(ctx, "test", ""), out.Buffered(ctx, room, write),
				out.Finish(ctx, gdalio.Resources{}), out.Commit())
			out.Close()
			source.Close()
			if err != nil || !slices.Equal(must(load(name, whole)).Samples.Data, ramp.Data) {
				t.Errorf("%s differs with %d bytes; %v", name, room, err)
			}
		}
	}
}

func TestAWindowOfAWideTiledFileIsReadWhole(t *testing.T) {
	ramp := inFolderWithRamp(t, 3, 300, 1100)
	window := cube.Window{X: 37, Y: 5, Width: 1050, Height: 290}
	for _, interleave := range []string{"BAND", "PIXEL"} {
		tiled := gdalio.CreateOptions{Overwrite: true, DriverOptions: []string{"INTERLEAVE=" + interleave, "COMPRESS=NONE"}}
		if err := convert("a.img", "b.tif", whole, tiled); err != nil {
			t.Fatal(err)
		}
		got := must(load("b.tif", gdalio.OpenOptions{Window: &window}))
		if !slices.Equal(got.Samples.Data, ramp.Crop(window).Data) {
			t.Errorf("the samples differ when interleaved by %s", interleave)
		}
	}
}
