package writer

import (
	"fmt"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
)

// The formats, by the names of GDAL's drivers.
const (
	formatGTiff  = "GTiff"
	formatCOG    = "COG"
	formatENVI   = "ENVI"
	formatNetCDF = "netCDF"
)

var writableTypes = []raw.Type{raw.Byte, raw.UInt16, raw.Int16, raw.UInt32, raw.Int32, raw.UInt64, raw.Int64, raw.Float32, raw.Float64}

// Target is where and how to write a raster.
type Target struct {
	Format string
	// Data and Header are file names. Only ENVI has a header.
	Data, Header string

	sampleType raw.Type // empty for the source's
	options    map[string]string
}

// Resolve checks what a user asked for. An empty format follows the name, and an empty type the source.
func Resolve(name, format, sampleType string, driverOptions []string) (t Target, err error) {
	t.Data = name
	if files.IsVirtual(name) || name == "" || files.EndsAsFolder(name) {
		return t, fault.Usage("cannot write to %q; give the name of a file on disk", name)
	}
	t.Format, err = chooseFormat(name, format)
	if err != nil {
		return t, err
	}
	t.sampleType, err = chooseType(sampleType)
	if err != nil {
		return t, err
	}
	t.options, err = parseOptions(driverOptions)
	if err != nil {
		return t, err
	}
	if t.Format == formatENVI {
		err = t.resolveENVI()
		return t, err
	}
	if err := gdal.CheckLoadable(); err != nil {
		return t, fmt.Errorf("only ENVI can be written, because %w", err)
	}
	if t.Format == formatNetCDF {
		err = t.resolveNetCDF()
		return t, err
	}
	if len(driverOptions) > 0 {
		if err := gdal.CheckOptions(t.Format, driverOptions); err != nil {
			return t, fault.Usage("%w; see the creation options in gdalinfo --format %s", err, t.Format)
		}
	}
	return t, nil
}

// Files are the data file, then for ENVI the header.
func (t Target) Files() []string {
	if t.Header == "" {
		return []string{t.Data}
	}
	return []string{t.Data, t.Header}
}

func (t Target) isTIFF() bool { return t.Format == formatGTiff || t.Format == formatCOG }

// IsTIFFName reports a name that means GeoTIFF.
func IsTIFFName(name string) bool {
	extension := files.Extension(name)
	return extension == ".tif" || extension == ".tiff"
}

func chooseFormat(name, asked string) (string, error) {
	asked = strings.ToLower(asked)
	extension := files.Extension(name)
	isHeader := extension == envi.HeaderExtension
	isENVI := isHeader || envi.IsDataExtension(extension)
	isTIFF := IsTIFFName(name)
	switch {
	case asked == "envi" && isTIFF, asked != "envi" && asked != "" && isHeader, asked == "netcdf" && (isTIFF || isENVI):
		return "", fault.Usage("the name %s does not suit --format %s; change one of them", name, asked)
	case asked == "gtiff", asked == "geotiff", asked == "" && isTIFF:
		return formatGTiff, nil
	case asked == "netcdf", asked == "" && (extension == ".nc" || extension == ".nc4"):
		return formatNetCDF, nil
	case asked == "cog":
		return formatCOG, nil
	case asked == "envi", asked == "" && isENVI:
		return formatENVI, nil
	case asked == "":
		return "", fault.Usage("cannot tell the format of %s; end the name in .tif, .nc, .img, .bsq, .bil or .bip, or give --format", name)
	}
	return "", fault.Usage("cannot write the format %q; use GTiff, COG, ENVI or netCDF, and gdal_translate from there", asked)
}

func chooseType(asked string) (raw.Type, error) {
	if asked == "" {
		return "", nil
	}
	i := slices.IndexFunc(writableTypes, func(t raw.Type) bool { return strings.EqualFold(string(t), asked) })
	if i < 0 {
		return "", fault.Usage("there is no type %q; use one of %s", asked, strings.Trim(fmt.Sprint(writableTypes), "[]"))
	}
	return writableTypes[i], nil
}

// typeFor returns the type to write for a source of the given one.
func (t Target) typeFor(source raw.Type) raw.Type {
	switch {
	case t.sampleType != "":
		return t.sampleType
	case source == raw.Int8: // ENVI and older GDALs lack it
		return raw.Int16
	}
	return source
}

func parseOptions(list []string) (map[string]string, error) {
	options := map[string]string{}
	for _, option := range list {
		key, value, ok := strings.Cut(option, "=")
		if !ok {
			return nil, fault.Usage("creation option %q is not of the form KEY=VALUE", option)
		}
		options[strings.ToUpper(key)] = value
	}
	return options, nil
}
