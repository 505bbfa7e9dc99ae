package storage

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hdf"
	"hsiclean/internal/format/raw"
)

// chunkCounter counts the reads that touch each chunk, and reads nothing.
type chunkCounter struct {
	*Chunked
	reads map[[3]int]int
}

func (p chunkCounter) Read(b *raw.Block) error {
	l := p.Layout()
	depth, height, width := p.chunk(p.Axes.Band), p.chunk(p.Axes.Row), p.chunk(p.Axes.Column)
	top := storedStart(b.Y, b.Height, l.Rows, p.TurnRows)
	left := storedStart(b.X, b.Width, l.Columns, p.TurnColumns)
	for band := slices.Min(b.Bands) / depth; band <= slices.Max(b.Bands)/depth; band++ {
		for row := top / height; row <= (top+b.Height-1)/height; row++ {
			for column := left / width; column <= (left+b.Width-1)/width; column++ {
				p.reads[[3]int{band, row, column}]++
			}
		}
	}
	return nil
}

func TestASweepReadsEverySampleAndUnpacksEachChunkOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const bands, rows, columns = 60, 1300, 1200
		order := rapid.Permutation([]int{0, 1, 2}).Draw(t, "axes")
		v := &gdal.Variable{Array: gdal.Array{Dims: make([]int64, len(order)), Type: raw.Float32}, Chunk: make([]int64, len(order))}
		for i, size := range []int64{bands, rows, columns} {
			v.Dims[order[i]] = size
			v.Chunk[order[i]] = rapid.Int64Range(size/bands, size/2).Draw(t, "chunk")
		}
		chunked := &Chunked{Variable: v, Axes: hdf.Axes{Band: order[0], Row: order[1], Column: order[2]}}
		chunked.TurnRows = rapid.Bool().Draw(t, "turned rows")
		chunked.TurnColumns = rapid.Bool().Draw(t, "turned columns")
		counter := chunkCounter{Chunked: chunked, reads: map[[3]int]int{}}
		shown := rapid.Permutation(bandlist.Indices(bands)).Draw(t, "shown")
		window := cube.Window{X: rapid.IntRange(0, 200).Draw(t, "x"), Y: rapid.IntRange(0, 200).Draw(t, "y"), Width: 1000, Height: 1100}
		s := selection{Pixels: Join([]Part{{Pixels: counter, Layout: chunked.Layout(), Bands: shown}}), window: window, bands: bandlist.Indices(bands / 2)}

		samples := 0
		whole := cube.Window{Width: window.Width, Height: window.Height}
		err := s.sweep(context.Background(), whole, v.Type, 1, func(float64) {}, func(b *raw.Block) error {
			samples += b.Width * b.Height * len(b.Bands)
			return s.Read(b)
		})
		if err != nil || samples != window.Width*window.Height*len(s.bands) {
			t.Fatalf("read %d samples, with error %v", samples, err)
		}
		for chunk, reads := range counter.reads {
			if reads != 1 {
				t.Fatalf("chunk %v was unpacked %d times", chunk, reads)
			}
		}
	})
}
