package gdalio

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// maskKind says what marks samples as invalid, besides a nodata value.
type maskKind int

const (
	noMask     maskKind = iota
	sharedMask          // GDAL's mask or alpha band
	bandMasks           // a GDAL mask for each band
	fillMask            // Hyperion's fill: zero in every good band
)

// bitmap has a set bit for each valid pixel.
type bitmap struct {
	stride int
	words  []atomic.Uint64
}

func newBitmap(rows, columns int) *bitmap {
	stride := (columns + 63) / 64
	return &bitmap{stride, make([]atomic.Uint64, rows*stride)}
}

func (m *bitmap) word(x, y int) *atomic.Uint64 { return &m.words[y*m.stride+x/64] }

func (m *bitmap) valid(x, y int) bool { return m.word(x, y).Load()>>(x%64)&1 != 0 }

// mark makes valid the pixels whose samples are not zero.
func (m *bitmap) mark(line []byte, size, x, y int) {
	for len(line) > 0 {
		count := min(64-x%64, len(line)/size)
		if word := m.word(x, y); ^word.Load() != 0 && !raw.AllZero(line[:count*size]) {
			var bits uint64
			for i, v := range line[:count*size] {
				if v != 0 {
					bits |= 1 << (x%64 + i/size)
				}
			}
			word.Or(bits)
		}
		line, x = line[count*size:], x+count
	}
}

// blank sets the invalid samples of a line to nodata. A nil mask has none.
func blank[F raw.Float](m *bitmap, line []F, x, y int) {
	noData := raw.NoData[F]()
	for m != nil && len(line) > 0 {
		count, invalid := min(64-x%64, len(line)), ^m.word(x, y).Load()>>(x%64)
		for i := 0; i < count && invalid != 0; i, invalid = i+1, invalid>>1 {
			if invalid&1 != 0 {
				line[i] = noData
			}
		}
		line, x = line[count:], x+count
	}
}

func (s *Source) readMasks(ctx context.Context, threads int) (err error) {
	switch source, isGDAL := s.stored.(*gdalPixels); {
	case s.maskKind == fillMask:
		err = s.findFill(ctx, threads)
	case s.maskKind != noMask && isGDAL:
		err = source.with(func(d *gdal.Dataset) error { return s.readGDALMasks(ctx, d) })
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%s: %w", s.name, damaged(err))
	}
	return err
}

func (s *Source) readGDALMasks(ctx context.Context, d *gdal.Dataset) error {
	_, _, columns := d.Size()
	s.masks = make([]*bitmap, len(s.bands))
	line := make([]byte, columns)
	var common *bitmap
	for i, number := range s.numbers {
		band, shared, masked := d.Band(number).Mask()
		if !masked || (shared && common != nil) {
			s.masks[i] = map[bool]*bitmap{true: common}[masked]
			continue
		}
		s.masks[i] = newBitmap(s.rows, s.columns)
		for row := 0; row < s.rows && ctx.Err() == nil; row++ {
			if err := band.ReadRow(s.window.Y+row, line); err != nil {
				return err
			}
			s.masks[i].mark(line[s.window.X:][:s.columns], 1, 0, row)
		}
		if shared {
			common = s.masks[i]
		}
	}
	return ctx.Err()
}

// findFill reads every good band of the file, selected or not: a real sample may be zero in some.
func (s *Source) findFill(ctx context.Context, threads int) error {
	from, bands := s.pixels, make([]int, len(s.fillBands))
	for i, number := range s.fillBands {
		bands[i] = slices.Index(s.numbers, number)
	}
	if slices.Contains(bands, -1) {
		from, bands = selection{s.stored, s.window, s.fillBands}, indices(len(bands))
	}
	mask, size := newBitmap(s.rows, s.columns), s.sampleType.Size()
	s.masks = slices.Repeat([]*bitmap{mask}, len(s.bands))
	return from.grain().eachPiece(ctx, s.whole(), len(bands), size, threads, nil, func(p piece, b *raw.Block) error {
		b.Resize(p.Window, bands[p.from:p.to], s.sampleType)
		if err := from.read(b); err != nil {
			return err
		}
		for row := range p.Height {
			for i := range b.Bands {
				mask.mark(b.Line(i, row), size, p.X, p.Y+row)
			}
		}
		return nil
	})
}

// write gives a new GeoTIFF the shared mask.
func (m *bitmap) write(d *gdal.Dataset) error {
	mask, err := d.CreateMask()
	if err != nil {
		return err
	}
	_, rows, columns := d.Size()
	width, height := mask.BlockSize()
	var block []byte
	for top := 0; top < rows; top += height {
		for left := 0; left < columns; left += width {
			block = buffer.Zeroed(block, width*height)
			for i := range block {
				if x, y := left+i%width, top+i/width; x < columns && y < rows && m.valid(x, y) {
					block[i] = 255
				}
			}
			if err := mask.WriteBlock(left/width, top/height, block); err != nil {
				return err
			}
		}
	}
	return nil
}
