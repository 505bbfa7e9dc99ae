package gdalio

import (
	"fmt"

	"hsiclean/cube"
	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/text"
	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/reader"
	"hsiclean/internal/raster/storage"
)

// ErrNoRaster means that a folder or archive holds nothing that looks like a raster.
var ErrNoRaster = reader.ErrNoRaster

// OpenOptions say what to take from a file. The zero value takes all of its only cube.
type OpenOptions struct {
	// Variable picks an array of a MAT, netCDF, HDF, Zarr or NumPy file, or a page of a TIFF.
	Variable string
	// Axes names the axes of an HDF5, netCDF, Zarr or NumPy cube, or of a TIFF of pages, in the order of the file, such as "row,column,band".
	Axes string
	// ShapeRows and ShapeColumns give the image size of a MAT file's bands-by-pixels matrix.
	ShapeRows    int
	ShapeColumns int
	// DriverOptions are GDAL's open options, as KEY=VALUE.
	DriverOptions []string
	// Bands selects bands by their numbers, which count from 1.
	Bands []int
	// WavelengthRanges, such as "400-1340nm,1460-1790nm", selects among those bands by their centres. Its units
	// are nm, um and cm-1. A single wavelength takes the nearest band.
	WavelengthRanges string
	// DropBadBands leaves out the bands that would pass through: bad, empty and constant ones.
	DropBadBands bool
	// Window selects an area.
	Window *cube.Window
	// Wavelengths names a text or CSV table, a raster or an ENVI header whose wavelengths are attached.
	Wavelengths string
	// CRS, as EPSG:CODE or WKT, replaces that of the file's map. Nothing is reprojected.
	CRS string
	// NoData replaces the file's nodata value.
	NoData *float64
	// SkipFillSearch stops hsiclean.Denoise and Inspect from looking for fill that the file does not declare.
	SkipFillSearch bool
	// AssumeSpectra stops them from looking for masks, class maps and components, and Prepare from refusing a byte order.
	AssumeSpectra bool
	// Dark and White name a camera's reference frames; either may come alone. The source then reads
	// (counts - dark) / (white - dark) as Float32. Frames with as many rows as the file are whole images, and others are averaged.
	Dark, White string
}

// Open reads a raster's metadata. Samples are read later, within the limits of Source.Prepare.
func Open(name string, o OpenOptions) (*Source, error) {
	r, err := reader.Open(name, reader.Options{
		Variable:        o.Variable,
		Axes:            o.Axes,
		ShapeRows:       o.ShapeRows,
		ShapeColumns:    o.ShapeColumns,
		DriverOptions:   o.DriverOptions,
		OverridesNoData: o.NoData != nil,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s, err := newSource(name, r, o)
	if err != nil {
		r.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.removeUnpacked = r.RemoveUnpacked
	if err := s.openReferences(o); err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	s.stamps = files.Stamp(s.Files())
	return s, nil
}

// newSource makes the selections of o.
func newSource(name string, r *reader.Raster, o OpenOptions) (*Source, error) {
	s := &Source{metadata: r.Metadata, format: r.Format, interleave: r.Interleave, files: r.Files, notes: r.Notes, dropBadBands: o.DropBadBands}
	s.fileSize = [...]int{len(r.Bands), r.Rows, r.Columns}
	s.centres = r.Centres
	s.flags = r.Flags
	s.assumesSpectra = o.AssumeSpectra
	s.readLookup = r.ReadLookup
	if o.NoData != nil {
		if err := overrideNoData(&s.metadata, *o.NoData, r.Type); err != nil {
			return nil, err
		}
	}
	notes := s.metadata.SettleNoData(r.Type)
	s.addNotes(notes...)
	keep, err := chooseBands(o.Bands, len(r.Bands))
	if err != nil {
		return nil, err
	}
	if o.Wavelengths != "" {
		if err := s.attachWavelengths(o.Wavelengths, keep); err != nil {
			return nil, fmt.Errorf("wavelength table %s: %w", o.Wavelengths, err)
		}
	}
	if note := s.metadata.SettleUnits(); note != "" {
		s.addNotes(note)
	}
	if o.WavelengthRanges != "" {
		keep, err = s.chooseByWavelength(o.WavelengthRanges, keep)
		if err != nil {
			return nil, err
		}
	}
	guess := s.metadata.SettleWidths()
	if guess != "" {
		s.addNotes(fmt.Sprintf("the fwhm cannot be in the units of the wavelengths; guessed %s, and converted it", guess))
	}
	if o.CRS != "" || o.Window != nil {
		s.addNotes(s.metadata.ReadMap()...)
	}
	if err := s.metadata.AssignCRS(o.CRS); err != nil {
		return nil, err
	}
	if err := s.metadata.CheckCRS(); err != nil {
		s.addNotes(err.Error())
	}
	window, err := chooseWindow(o.Window, r.Rows, r.Columns)
	if err != nil {
		return nil, err
	}
	if o.Window != nil {
		if err := s.metadata.CheckMapIsRead(); err != nil {
			return nil, fmt.Errorf("its map cannot follow the window, because %w", err)
		}
		s.metadata.MoveOrigin(float64(window.X), float64(window.Y))
	}
	s.placeSwath(window)
	stored := storage.Stored{Name: name, Pixels: r.Pixels, Type: r.Type, NoData: s.metadata.NoData(), Mask: r.Mask, FillBands: s.metadata.FillBands()}
	stored.NoDataRests = s.metadata.NoDataRests()
	if stored.Mask == storage.NoMask && stored.FillBands != nil {
		stored.Mask = storage.FillMask
	}
	s.view = storage.NewView(stored, window)
	s.keepBands(keep)
	return s, nil
}

func overrideNoData(m *metadata.Metadata, value float64, t raw.Type) error {
	_, fits := t.Stored(value)
	if !fits {
		return fault.Usage("--nodata %g is not a %s value, so no sample can have it", value, t)
	}
	if value != 0 {
		m.DropFillRule()
	}
	m.SetNoData(&value)
	return nil
}

// chooseBands turns numbers into indices. Nil means every band.
func chooseBands(numbers []int, count int) (keep []int, err error) {
	if numbers == nil {
		keep = bandlist.Indices(count)
	}
	for _, number := range numbers {
		if number < 1 || number > count {
			return nil, fault.Usage("there is no band %d; choose from 1 to %d", number, count)
		}
		keep = append(keep, number-1)
	}
	if len(keep) == 0 {
		return nil, fault.Usage("no band is selected; choose from 1 to %d", count)
	}
	return keep, nil
}

func chooseWindow(w *cube.Window, rows, columns int) (cube.Window, error) {
	if w == nil {
		return cube.Window{Width: columns, Height: rows}, nil
	}
	if !storage.Inside(*w, rows, columns) {
		return cube.Window{}, fault.Usage("the window %d,%d,%d,%d does not lie inside its %s and %s; give X,Y,W,H in pixels from 0",
			w.X, w.Y, w.Width, w.Height, text.Count(columns, "column"), text.Count(rows, "row"))
	}
	return *w, nil
}
