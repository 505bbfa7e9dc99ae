package storage

import (
	"context"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
)

// ReadFunc fills a cube that has the size of w and one band for each of `bands`.
type ReadFunc func(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error

// Derive returns a Float32 view of the same window and bands, whose samples `read` computes from this view's.
// It takes this view over, and prepares and closes it. NaN is its nodata.
func (v *View) Derive(read ReadFunc) *View {
	noData := slices.Repeat([]*float64{new(math.NaN())}, len(v.stored.NoData))
	pixels := derivedPixels{base: v, read: read}
	return &View{
		stored: Stored{Name: v.stored.Name, Pixels: pixels, Type: raw.Float32, NoData: noData},
		window: v.window,
		inFile: v.inFile,
		pixels: selection{Pixels: pixels, bands: bandlist.Indices(len(v.inFile))},
		base:   v,
	}
}

type derivedPixels struct {
	base *View
	read ReadFunc
}

func (p derivedPixels) Grain() Grain { return p.base.Grain() }

func (p derivedPixels) Close() { p.base.Close() }

func (p derivedPixels) Read(b *raw.Block) error {
	samples := cube.New(len(b.Bands), b.Height, b.Width)
	if err := p.read(context.Background(), b.Window, b.Bands, samples, 1); err != nil {
		return err
	}
	for i := range b.Bands {
		for row := range b.Height {
			copy(b.Line(i, row), buffer.Bytes(samples.Line(i, row)))
		}
	}
	return nil
}
