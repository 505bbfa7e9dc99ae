package job

import (
	"context"
	"fmt"
	"io"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/scene"
)

// Spooled reads a scene from a scratch file of float32, which a chunked array can fill one chunk at a time.
// The file holds panels of the given widths, from left to right. Each has every row, in the order of a cube.
func Spooled(file io.ReaderAt, bands, rows int, widths []int) Samples {
	size := scene.Size{Bands: bands, Rows: rows}
	for _, width := range widths {
		size.Columns += width
	}
	return Samples{spool{file, bands, rows, widths}, size}
}

type spool struct {
	file        io.ReaderAt
	bands, rows int
	widths      []int
}

const sampleBytes = 4

func (s spool) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	err := parallel.Try(threads, w.Height, func(_, row int) error {
		left := 0
		for _, width := range s.widths {
			if err := s.readPanel(left, width, w, row, bands, into); err != nil {
				return err
			}
			left += width
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("cannot read the scratch copy of the cube: %w", err)
	}
	return ctx.Err()
}

// readPanel reads what a panel has of one row of the window. Bands that lie side by side take one read.
func (s spool) readPanel(left, width int, w cube.Window, row int, bands []int, into *cube.Cube) error {
	from, to := max(w.X, left), min(w.X+w.Width, left+width)
	if from >= to {
		return nil
	}
	const mostBytes = 1 << 16
	mostLines := min(len(bands), max(1, mostBytes/(sampleBytes*width)))
	memory := make([]byte, sampleBytes*((mostLines-1)*width+to-from))
	for first, count := 0, 0; first < len(bands); first += count {
		for count = 1; count < mostLines && first+count < len(bands) && bands[first+count] == bands[first]+count; {
			count++
		}
		line := int64(w.Y+row)*int64(s.bands) + int64(bands[first])
		start := int64(left)*int64(s.rows)*int64(s.bands) + line*int64(width) + int64(from-left)
		if _, err := s.file.ReadAt(memory[:sampleBytes*((count-1)*width+to-from)], sampleBytes*start); err != nil {
			return err
		}
		for i := range count {
			raw.Decode(into.Line(first+i, row)[from-w.X:to-w.X], memory[sampleBytes*i*width:][:sampleBytes*(to-from)], float32File)
		}
	}
	return nil
}
