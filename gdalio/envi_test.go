package gdalio_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
	"hsiclean/internal/format/envi"
)

const cleanHeader = `ENVI
samples = 3
lines = 2
bands = 2
data type = 2
interleave = bil
byte order = 1
map info = {UTM, 1, 1, 500000, 7000000, 30, 30, 33, South, WGS-84, rotation=30}
data ignore value = -9999
wavelength units = Micrometers
wavelength = {0.45, 0.55}
band names = {blue, green}
`

const cleanData = "\x00\x01\x00\x02\x00\x03" + "\x01\x00\x02\x00\x03\x00" + "\x00\x04\xd8\xf1\x00\x06" + "\x04\x00\x05\x00\x06\x00"

var sameRaster = []cmp.Option{cmpopts.EquateNaNs(), cmpopts.IgnoreUnexported(gdalio.Band{}), cmpopts.IgnoreFields(seen{}, "Keys", "Notes")}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanHeader) }

func gzipped(data string) string {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, _ = z.Write([]byte(data))
	_ = z.Close()
	return packed.String()
}

func TestHeadersAsPeopleSaveThem(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": cleanHeader, "a.img": cleanData})
	want := must(load("a.img", gdalio.OpenOptions{}))
	if c := want.Samples; c.At(1, 0, 2) != 768 || !cube.Missing(c.At(0, 1, 1)) || !strings.Contains(want.CRS, "33S") || math.Abs(want.Transform[2]-15) > 1e-9 {
		t.Fatalf("the clean header gave %+v", want)
	}
	pair := func(header string) map[string]string { return map[string]string{"a.hdr": header, "a.img": cleanData} }
	for name, files := range map[string]map[string]string{
		"UTF-8 mark":        pair("\ufeff" + cleanHeader),
		"UTF-16":            pair(must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanHeader))),
		"UTF-16 unmarked":   pair(must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanHeader))),
		"Latin-1 micro":     pair(must(charmap.ISO8859_1.NewEncoder().String(edit("Micrometers", "µm")))),
		"CRLF":              pair(edit("\n", "\r\n")),
		"CR":                pair(edit("\n", "\r")),
		"blank first line":  pair("\n \n" + cleanHeader),
		"upper case":        pair(edit("data type", "DATA TYPE", "byte order", "Byte Order", "bil", "BIL", "wavelength", "Wavelength")),
		"indented":          pair(edit("\n", "\n \t")),
		"two spaces":        pair(edit("data type", "data  type", "byte order", "byte \torder")),
		"long line":         pair(edit("lines = 2", "notes = {"+strings.Repeat("word, ", 3000)+"}\nlines = 2")),
		"brace on new line": pair(edit("= {", "=\n{")),
		"comments":          pair(edit("{0.45,", "{0.45, ; blue, mostly\n; old = {1}\n", "lines = 2", "; was = {\nlines = 2 ; rows")),
		"equals in a value": pair(edit("lines = 2", "description = {gain = 2,\nbands = 9}\nlines = 2")),
		"wavelengths":       pair(edit("wavelength =", "wavelengths =", "0.55}", "0.55,}")),
		"no units":          pair(edit("wavelength units = Micrometers\n", "")),
		"braced nodata":     pair(edit("-9999", "{-9999}")),
		"loose rotation":    pair(edit("rotation=30", "Rotation = 30", "South", "S")),
		"offset":            {"a.hdr": cleanHeader + "header offset = 3", "a.img": "abc" + cleanData},
		"frame offsets":     {"a.hdr": cleanHeader + "major frame offsets = {1, 2}", "a.img": "<" + cleanData[:12] + ">><" + cleanData[12:] + ">>"},
		"gzip":              {"a.hdr": cleanHeader + "file compression = 1", "a.img": gzipped(cleanData)},
		"added suffix":      {"a.img.hdr": cleanHeader, "a.img": cleanData},
		"upper-case names":  {"A.HDR": cleanHeader, "a.IMG": cleanData},
		"no extension":      {"a.hdr": cleanHeader, "a": cleanData},
		"odd extension":     {"é 1.hdr": cleanHeader, "é 1.cube": cleanData},
	} {
		t.Run(name, func(t *testing.T) {
			inFolder(t, files)
			for file := range files {
				got, err := load(file, gdalio.OpenOptions{})
				if difference := cmp.Diff(want, got, sameRaster...); err != nil || difference != "" || strings.Contains(got.Notes, "guessed") != (name == "no units") {
					t.Errorf("%s: error %v, notes %q\n%s", file, err, got.Notes, difference)
				}
			}
		})
	}
}

