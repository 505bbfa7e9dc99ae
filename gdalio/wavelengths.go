package gdalio

import (
	"errors"
	"math"
	"path/filepath"
	"slices"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/reader"
)

// tableExtensions are never rasters, though GDAL would take a table of three columns for one.
var tableExtensions = []string{".txt", ".csv", ".tsv", ".tab", ".asc", ".xyz"}

// attachWavelengths takes them from an ENVI header, a raster or a table.
func (s *Source) attachWavelengths(name string, selected []int) error {
	s.files = append(s.files, name)
	name = headerOfLibrary(name)
	s.files = append(s.files, name)
	text, readErr := files.ReadSmall(name, spectral.MaxTableBytes)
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
	if note := other.SettleUnits(); note != "" {
		s.addNotes(note)
	}
	return s.metadata.BorrowWavelengths(other.Bands, selected)
}

// chooseByWavelength narrows a selection of bands.
func (s *Source) chooseByWavelength(list string, among []int) ([]int, error) {
	ranges, err := spectral.ParseRanges(list)
	if err != nil {
		return nil, fault.Usage("%w", err)
	}
	centres := slices.Repeat([]float64{math.NaN()}, len(s.metadata.Bands))
	for _, band := range among {
		b := s.metadata.Bands[band]
		if b.Wavelength == nil {
			continue
		}
		if nanometres, isKnown := spectral.InNanometres(*b.Wavelength, b.Units); isKnown {
			centres[band] = nanometres
		}
	}
	keep, notes, err := spectral.Choose(ranges, centres)
	if err != nil {
		return nil, fault.Usage("%w", err)
	}
	s.addNotes(notes...)
	return keep, nil
}

// headerOfLibrary returns the name as it is, unless it is that of a spectral library's data, which is no image.
func headerOfLibrary(name string) string {
	folder, base := filepath.Split(name)
	headerName, found := reader.HeaderFor(base, files.List(folder))
	if !found || slices.Contains(tableExtensions, files.Extension(name)) {
		return name
	}
	header, err := metadata.LoadHeader(folder + headerName)
	if err != nil || !header.IsLibrary() {
		return name
	}
	return folder + headerName
}
