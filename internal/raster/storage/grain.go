package storage

import (
	"context"
	"sync"

	"hsiclean/cube"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/raw"
)

// Grain is the smallest piece that a format reads or writes without waste.
type Grain struct {
	Width, Height int
	AllBands      bool
	// x and y are where the raster's first pixel lies in the grid of pieces.
	x, y int
}

// pieceBytes keeps a piece in cache between reading and converting it.
const pieceBytes = 512 << 10

// Piece is some bands of a window; From and To index the list of bands that was asked for.
type Piece struct {
	cube.Window
	From, To int
}

// pieceSize grows the grain across, then down, up to about pieceBytes.
func (g Grain) pieceSize(w cube.Window, bands, sampleSize int) (width, height, depth int) {
	depth = 1
	if g.AllBands {
		depth = max(bands, 1)
	}
	room := pieceBytes / (depth * sampleSize)
	width = g.Width * max(1, room/(g.Width*min(g.Height, w.Height)))
	if g.Width == 1 && w.Width <= 2*width { // cutting each line would double the system calls
		width = max(width, w.Width)
	}
	height = g.Height * max(1, room/(g.Height*min(width, w.Width)))
	return width, height, depth
}

// largestPiece is in bytes.
func (g Grain) largestPiece(w cube.Window, bands, sampleSize int) int64 {
	width, height, depth := g.pieceSize(w, bands, sampleSize)
	width = min(width, max(w.Width, g.Width))
	height = min(height, max(w.Height, g.Height))
	return int64(width) * int64(height) * int64(depth*sampleSize)
}

// EachPiece covers a window with pieces, in parallel. Visit gets a block to use as it likes. Progress may be nil.
func (g Grain) EachPiece(ctx context.Context, w cube.Window, bands, sampleSize, threads int, progress func(float64), visit func(p Piece, b *raw.Block) error) error {
	width, height, depth := g.pieceSize(w, bands, sampleSize)
	left := w.X - (w.X+g.x)%g.Width
	top := w.Y - (w.Y+g.y)%g.Height
	right := w.X + w.Width
	bottom := w.Y + w.Height
	across := (right - left + width - 1) / width
	down := (bottom - top + height - 1) / height
	count := across * down * (bands / depth)
	return parallel.Try(threads, count, func(worker, i int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if progress != nil && worker == 0 {
			progress(float64(i) / float64(count))
		}
		x := left + i%across*width
		y := top + i/across%down*height
		var p Piece
		p.X = max(x, w.X)
		p.Y = max(y, w.Y)
		p.Width = min(x+width, right) - p.X
		p.Height = min(y+height, bottom) - p.Y
		p.From = i / (across * down) * depth
		p.To = p.From + depth
		b := TakeBlock()
		defer ReturnBlock(b)
		return visit(p, b)
	})
}

var blocks = sync.Pool{New: func() any { return new(raw.Block) }}

// TakeBlock lends a block of any size and content.
func TakeBlock() *raw.Block { return blocks.Get().(*raw.Block) }

// ReturnBlock ends the loan.
func ReturnBlock(b *raw.Block) { blocks.Put(b) }