func TestBadPairsNameTheFileAndTheCause(t *testing.T) {
	for cause, files := range map[string][2]string{
		"shorter than its header": {cleanHeader, cleanData[1:]},
		"shorter than":            {cleanHeader + "file compression = 1", gzipped(cleanData[1:])},
		`no "data type"`:          {edit("data type = 2\n", ""), cleanData},
		"never closed":            {edit("0.55}", "0.55"), cleanData},
		"complex":                 {edit("type = 2", "type = 6"), cleanData},
		"spectral library":        {cleanHeader + "file type = ENVI Spectral Library", cleanData},
		"classification":          {cleanHeader + "file type = ENVI Classification", cleanData},
		"whole number":            {edit("lines = 2", "lines = -2"), cleanData},
		"limits":                  {edit("bands = 2", "bands = 2000000000"), cleanData},
		"limit of 16 MiB":         {cleanHeader + strings.Repeat(" ", envi.MaxHeaderBytes), cleanData},
	} {
		inFolder(t, map[string]string{"a.hdr": files[0], "a.img": files[1]})
		for _, name := range []string{"a.hdr", "a.img"} {
			_, err := load(name, gdalio.OpenOptions{})
			wantError(t, err, name, cause)
		}
	}
	inFolder(t, map[string]string{"a.hdr": cleanHeader, "a.txt": strings.Repeat("notes ", 9)})
	_, err := load("a.hdr", gdalio.OpenOptions{})
	wantError(t, err, "data file is missing")
	_, err = load("a.txt", gdalio.OpenOptions{})
	wantError(t, err, "not a raster")
}

func TestAListOfTheWrongLengthIsNotAssigned(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": edit("{0.45, ", "{"), "a.img": cleanData})
	if got := must(load("a.img", gdalio.OpenOptions{})); got.Bands[0].Wavelength != nil || !strings.Contains(got.Notes, "1 item for 2 bands") {
		t.Fatalf("got %+v", got)
	}
}

func TestARoundedFloatNoDataMatches(t *testing.T) {
	data := string(buffer.Bytes([]float32{1, -math.MaxFloat32, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}))
	inFolder(t, map[string]string{"a.hdr": edit("type = 2", "type = 4", "order = 1", "order = 0", "-9999", "-3.4028235e+38"), "a.img": data})
	if got := must(load("a.img", gdalio.OpenOptions{})); *got.Bands[0].NoData != -math.MaxFloat32 || !cube.Missing(got.Samples.Data[1]) {
		t.Fatalf("got %+v", got)
	}
}

func TestRealHeadersSurviveARoundTrip(t *testing.T) {
	names, _ := filepath.Glob(filepath.Join(must(filepath.Abs("../../shared/data/headers")), "*.hdr"))
	if names == nil {
		t.Skip("the real data is not at ../shared/data")
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			inFolder(t, map[string]string{"a.hdr": string(must(os.ReadFile(name))), "a.bil": "x"})
			_ = os.Truncate("a.bil", 3<<30)
			corner := gdalio.OpenOptions{Window: &cube.Window{Width: 2, Height: 1}}
			want, err := load("a.hdr", corner)
			if strings.Contains(name, "usgs") {
				wantError(t, err, "spectral library")
				return
			}
			if err := errors.Join(err, convert("a.hdr", "b.tif", corner, gdalio.CreateOptions{}), convert("b.tif", "c.img", corner, gdalio.CreateOptions{})); err != nil {
				t.Fatal(err)
			}
			got := must(load("c.img", corner))
			maps.DeleteFunc(got.Keys, func(key, _ string) bool { return strings.HasPrefix(key, "hsiclean") })
			if strings.Contains(name, "SENTINEL") != strings.Contains(want.Notes, `"map info" is ignored`) {
				t.Errorf("notes: %s", want.Notes)
			}
			if strings.Contains(name, "arcgis") { // ESRI's header: its wavelengths are not ENVI's, and its keys are GDAL's
				got.Keys, got.Bands, got.Transform = want.Keys, want.Bands, want.Transform
			}
			if difference := cmp.Diff(want, got, sameRaster...) + cmp.Diff(want.Keys, got.Keys); difference != "" {
				t.Error(difference)
			}
		})
	}
}

func TestSelectionsKeepTheMetadataInStep(t *testing.T) {
	inFolder(t, map[string]string{
		"a.hdr": cleanHeader + "bbl = {0, 1}\nirradiance = {7, 8}\ndefault bands = {2}\nx start = 10", "a.img": cleanData, "w.csv": "nm,fwhm\n500,9\n600,8",
	})
	got := must(load("a.img", gdalio.OpenOptions{DropBadBands: true, Wavelengths: "w.csv", Window: &cube.Window{X: 1, Width: 2, Height: 2}}))
	keys := map[string]string{"irradiance": "{8}", "default bands": "{1}", "x start": "11"}
	if b := got.Bands[0]; !slices.Equal(got.Samples.Data, []float32{512, 768, 1280, 1536}) || b.Name != "green" || *b.Wavelength != 600 || *b.FWHM != 8 ||
		b.Units != "Nanometers" || !maps.Equal(got.Keys, keys) {
		t.Fatalf("got %+v", got)
	}
}
