package synthetic

import (
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"hsiclean/cube"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/envi"
	"hsiclean/internal/format/raw"
)

// Header places a scene in UTM zone 33 with 30 m pixels, and gives it Wavelength's bands.
func Header(bands int) *envi.Header {
	var wavelengths, widths []string
	for band := range bands {
		wavelengths = append(wavelengths, strconv.FormatFloat(Wavelength(band, bands), 'f', 2, 64))
		widths = append(widths, strconv.FormatFloat(2000/float64(bands), 'f', 2, 64))
	}
	return &envi.Header{Values: map[string]string{
		"description":      "{A synthetic scene}",
		"map info":         "{UTM, 1, 1, 380000, 5820000, 30, 30, 33, North, WGS-84}",
		"wavelength units": "Nanometers", "wavelength": envi.List(wavelengths), "fwhm": envi.List(widths),
	}}
}

// Save writes a cube as a Float32 ENVI pair, with Header's keys and any others given.
func Save(name string, c *cube.Cube, keys map[string]string) error {
	header := Header(c.Bands)
	maps.Copy(header.Values, keys)
	header.SetStorage(raw.Interleaved("bil", raw.Float32, c.Bands, c.Rows, c.Columns), "bil")
	if err := os.WriteFile(name, buffer.Bytes(c.Data), 0o666); err != nil {
		return err
	}
	return os.WriteFile(strings.TrimSuffix(name, filepath.Ext(name))+".hdr", header.Bytes(), 0o666)
}
