package storage

import (
	"github.com/dustin/go-humanize"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/raw"
)

// Lookup says which pixel of the sensor each cell of a map grid shows.
type Lookup struct {
	Rows, Columns int
	// Cells run row by row.
	Cells []SensorPixel
}

// Bytes is the memory that it holds.
func (l *Lookup) Bytes() int64 { return int64(len(buffer.Bytes(l.Cells))) }

// SensorPixel counts from 1, so that its zero value stands for an empty cell.
type SensorPixel struct{ Row, Column int32 }

// Resampled shows the pixels of a flat file on a map grid.
type Resampled struct {
	// From holds the window Within of the sensor's image. Cells that look outside it are empty.
	From   Pixels
	Within cube.Window
	Table  *Lookup
	Type   raw.Type
	// Empty is the stored sample of an empty cell.
	Empty []byte
}

const (
	// A strip of a slanted grid crosses most of the sensor's rows, so strips are tall.
	resampledStripBytes = 16 * humanize.MiByte
	// resampledSide is that of a square with all its bands.
	resampledSide = 64
)

// GrainFor is the best piece to read for a file whose bands lie together, or apart.
func (p *Resampled) GrainFor(allBands bool) Grain {
	if allBands {
		return Grain{Width: resampledSide, Height: resampledSide, AllBands: true}
	}
	rows := resampledStripBytes / (p.Table.Columns * p.Type.Size())
	return Grain{Width: p.Table.Columns, Height: min(max(rows, 1), p.Table.Rows)}
}

// Memory is what one read takes at most.
func (p *Resampled) Memory(bands int) int64 {
	block := max(resampledStripBytes, resampledSide*resampledSide*bands*p.Type.Size())
	band := p.Within.Width * p.Within.Height * p.Type.Size()
	return int64(2*block + band) // a block may be rearranged as it is written
}

// source returns the pixel of From that a cell shows.
func (p *Resampled) source(cell SensorPixel) (x, y int, found bool) {
	x = int(cell.Column) - 1 - p.Within.X
	y = int(cell.Row) - 1 - p.Within.Y
	return x, y, x >= 0 && y >= 0 && x < p.Within.Width && y < p.Within.Height
}

func (p *Resampled) cells(w cube.Window, row int) []SensorPixel {
	return p.Table.Cells[(w.Y+row)*p.Table.Columns+w.X:][:w.Width]
}

// bounds returns the part of From that a window of the grid shows. It has no width if that is nothing.
func (p *Resampled) bounds(w cube.Window) cube.Window {
	left, right := p.Within.Width, 0
	top, bottom := p.Within.Height, 0
	for row := range w.Height {
		for _, cell := range p.cells(w, row) {
			x, y, found := p.source(cell)
			if found {
				left, right = min(left, x), max(right, x+1)
				top, bottom = min(top, y), max(bottom, y+1)
			}
		}
	}
	return cube.Window{X: left, Y: top, Width: max(0, right-left), Height: bottom - top}
}

// Read fills a block of the grid.
func (p *Resampled) Read(b *raw.Block) error {
	size := p.Type.Size()
	shown := p.bounds(b.Window)
	band := TakeBlock()
	defer ReturnBlock(band)
	for i := range b.Bands {
		if shown.Width > 0 {
			band.Resize(shown, b.Bands[i:i+1], p.Type)
			if err := p.From.Read(band); err != nil {
				return err
			}
		}
		for row := range b.Height {
			line := b.Line(i, row)
			for column, cell := range p.cells(b.Window, row) {
				sample := p.Empty
				x, y, found := p.source(cell)
				if found {
					sample = band.Data[((y-shown.Y)*shown.Width+x-shown.X)*size:]
				}
				copy(line[column*size:][:size], sample)
			}
		}
	}
	return nil
}
