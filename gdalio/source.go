package gdalio

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"hsiclean/cube"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/reader"
	"hsiclean/internal/raster/storage"
	"hsiclean/internal/raster/writer"
)

// Source is an open raster, cut down to the window and bands that were asked for.
type Source struct {
	// The metadata and the view always have the same bands.
	metadata metadata.Metadata
	view     *storage.View
	// fileSize has the file's bands, rows and columns.
	fileSize   [3]int
	references *references // or nil
	centres    reader.Centres

	format, interleave string
	files, notes       []string
	dropBadBands       bool
	assumesSpectra     bool
	stamps             files.Stamps
	removeUnpacked     func() // or nil

	flags      storage.Flags
	defects    *storage.Defects                  // nil before PrepareDefects
	readLookup func() (*reader.MapLookup, error) // or nil
	ortho      *writer.Ortho                     // nil until an output asks for it

	prepared bool
	skips    []Skip
}

func (s *Source) addNotes(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(s.notes, note) {
			s.notes = append(s.notes, note)
		}
	}
}

func (s *Source) keepBands(keep []int) {
	all := bandlist.Indices(len(s.metadata.Bands))
	if !slices.Equal(keep, all) {
		s.metadata.KeepBands(keep)
		s.view.KeepBands(keep)
	}
}

// Size returns the size of the selection. With DropBadBands, Prepare may lower the band count.
func (s *Source) Size() (bands, rows, columns int) { return s.view.Size() }

// FileSize returns the size of the whole file.
func (s *Source) FileSize() (bands, rows, columns int) {
	return s.fileSize[0], s.fileSize[1], s.fileSize[2]
}

// Selection returns the window of the file that is read, and the index in the file of each band.
func (s *Source) Selection() (cube.Window, []int) { return s.view.Window(), s.view.InFile() }

// Centres returns the product's own table of each detector's centre, in nanometres, and that table's name.
// It is indexed by the bands and columns of the whole file, and is nil if there is none.
func (s *Source) Centres() (centres [][]float32, name string) {
	return s.centres.Nanometres, s.centres.Name
}

// Bands describes the selected bands.
func (s *Source) Bands() []Band {
	bands := make([]Band, len(s.metadata.Bands))
	for i, b := range s.metadata.Bands {
		bands[i] = publicBand(b)
	}
	return bands
}

// NoData spells the nodata value, with every digit of a 64-bit integer. It is "" for none.
func (s *Source) NoData() (text string) {
	for _, b := range s.metadata.Bands {
		switch {
		case b.NoData == nil:
		case s.view.Type().IsFloat() || !raw.IsWideInteger(*b.NoData):
			text = strconv.FormatFloat(*b.NoData, 'g', -1, 64)
		default:
			text = b.NoDataText()
		}
	}
	return text
}

// Format names the file's format.
func (s *Source) Format() string { return s.format }

// Type is GDAL's name of the samples' type.
func (s *Source) Type() string { return string(s.view.Type()) }

// CRS returns the coordinate system's WKT and short name, or "" for none.
func (s *Source) CRS() (wkt, name string) {
	p, _ := s.metadata.Placed()
	wkt = cmp.Or(p.CRS, p.PointsCRS)
	if wkt == "" {
		return "", ""
	}
	return wkt, gdal.CRSName(wkt)
}

// Placement returns GDAL's affine transform or nil, the number of control points, and whether there are RPCs.
func (s *Source) Placement() (transform []float64, controlPoints int, hasRPC bool) {
	p, _ := s.metadata.Placed()
	if p.Transform != nil {
		transform = slices.Clone(p.Transform[:])
	}
	return transform, len(p.Points), len(p.RPC) > 0
}

// Keys returns the other header keys or dataset tags.
func (s *Source) Keys() map[string]string { return s.metadata.ReadableKeys() }

// Notes say what is wrong with the file, and what had to be guessed.
func (s *Source) Notes() []string {
	_, ofMap := s.metadata.Placed()
	return slices.Concat(ofMap, s.notes)
}

// Files lists the files on disk that the raster is read from.
func (s *Source) Files() (names []string) {
	for _, file := range s.files {
		name := files.OnDisk(file)
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Close frees the source's files.
func (s *Source) Close() {
	s.view.Close()
	s.references.close()
	s.flags.Close()
	if s.defects != nil {
		s.defects.Close()
	}
	if s.removeUnpacked != nil {
		s.removeUnpacked()
	}
}

// Read fills `into`, which has the size of w and one band for each of `bands`.
// Nodata, masked and infinite samples become NaN. Prepare must have been called.
func (s *Source) Read(ctx context.Context, w cube.Window, bands []int, into *cube.Cube, threads int) error {
	fits := into.Bands == len(bands) && into.Rows == w.Height && into.Columns == w.Width
	if !s.prepared || !fits || !s.view.Contains(w, bands) {
		return errors.New("gdalio: Read needs a prepared source, a window and bands inside it, and a cube of their size")
	}
	return s.view.Read(ctx, w, bands, into, threads)
}
