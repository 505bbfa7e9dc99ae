package gdalio

import (
	"errors"
	"slices"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/reader"
)

// tableExtensions are never rasters, though GDAL would take a table of three columns for one.
var tableExtensions = []string{".txt", ".csv", ".tsv", ".tab", ".asc", ".xyz"}

// attachWavelengths takes them from an ENVI header, a raster or a table.
func (s *Source) attachWavelengths(name string, selected []int) error {
	s.files = append(s.files, name)
	text, readErr := files.ReadSmall(name, bandlist.MaxTableBytes)
	header, err := envi.Parse(text)
	if err == nil {
		return s.borrowFromHeader(name, header, selected)
	}
	if !errors.Is(err, envi.ErrNotENVI) {
		return err
	}
	if !slices.Contains(tableExtensions, files.Extension(name)) {
		other, err := reader.Open(name, reader.Options{})
		if err == nil {
			return s.borrowFromRaster(other, selected)
		}
	}
	if readErr != nil {
		return readErr
	}
	notes, err := s.metadata.AttachWavelengths(text, selected)
	s.addNotesOf(name, notes)
	return err
}

func (s *Source) addNotesOf(name string, notes []string) {
	for _, note := range notes {
		s.addNotes(name + ": " + note)
	}
}

func (s *Source) borrowFromHeader(name string, header *envi.Header, selected []int) error {
	bands, warnings := metadata.BandsOfHeader(header)
	if len(bands) == 0 {
		return errors.New("it lists no wavelengths; give a header that does")
	}
	s.addNotesOf(name, warnings)
	return s.metadata.BorrowWavelengths(bands, selected)
}

func (s *Source) borrowFromRaster(other *reader.Raster, selected []int) error {
	defer other.RemoveUnpacked()
	defer other.Pixels.Close()
	s.files = append(s.files, other.Files...)
	return s.metadata.BorrowWavelengths(other.Bands, selected)
}
