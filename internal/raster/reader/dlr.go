package reader

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"hsiclean/internal/format/bandlist"
	"hsiclean/internal/format/dlr"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/format/spectral"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
	"hsiclean/internal/raster/storage"
)

// readMetadata returns empty metadata if the file is missing.
func (p dlrFiles) readMetadata() (*dlr.Metadata, error) {
	if p.metadataName() == "" {
		return &dlr.Metadata{}, nil
	}
	data, err := files.ReadSmall(p.folder+p.metadataName(), dlr.MaxBytes)
	if err != nil {
		return nil, err
	}
	return dlr.Parse(data)
}

// accountForMetadata adds the XML to the raster's files, or else tells what the raster lacks without it.
func (p dlrFiles) accountForMetadata(r *Raster) {
	if p.metadataName() != "" {
		r.Files = append(r.Files, p.folder+p.metadataName())
		return
	}
	first := r.Bands[0]
	var lost []string
	if first.Wavelength == nil {
		lost = append(lost, "wavelengths")
	}
	if first.Scale == 1 && first.Offset == 0 {
		lost = append(lost, "gains and offsets")
	}
	if first.NoData == nil {
		lost = append(lost, "nodata value")
	}
	if lost != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("%s-METADATA.XML is missing, so these are unknown: %s; put it beside the image", p.id, strings.Join(lost, ", ")))
	}
}

// openRaster opens one of the product's files as what it is, not as the product.
func (p dlrFiles) openRaster(name string, o Options) (*Raster, error) {
	f, err := inspect(p.folder + name)
	var r *Raster
	switch {
	case err != nil:
	case enviProduct.recognise(f):
		r, err = openENVI(f, o)
	default:
		r, err = openImage(f, o)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, explainFailure(f, err))
	}
	r.Notes = append(r.Notes, r.ReadMap()...)
	return r, nil
}

// openSpectra opens the named file if it is an image, or else the image that has the role.
func (p dlrFiles) openSpectra(named, role string, o Options) (*Raster, error) {
	if parseDLRName(named).isImage() {
		return p.openRaster(named, o)
	}
	name := p.find(role, dlrImageExtensions...)
	if name == "" {
		return nil, fmt.Errorf("its %s file is missing; unpack or download the product again", role)
	}
	return p.openRaster(name, o)
}

func wholePart(r *Raster) storage.Part {
	layout := raw.Layout{Type: r.Type, Bands: len(r.Bands), Rows: r.Rows, Columns: r.Columns}
	return storage.Part{Pixels: r.Pixels, Layout: layout, Bands: bandlist.Indices(layout.Bands)}
}

// openFlags opens the file with a flag for each sample of an image. It adds its files or a note to the image.
func (p dlrFiles) openFlags(role string, image *Raster) (storage.Part, error) {
	none := noFlags(wholePart(image))
	name := p.find(role, dlrImageExtensions...)
	if name == "" {
		return none, nil
	}
	r, err := p.openRaster(name, Options{})
	if err != nil {
		return none, err
	}
	flags := wholePart(r)
	if flags.Layout != none.Layout {
		r.Pixels.Close()
		image.Notes = append(image.Notes, name+" does not have a byte for each sample, so it is ignored")
		return none, nil
	}
	image.Files = append(image.Files, r.Files...)
	return flags, nil
}

// describeDLRBands takes what the XML gives over what the image says.
func describeDLRBands(bands []metadata.Band, stated []dlr.Band) {
	for i, from := range stated {
		b := &bands[i]
		if from.Wavelength != nil {
			b.Wavelength = from.Wavelength
			b.FWHM = from.FWHM
			b.Units = spectral.Nanometres
		}
		b.Scale = *cmp.Or(from.Gain, &b.Scale)
		b.Offset = *cmp.Or(from.Offset, &b.Offset)
	}
}

var dlrLevel = regexp.MustCompile(`(?i)L(1B|1C|2A)`)

// nameDLRProduct sets the format, the sensor and the time.
func nameDLRProduct(r *Raster, sensor, id string, m *dlr.Metadata) {
	level := strings.ToUpper(dlrLevel.FindString(m.Level + " " + id))
	r.Format = strings.TrimSpace(sensor + " " + level)
	r.SetKey(sensorKey, sensor)
	r.SetKey(timeKey, cmp.Or(m.StartTime, timeInName(id)))
}

func errBandCount(stated, found int) error {
	return fmt.Errorf("its metadata describes %d bands, but its images hold %d; download the product again", stated, found)
}
