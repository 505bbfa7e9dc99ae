package gdalio

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/raw"
)

// pixels reads samples in the file's own type. Reads may run at the same time.
type pixels interface {
	read(b *raw.Block) error
	grain() grain
	close()
}

// grain is the smallest piece that a format reads or writes without waste.
type grain struct {
	width, height int
	allBands      bool
	// x and y are where the raster's first pixel lies in the grid of pieces.
	x, y int
}

// pieceBytes keeps a piece in cache between reading and converting it.
const pieceBytes = 512 << 10

// piece is some bands of a window; From and To index the list of bands that was asked for.
type piece struct {
	cube.Window
	from, to int
}

// pieceSize grows the grain across, then down, up to about pieceBytes.
func (g grain) pieceSize(w cube.Window, bands, sampleSize int) (width, height, depth int) {
	if depth = 1; g.allBands {
		depth = max(bands, 1)
	}
	room := pieceBytes / (depth * sampleSize)
	width = g.width * max(1, room/(g.width*min(g.height, w.Height)))
	return width, g.height * max(1, room/(g.height*min(width, w.Width))), depth
}

// bytes is the size of the largest piece.
func (g grain) bytes(w cube.Window, bands, sampleSize int) int64 {
	width, height, depth := g.pieceSize(w, bands, sampleSize)
	return int64(min(width, max(w.Width, g.width))) * int64(min(height, max(w.Height, g.height))) * int64(depth*sampleSize)
}

// eachPiece covers a window with pieces, in parallel. Visit gets a block to use as it likes.
func (g grain) eachPiece(ctx context.Context, w cube.Window, bands, sampleSize, threads int, progress func(float64), visit func(p piece, b *raw.Block) error) error {
	width, height, depth := g.pieceSize(w, bands, sampleSize)
	left, top := w.X-(w.X+g.x)%g.width, w.Y-(w.Y+g.y)%g.height
	across, down := (w.X+w.Width-left+width-1)/width, (w.Y+w.Height-top+height-1)/height
	count := across * down * (bands / depth)
	return parallel.Try(threads, count, func(worker, i int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if progress != nil && worker == 0 {
			progress(float64(i) / float64(count))
		}
		x, y, first := left+i%across*width, top+i/across%down*height, i/(across*down)*depth
		p := piece{cube.Window{X: max(x, w.X), Y: max(y, w.Y)}, first, first + depth}
		p.Width, p.Height = min(x+width, w.X+w.Width)-p.X, min(y+height, w.Y+w.Height)-p.Y
		b := takeBlock()
		defer blocks.Put(b)
		return visit(p, b)
	})
}

var blocks sync.Pool

func takeBlock() *raw.Block {
	if b, ok := blocks.Get().(*raw.Block); ok {
		return b
	}
	return new(raw.Block)
}

// flatPixels reads an uncompressed file directly: through GDAL it would cost a call per line of each band.
type flatPixels struct {
	layout raw.Layout
	file   file
	// stream gives data that can only be read from its start; unpack turns it into a file.
	stream func() (io.Reader, error)
	owned  io.Closer
}

func (p *flatPixels) read(b *raw.Block) error { return plain(p.layout.Read(p.file, b)) }

func (p *flatPixels) grain() grain {
	g := grain{width: 1, height: 1, allBands: !p.layout.BandsApart()}
	if p.layout.RowStep < p.layout.ColumnStep { // MATLAB's order
		g.height = map[bool]int{false: 256, true: 16}[g.allBands]
	}
	return g
}

func (p *flatPixels) close() {
	for _, c := range []io.Closer{p.file, p.owned} {
		if c != nil {
			_ = c.Close() // nothing that lasts was written
		}
	}
	p.file, p.owned = nil, nil
}

func (p *flatPixels) unpack(ctx context.Context, folder string, progress func(float64)) error {
	stream, err := p.stream()
	if err != nil {
		return damaged(err)
	}
	if closer, ok := stream.(io.Closer); ok {
		defer closer.Close()
	}
	scratch, err := scratchFile(folder, 0)
	if err != nil {
		return err
	}
	p.file = scratch
	chunk, need := make([]byte, pieceBytes), p.layout.End()
	for done := int64(0); done < need; {
		n, err := io.ReadFull(stream, chunk[:min(pieceBytes, need-done)])
		if done += int64(n); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return shortData(done, need)
		} else if err != nil {
			return damaged(err)
		}
		if _, err := scratch.Write(chunk[:n]); err != nil {
			return scratchError(folder, err)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		progress(float64(done) / float64(need))
	}
	// Compressed data has its checksum after the last sample.
	if _, err := io.ReadFull(stream, chunk); err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return damaged(err)
	}
	p.stream = nil
	return nil
}

// scratchFile has no name, so nothing is left of it however the process ends.
func scratchFile(folder string, size int64) (*os.File, error) {
	f, err := os.CreateTemp(folder, ".hsiclean-*")
	if err != nil {
		return nil, scratchError(folder, err)
	}
	if err := errors.Join(os.Remove(f.Name()), f.Truncate(size)); err != nil {
		_ = f.Close()
		return nil, scratchError(folder, err)
	}
	return f, nil
}

func scratchError(folder string, err error) error {
	if folder == "" {
		return fault.Writing("a scratch file in "+os.TempDir(), err)
	}
	return fault.Writing("a scratch file beside the output", err)
}

// selection is a window and some bands of other pixels.
type selection struct {
	pixels
	window cube.Window
	bands  []int
}

func (s selection) read(b *raw.Block) error {
	window, bands := b.Window, b.Bands
	defer func() { b.Window, b.Bands = window, bands }()
	b.X, b.Y, b.Bands = b.X+s.window.X, b.Y+s.window.Y, pick(s.bands, bands)
	return s.pixels.read(b)
}

func (s selection) grain() grain {
	g := s.pixels.grain()
	g.x, g.y = g.x+s.window.X, g.y+s.window.Y
	return g
}
