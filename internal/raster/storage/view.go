package storage

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/numeric/kernel"
)

// Stored is the samples of a whole file, and what marks the missing ones.
type Stored struct {
	// Name stands for the file in errors.
	Name   string
	Pixels Pixels
	Type   raw.Type
	// NoData has an entry for each band of the file.
	NoData []*float64
	// NoDataRests complete 64-bit integers in NoData. It may be nil.
	NoDataRests []int64
	Mask        MaskKind
	// FillBands are the file's good bands, for FillMask.
	FillBands []int
}

// View is a window and some bands of a file. Its own windows and bands count from its first.
type View struct {
	stored Stored
	window cube.Window
	inFile []int // each band's index in the file
	// pixels is the selection, or its copy in a scratch file.
	pixels selection
	masks  []*Bitmap // one a band, or nil
	frames []Frame   // one a band, or nil
	base   *View     // nil unless it is derived
}

// NewView shows every band of a window, and takes over the pixels.
func NewView(stored Stored, window cube.Window) *View {
	all := bandlist.Indices(len(stored.NoData))
	return &View{stored: stored, window: window, inFile: all, pixels: selection{stored.Pixels, window, all}}
}

// KeepBands narrows the view.
func (v *View) KeepBands(keep []int) {
	v.inFile = bandlist.Pick(v.inFile, keep)
	v.pixels.bands = bandlist.Pick(v.pixels.bands, keep)
	if v.masks != nil {
		v.masks = bandlist.Pick(v.masks, keep)
	}
	if v.frames != nil {
		v.frames = bandlist.Pick(v.frames, keep)
	}
}

// Close frees the files.
func (v *View) Close() {
	v.stored.Pixels.Close()
	v.pixels.Close()
}

// Name stands for the file in errors.
func (v *View) Name() string { return v.stored.Name }

// Size is that of the view, not of the file.
func (v *View) Size() (bands, rows, columns int) {
	return len(v.inFile), v.window.Height, v.window.Width
}

// Whole is the window that covers the view.
func (v *View) Whole() cube.Window {
	return cube.Window{Width: v.window.Width, Height: v.window.Height}
}

// Window is the part of the file that the view shows.
func (v *View) Window() cube.Window { return v.window }

// InFile has the index in the file of each band.
func (v *View) InFile() []int { return slices.Clone(v.inFile) }

// Stored is the view of the file's own samples: this one, unless it is derived.
func (v *View) Stored() *View { return cmp.Or(v.base, v) }

// Type is that of the stored samples.
func (v *View) Type() raw.Type { return v.stored.Type }

// Grain is the best piece to read.
func (v *View) Grain() Grain { return v.pixels.Grain() }

// Contains reports whether a window and bands lie inside the view.
func (v *View) Contains(w cube.Window, bands []int) bool {
	isOutside := func(band int) bool { return band < 0 || band >= len(v.inFile) }
	return Inside(w, v.window.Height, v.window.Width) && !slices.ContainsFunc(bands, isOutside)
}

// Inside reports a window that is not empty, and lies inside an image of the given size.
func Inside(w cube.Window, rows, columns int) bool {
	return w.X >= 0 && w.Y >= 0 && w.Width > 0 && w.Height > 0 && w.Width <= columns-w.X && w.Height <= rows-w.Y
}

// Coding is how a band stores its samples. Under a fill mask, a zero alone is not missing.
func (v *View) Coding(band int) raw.Coding {
	noData := v.stored.NoData[v.inFile[band]]
	if noData == nil || v.stored.Mask == FillMask {
		return raw.Coding{Type: v.stored.Type}
	}
	coding := raw.Coding{Type: v.stored.Type, NoData: *noData, HasNoData: true}
	if v.stored.NoDataRests != nil {
		coding.NoDataRest = v.stored.NoDataRests[v.inFile[band]]
	}
	return coding
}

// Warnings are what GDAL has said while reading, without failing.
func (v *View) Warnings() []string { return warningsOf(v.stored.Pixels) }

// ReadBlock reads samples in the file's type.
func (v *View) ReadBlock(b *raw.Block, w cube.Window, bands []int) error {
	b.Resize(w, bands, v.Type())
	if err := v.pixels.Read(b); err != nil {
		return v.named(damaged(err))
	}
	return nil
}

func (v *View) named(err error) error { return fmt.Errorf("%s: %w", v.stored.Name, err) }

// DecodeLine decodes one row of the i-th band of a block that ReadBlock filled.
func DecodeLine[F raw.Float](v *View, line []F, b *raw.Block, i, row int) {
	band := b.Bands[i]
	raw.Decode(line, b.Line(i, row), v.Coding(band))
	if v.isMasked(band) {
		blank(v.masks[band], line, b.X, b.Y+row)
	}
}

func (v *View) isMasked(band int) bool { return v.masks != nil && v.masks[band] != nil }

// Read fills a cube that has the size of w and one band for each of `bands`.
func (v *View) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	touchPages(into.Data, threads)
	return v.Grain().EachPiece(ctx, w, len(bands), v.Type().Size(), threads, nil, func(p Piece, b *raw.Block) error {
		if err := v.ReadBlock(b, p.Window, bands[p.From:p.To]); err != nil {
			return err
		}
		for i := range b.Bands {
			v.decodeInFrame(kernel.Plane(into, p.From+i).Block(p.Y-w.Y, p.X-w.X, p.Height, p.Width), b, i)
		}
		return nil
	})
}

// touchPages gives each thread pages of its own to fault in. Every piece of a band touches all of
// the cube, so threads would otherwise queue for the same fresh pages.
func touchPages(samples []float32, threads int) {
	const (
		sampleBytes   = 4
		samplesInPage = buffer.HugePage / sampleBytes
	)
	parallel.For(threads, len(samples)/samplesInPage, func(_, i int) { samples[i*samplesInPage] = 0 })
}
