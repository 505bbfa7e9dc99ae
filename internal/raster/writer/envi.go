package writer

import (
	"os"
	"slices"
	"strings"

	"hsiclean/internal/base/fault"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/raw"
	"hsiclean/internal/raster/files"
	"hsiclean/internal/raster/metadata"
)

var enviOptions = map[string][]string{"INTERLEAVE": {"bsq", "bil", "bip"}, "SUFFIX": {"add", "replace"}}

// resolveENVI checks the options, and names the data and the header.
func (t *Target) resolveENVI() error {
	for key, value := range t.options {
		t.options[key] = strings.ToLower(value)
		if !slices.Contains(enviOptions[key], t.options[key]) {
			return fault.Usage("ENVI has no creation option %s=%s; it takes INTERLEAVE=BSQ, BIL or BIP, and SUFFIX=ADD", key, value)
		}
	}
	t.Data, t.Header = enviNames(t.Data, t.options["SUFFIX"] == "add")
	named := strings.TrimPrefix(files.Extension(t.Data), ".")
	if t.options["INTERLEAVE"] == "" && slices.Contains(enviOptions["INTERLEAVE"], named) {
		t.options["INTERLEAVE"] = named
	}
	return nil
}

// enviNames takes the name of either file.
func enviNames(name string, addSuffix bool) (data, header string) {
	extension := files.Extension(name)
	stem := files.Stem(name)
	switch {
	case extension == envi.HeaderExtension && envi.IsDataExtension(files.Extension(stem)):
		return stem, name
	case extension == envi.HeaderExtension:
		return stem + ".img", name
	case addSuffix || !envi.IsDataExtension(extension):
		return name, name + envi.HeaderExtension
	}
	return name, stem + envi.HeaderExtension
}

// leastDataBytes is the smallest file that GDAL opens.
const leastDataBytes = 2

func createENVIData(name string, size int64) (*os.File, error) {
	file, err := os.Create(name)
	if err != nil {
		return nil, err
	}
	if err := reserve(file, max(size, leastDataBytes)); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

func writeENVIHeader(name string, m *metadata.Metadata, layout raw.Layout, interleave string) error {
	header, err := m.Header()
	if err != nil {
		return err
	}
	header.SetStorage(layout, interleave)
	return os.WriteFile(name, header.Bytes(), 0o666)
}
