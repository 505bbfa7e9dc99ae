package gdalio

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/hyperion"
	"hsiclean/internal/format/matfile"
)

// ErrNoRaster means that a folder or archive holds nothing that looks like a raster.
var ErrNoRaster = errors.New("it holds no raster or Hyperion product; name the file itself")

// OpenOptions say what to take from a file. The zero value takes all of its only cube.
type OpenOptions struct {
	// Variable picks an array of a MAT, netCDF or HDF file.
	Variable string
	// ShapeRows and ShapeColumns give the image size of a MAT file's bands-by-pixels matrix.
	ShapeRows    int
	ShapeColumns int
	// DriverOptions are GDAL's open options, as KEY=VALUE.
	DriverOptions []string
	// Bands selects bands by their numbers, which count from 1.
	Bands []int
	// DropBadBands leaves out the bands that would pass through: bad, empty and constant ones.
	DropBadBands bool
	// Window selects an area.
	Window *cube.Window
	// Wavelengths names a text or CSV table of wavelengths to attach.
	Wavelengths string
	// NoData replaces the file's nodata value.
	NoData *float64
}

// Open reads a raster's metadata. Samples are read later, within the limits of Source.Prepare.
func Open(name string, o OpenOptions) (*Source, error) {
	s, err := openAny(name, o)
	if err == nil {
		s.name = name
		if err = s.apply(o); err != nil {
			s.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

func openAny(name string, o OpenOptions) (*Source, error) {
	size, isFolder, err := sizeOf(name)
	switch {
	case errors.Is(err, fs.ErrNotExist) && (strings.Contains(name, ":") || isVirtual(name)):
		return openGDAL(name, o) // a subdataset
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("there is no such file; check the path")
	case err != nil:
		return nil, err
	case isFolder:
		return openInside(name, o)
	case size == 0:
		return nil, errors.New("it is empty; copy or download it again")
	}
	start, err := readStart(name, 128)
	if err != nil {
		return nil, err
	}
	folder, base := path.Split(name)
	_, isMTL := hyperion.ProductOfMTL(base)
	switch ext := extension(name); {
	case matfile.Version(start) != 0:
		return openMAT(name, size, matfile.Version(start), o)
	case ext == ".mat":
		return nil, errors.New("it is not a MAT file of version 5 or 7.3; in MATLAB, save it again with -v7")
	case ext == ".zip":
		archive, _ := filepath.Abs(name) // GDAL caches an archive's listing by name
		if _, isFolder, _ := sizeOf("/vsizip/" + archive); !isFolder && len(namesIn("/vsizip/"+archive)) == 0 {
			return nil, errors.New("it is not a whole zip file; download it again")
		}
		return openInside("/vsizip/"+archive, o)
	case isMTL:
		return openHyperion(folder, base)
	case ext == ".hdr":
		return openByHeader(folder, base, o)
	case ext == ".l1r" && bytes.HasPrefix(start, []byte("\x0e\x03\x13\x01")):
		return openL1R(folder, base)
	case !slices.Contains(rasterExtensions, ext) || ext == ".l1r":
		return openByData(folder, base, start, o)
	}
	return openGDAL(name, o)
}

func openInside(folder string, o OpenOptions) (*Source, error) {
	name, err := onlyScene(folder)
	if errors.Is(err, ErrNoRaster) && !isVirtual(folder) && gdal.Identify(folder) != "" {
		return openGDAL(folder, o) // a format that is a folder, such as Zarr
	}
	if err != nil {
		return nil, err
	}
	s, err := openAny(name, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path.Base(name), err)
	}
	return s, nil
}

// apply makes the selections of o.
func (s *Source) apply(o OpenOptions) error {
	if o.ShapeRows != 0 && s.format != formatMAT {
		return fault.Usage("--shape is for MAT files; leave it out")
	}
	if (o.Variable != "" && !s.hasVariables) || (len(o.DriverOptions) > 0 && !s.hasDriverOptions) {
		return fault.Usage("this %s file takes no --variable or --oo; leave it out", s.format)
	}
	if err := s.settleNoData(o.NoData); err != nil {
		return err
	}
	keep := indices(len(s.bands))
	if o.Bands != nil {
		keep = nil
		for _, number := range o.Bands {
			if number < 1 || number > len(s.bands) {
				return fault.Usage("there is no band %d; choose from 1 to %d", number, len(s.bands))
			}
			keep = append(keep, number-1)
		}
	}
	if len(keep) == 0 {
		return fault.Usage("no band is selected; choose from 1 to %d", len(s.bands))
	}
	if o.Wavelengths != "" {
		if err := s.attachWavelengths(o.Wavelengths, keep); err != nil {
			return fmt.Errorf("wavelength table %s: %w", o.Wavelengths, err)
		}
	}
	if guess := s.settleUnits(); guess != "" {
		s.note("no wavelength units are given; guessed %s from the values", guess)
	}
	s.window, s.numbers = cube.Window{Width: s.columns, Height: s.rows}, indices(len(s.bands))
	if w := o.Window; w != nil {
		if w.X < 0 || w.Y < 0 || w.Width < 1 || w.Height < 1 || w.Width > s.columns-w.X || w.Height > s.rows-w.Y {
			return fault.Usage("the window %d,%d,%d,%d does not lie inside its %d columns and %d rows; give X,Y,W,H in pixels from 0",
				w.X, w.Y, w.Width, w.Height, s.columns, s.rows)
		}
		s.window, s.columns, s.rows = *w, w.Width, w.Height
		s.moveOrigin(float64(w.X), float64(w.Y))
	}
	s.startSelection(keep, o.DropBadBands)
	return nil
}

// settleNoData makes each nodata value one that the samples can equal.
func (s *Source) settleNoData(override *float64) error {
	if override != nil {
		if _, fits := s.sampleType.Stored(*override); !fits {
			return fault.Usage("--nodata %g is not a %s value, so no sample can have it", *override, s.sampleType)
		}
		if *override != 0 {
			delete(s.keys, s.spelled(fillKey))
		}
	}
	for i := range s.bands {
		b := &s.bands[i]
		if override != nil {
			b.NoData = override
		}
		if b.NoData == nil {
			continue
		}
		value, fits := s.sampleType.Stored(*b.NoData)
		if b.NoData = &value; !fits {
			s.note("the nodata value %g is not a %s value, so it is ignored", value, s.sampleType)
			b.NoData = nil
		}
	}
	return nil
}

func (s *Source) attachWavelengths(name string, selected []int) error {
	data, err := readSmall(name, bandlist.MaxTableBytes)
	if err != nil {
		return err
	}
	table, err := bandlist.ParseTable(data, len(s.bands), len(selected))
	if err != nil {
		return err
	}
	if len(table.Wavelengths) == len(s.bands) {
		selected = indices(len(s.bands))
	}
	for i, index := range selected {
		b := &s.bands[index]
		b.Wavelength, b.FWHM, b.Units = &table.Wavelengths[i], nil, table.Units
		if table.FWHM != nil {
			b.FWHM = &table.FWHM[i]
		}
	}
	s.files = append(s.files, name)
	return nil
}
