package gdalio

import (
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/base/publish"
	"hsiclean/internal/format/gdal"
	"hsiclean/internal/format/raw"
)

// The formats that can be written.
const (
	FormatGTiff = "GTiff"
	FormatCOG   = "COG"
	FormatENVI  = "ENVI"
)

// CreateOptions say how to write a raster. The zero value follows the name's extension and keeps
// the source's type.
type CreateOptions struct {
	// Format is FormatGTiff, FormatCOG or FormatENVI, in any case.
	Format string
	// Type is GDAL's name of a number type, such as Int16, in any case.
	Type string
	// DriverOptions are GDAL's creation options, as KEY=VALUE. ENVI takes INTERLEAVE and SUFFIX.
	DriverOptions []string
	// Overwrite allows an existing output to be replaced. An input never is.
	Overwrite bool
	// Sync waits until the disk has the output before giving it its name.
	Sync bool
}

var writableTypes = []raw.Type{raw.Byte, raw.UInt16, raw.Int16, raw.UInt32, raw.Int32, raw.UInt64, raw.Int64, raw.Float32, raw.Float64}

// target is CreateOptions resolved for one name.
type target struct {
	format, data, header string
	sampleType           raw.Type // empty for the source's
	options              map[string]string
}

// Files returns what Create would write for a name: the data file, then for ENVI the header.
// It fails on options that Create would refuse.
func (o CreateOptions) Files(name string) ([]string, error) {
	t, err := o.resolve(name)
	return t.files(), err
}

func (t target) files() []string {
	if t.header == "" {
		return []string{t.data}
	}
	return []string{t.data, t.header}
}

func (o CreateOptions) resolve(name string) (t target, err error) {
	t = target{data: name, options: map[string]string{}}
	if isVirtual(name) || name == "" || strings.HasSuffix(name, "/") {
		return t, fault.Usage("cannot write to %q; give the name of a file on disk", name)
	}
	if t.format, err = chooseFormat(name, o.Format); err != nil {
		return t, err
	}
	if i := slices.IndexFunc(writableTypes, func(t raw.Type) bool { return strings.EqualFold(string(t), o.Type) }); i >= 0 {
		t.sampleType = writableTypes[i]
	} else if o.Type != "" {
		return t, fault.Usage("there is no type %q; use one of %s", o.Type, strings.Trim(fmt.Sprint(writableTypes), "[]"))
	}
	for _, option := range o.DriverOptions {
		key, value, ok := strings.Cut(option, "=")
		if t.options[strings.ToUpper(key)] = value; !ok {
			return t, fault.Usage("creation option %q is not of the form KEY=VALUE", option)
		}
	}
	if t.format == FormatENVI {
		return t, t.resolveENVI()
	}
	if len(o.DriverOptions) > 0 {
		if err := gdal.CheckOptions(t.format, o.DriverOptions); err != nil {
			return t, fault.Usage("%w; see the creation options in gdalinfo --format %s", err, t.format)
		}
	}
	return t, nil
}

func chooseFormat(name, asked string) (string, error) {
	ext := extension(name)
	isTIFF, isENVI := ext == ".tif" || ext == ".tiff", ext == ".hdr" || slices.Contains(enviExtensions, ext)
	switch asked = strings.ToLower(asked); {
	case asked == "envi" && isTIFF, asked != "envi" && asked != "" && ext == ".hdr":
		return "", fault.Usage("the name %s does not suit --format %s; change one of them", name, asked)
	case asked == "gtiff", asked == "geotiff", asked == "" && isTIFF:
		return FormatGTiff, nil
	case asked == "cog":
		return FormatCOG, nil
	case asked == "envi", asked == "" && isENVI:
		return FormatENVI, nil
	case asked == "":
		return "", fault.Usage("cannot tell the format of %s; end the name in .tif, .img, .bsq, .bil or .bip, or give --format", name)
	}
	return "", fault.Usage("cannot write the format %q; use GTiff, COG or ENVI, and gdal_translate from there", asked)
}

func (t *target) resolveENVI() error {
	for key, value := range t.options {
		allowed := map[string][]string{"INTERLEAVE": {"bsq", "bil", "bip"}, "SUFFIX": {"add", "replace"}}[key]
		if t.options[key] = strings.ToLower(value); !slices.Contains(allowed, t.options[key]) {
			return fault.Usage("ENVI has no creation option %s=%s; it takes INTERLEAVE=BSQ, BIL or BIP, and SUFFIX=ADD", key, value)
		}
	}
	switch ext := extension(t.data); {
	case ext == ".hdr" && slices.Contains(enviExtensions, extension(stem(t.data))):
		t.data, t.header = stem(t.data), t.data
	case ext == ".hdr":
		t.data, t.header = stem(t.data)+".img", t.data
	case t.options["SUFFIX"] == "add" || !slices.Contains(enviExtensions, ext):
		t.header = t.data + ".hdr"
	default:
		t.header = stem(t.data) + ".hdr"
	}
	if ext := extension(t.data); t.options["INTERLEAVE"] == "" && (ext == ".bsq" || ext == ".bil" || ext == ".bip") {
		t.options["INTERLEAVE"] = ext[1:]
	}
	return nil
}

// stale lists the sidecars that would describe the old output, or override the new header.
func (t target) stale() []string {
	names := []string{t.data + ".aux.xml", t.data + ".ovr", t.data + ".msk"}
	if t.header != "" && t.header != t.data+".hdr" {
		names = append(names, t.data+".hdr")
	}
	return names
}

// check refuses to touch an input, to overwrite unasked, or to take another raster's header.
func (t target) check(inputs []string, overwrite bool) error {
	for _, name := range t.stale() {
		if err := publish.CheckTarget(name, inputs, true); err != nil {
			return err
		}
	}
	// The header goes first, so that clashing with the input's is reported as that.
	for _, name := range slices.Backward(t.files()) {
		if err := publish.CheckTarget(name, inputs, overwrite); err != nil {
			return err
		}
	}
	if t.header == "" {
		return nil
	}
	folder, header := path.Split(t.header)
	names := namesIn(folder)
	// On a second look, a header that differs only in case would be found in place of ours.
	if existing, ok := findName(names, header); ok {
		for _, other := range dataFor(existing, folder, names) {
			if info, err := os.Stat(folder + other); err == nil && info.Size() > 0 && folder+other != t.data {
				return fmt.Errorf("%s is the header of %s; choose another name", folder+existing, folder+other)
			}
		}
	}
	return nil
}
