package storage

import (
	"context"
	"errors"
	"io"
	"slices"

	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
)

// Flat reads an uncompressed file directly: through GDAL it would cost a call per line of each band.
type Flat struct {
	layout raw.Layout
	file   files.File
	// stream, until it is unpacked into file, has the samples. It reads from `packed`, if that is set.
	stream   Stream
	packed   io.Closer
	warnings []string
}

// Stream opens data that can only be read from its start.
type Stream func() (io.Reader, error)

// NewFlat takes over a file.
func NewFlat(layout raw.Layout, file files.File) *Flat { return &Flat{layout: layout, file: file} }

// NewStreamed leaves the samples to be unpacked by View.Prepare. It takes over `packed`, which may be nil.
func NewStreamed(layout raw.Layout, stream Stream, packed io.Closer) *Flat {
	return &Flat{layout: layout, stream: stream, packed: packed}
}

// Read implements Pixels.
func (p *Flat) Read(b *raw.Block) error { return files.WithoutPath(p.layout.Read(p.file, b)) }

// In MATLAB's order the samples run down the columns, so a piece must be this tall to be read in long spans.
const (
	columnMajorRows            = 256
	columnMajorInterleavedRows = 16
)

// Grain implements Pixels.
func (p *Flat) Grain() Grain {
	g := Grain{Width: 1, Height: 1, AllBands: !p.layout.BandsApart()}
	isColumnMajor := p.layout.RowStep < p.layout.ColumnStep
	switch {
	case isColumnMajor && g.AllBands:
		g.Height = columnMajorInterleavedRows
	case isColumnMajor:
		g.Height = columnMajorRows
	}
	return g
}

// Close implements Pixels.
func (p *Flat) Close() {
	for _, c := range []io.Closer{p.file, p.packed} {
		if c != nil {
			_ = c.Close() // nothing that lasts was written
		}
	}
	p.file = nil
	p.packed = nil
}

// unpack turns the stream into a scratch file.
func (p *Flat) unpack(ctx context.Context, folder string, progress func(float64)) error {
	stream, err := p.stream()
	if err != nil {
		return damaged(err)
	}
	if closer, ok := stream.(io.Closer); ok {
		defer closer.Close()
	}
	scratch, err := ScratchFile(folder, 0)
	if err != nil {
		return err
	}
	p.file = scratch
	chunk := make([]byte, pieceBytes)
	need := p.layout.End()
	var done int64
	for done < need {
		n, err := io.ReadFull(stream, chunk[:min(pieceBytes, need-done)])
		done += int64(n)
		if isEnd(err) {
			return ShortData(done, need)
		}
		if err != nil {
			return damaged(err)
		}
		_, err = scratch.Write(chunk[:n])
		if err != nil {
			return scratchError(folder, err)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		progress(float64(done) / float64(need))
	}
	// Compressed data has its checksum after the last sample.
	_, err = io.Copy(io.Discard, stream)
	if err != nil {
		return damaged(err)
	}
	p.stream = nil
	p.warnings = slices.Concat(warningsOf(stream), warningsOf(p.packed))
	return nil
}

// Warnings are what GDAL said while the samples were unpacked.
func (p *Flat) Warnings() []string { return p.warnings }

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }
