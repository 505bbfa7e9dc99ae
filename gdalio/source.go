package gdalio

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/base/parallel"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// Source is an open raster, cut down to the window and bands that were asked for.
type Source struct {
	metadata
	name, format, interleave       string
	rows, columns                  int
	sampleType                     raw.Type
	files, notes                   []string
	hasVariables, hasDriverOptions bool

	// stored is the whole file. Pixels is the selection, or its copy in a scratch file.
	stored   pixels
	pixels   selection
	window   cube.Window
	numbers  []int // each band's index in the file
	dropBad  bool
	prepared bool
	skips    []Skip

	maskKind  maskKind
	masks     []*bitmap // for each band, if maskKind is not noMask
	fillBands []int     // the file's good bands, for fillMask
}

func newSource(format string, l raw.Layout, p pixels, files ...string) *Source {
	return &Source{metadata: newMetadata(l.Bands), format: format, rows: l.Rows, columns: l.Columns, sampleType: l.Type, stored: p, files: files}
}

func (s *Source) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.notes, note) {
		s.notes = append(s.notes, note)
	}
}

func (s *Source) startSelection(keep []int, dropBad bool) {
	if s.keys[s.spelled(fillKey)] == fillRule && s.maskKind == noMask {
		for i, b := range s.bands {
			if !b.isBad() && b.NoData != nil && *b.NoData == 0 {
				s.maskKind, s.fillBands = fillMask, append(s.fillBands, i)
			}
		}
	}
	s.pixels, s.dropBad = selection{s.stored, s.window, s.numbers}, dropBad
	s.selectBands(keep)
}

func (s *Source) selectBands(keep []int) {
	if slices.Equal(keep, indices(len(s.bands))) {
		return
	}
	s.keepBands(keep)
	s.numbers, s.pixels.bands = pick(s.numbers, keep), pick(s.pixels.bands, keep)
	if s.masks != nil {
		s.masks = pick(s.masks, keep)
	}
}

// Size returns the size of the selection. With DropBadBands, Prepare may lower the band count.
func (s *Source) Size() (bands, rows, columns int) { return len(s.bands), s.rows, s.columns }

// Bands describes the selected bands.
func (s *Source) Bands() []Band { return slices.Clone(s.bands) }

// Format names the file's format.
func (s *Source) Format() string { return s.format }

// Type is GDAL's name of the samples' type.
func (s *Source) Type() string { return string(s.sampleType) }

// CRS returns the coordinate system's WKT and short name, or "" for none.
func (s *Source) CRS() (wkt, name string) {
	if wkt = s.placement.CRS; wkt == "" {
		wkt = s.placement.PointsCRS
	}
	if wkt == "" {
		return "", ""
	}
	return wkt, gdal.CRSName(wkt)
}

// Placement returns GDAL's affine transform or nil, the number of control points, and whether there are RPCs.
func (s *Source) Placement() (transform []float64, controlPoints int, hasRPC bool) {
	if t := s.placement.Transform; t != nil {
		transform = slices.Clone(t[:])
	}
	return transform, len(s.placement.Points), len(s.placement.RPC) > 0
}

// Keys returns the other header keys or dataset tags.
func (s *Source) Keys() map[string]string { return s.clone().keys }

// Notes say what is wrong with the file, and what had to be guessed.
func (s *Source) Notes() []string { return slices.Clone(s.notes) }

// Files lists the files on disk that the raster is read from.
func (s *Source) Files() (files []string) {
	for _, name := range s.files {
		if name = realFile(name); name != "" && !slices.Contains(files, name) {
			files = append(files, name)
		}
	}
	return files
}

// Close frees the source's files.
func (s *Source) Close() {
	s.stored.close()
	if s.pixels.pixels != nil {
		s.pixels.close()
	}
}

func (s *Source) whole() cube.Window { return cube.Window{Width: s.columns, Height: s.rows} }

func (s *Source) coding(band int) raw.Coding {
	c := raw.Coding{Type: s.sampleType}
	if noData := s.bands[band].NoData; noData != nil && s.maskKind != fillMask {
		c.NoData, c.HasNoData = *noData, true
	}
	return c
}

// readBlock reads samples in the file's type.
func (s *Source) readBlock(b *raw.Block, w cube.Window, bands []int) error {
	b.Resize(w, bands, s.sampleType)
	if err := s.pixels.read(b); err != nil {
		return fmt.Errorf("%s: %w", s.name, damaged(err))
	}
	return nil
}

func damaged(err error) error {
	return fmt.Errorf("its samples cannot be read: %w; the file may be damaged, so copy or download it again", err)
}

// decodeLine decodes one line of a block that readBlock filled.
func decodeLine[F raw.Float](s *Source, line []F, b *raw.Block, i, row int) {
	raw.Decode(line, b.Line(i, row), s.coding(b.Bands[i]))
	if s.masks != nil {
		blank(s.masks[b.Bands[i]], line, b.X, b.Y+row)
	}
}

// Read fills `into`, which has the size of w and one band for each of `bands`.
// Nodata, masked and infinite samples become NaN. Prepare must have been called.
func (s *Source) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	if !s.prepared || into.Bands != len(bands) || into.Rows != w.Height || into.Columns != w.Width || !s.contains(w, bands) {
		return errors.New("gdalio: Read needs a prepared source, a window and bands inside it, and a cube of their size")
	}
	// Every piece of a band touches all of the cube, so threads would queue for the same fresh pages.
	const page = buffer.HugePage / 4
	parallel.For(threads, len(into.Data)/page, func(_, i int) { into.Data[i*page] = 0 })
	return s.pixels.grain().eachPiece(ctx, w, len(bands), s.sampleType.Size(), threads, nil, func(p piece, b *raw.Block) error {
		if err := s.readBlock(b, p.Window, bands[p.from:p.to]); err != nil {
			return err
		}
		for row := range p.Height {
			for i := range b.Bands {
				decodeLine(s, into.Line(p.from+i, p.Y-w.Y+row)[p.X-w.X:][:p.Width], b, i, row)
			}
		}
		return nil
	})
}

func (s *Source) contains(w cube.Window, bands []int) bool {
	return w.X >= 0 && w.Y >= 0 && w.Width > 0 && w.Height > 0 && w.X+w.Width <= s.columns && w.Y+w.Height <= s.rows &&
		!slices.ContainsFunc(bands, func(band int) bool { return band < 0 || band >= len(s.bands) })
}
