package gdalio_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
)

// These run on every GDAL that the Go tests do.

const waveBands, waveRows, waveColumns = 4, 20, 30

// waves is a smooth cube of reflectances, band by band.
func waves() (samples []float32) {
	for i := range waveBands * waveRows * waveColumns {
		samples = append(samples, float32(0.4+0.3*math.Sin(float64(i)/17)))
	}
	return samples
}

func waveHeader(dataType, byteOrder int) string {
	return fmt.Sprintf("ENVI\nsamples = %d\nlines = %d\nbands = %d\ndata type = %d\ninterleave = bsq\nbyte order = %d\n", waveColumns, waveRows, waveBands, dataType, byteOrder)
}

func TestNarrowSamplesKeepTheirValues(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": waveHeader(4, 0), "a.img": string(buffer.Bytes(waves()))})
	want := must(load("a.img", whole)).Samples.Data
	for name, test := range map[string]struct {
		options   gdalio.CreateOptions
		tolerance float64
	}{
		"half.tif":  {gdalio.CreateOptions{DriverOptions: []string{"NBITS=16"}}, 5e-4}, // older GDALs truncate
		"int16.tif": {gdalio.CreateOptions{Type: "Int16"}, 6e-5},
		"int16.nc":  {gdalio.CreateOptions{Type: "Int16"}, 6e-5},
		"byte.bil":  {gdalio.CreateOptions{Type: "Byte"}, 6e-3},
		"bits.tif":  {gdalio.CreateOptions{Type: "UInt16", DriverOptions: []string{"NBITS=12"}}, 6e-4},
	} {
		if err := convert("a.img", name, whole, test.options); err != nil {
			t.Fatal(err)
		}
		got := must(load(name, whole))
		isNear := func(stored, right float32) bool {
			return math.Abs(float64(stored)*got.Bands[0].Scale-float64(right)) < test.tolerance
		}
		if !slices.EqualFunc(got.Samples.Data, want, isNear) {
			t.Errorf("%s starts with %v times %g", name, got.Samples.Data[:3], got.Bands[0].Scale)
		}
	}
}

func TestZarrGoesByTheNamesOfItsAxes(t *testing.T) {
	var bandsLast []float32
	for pixel := range waveRows * waveColumns {
		for band := range waveBands {
			bandsLast = append(bandsLast, waves()[band*waveRows*waveColumns+pixel])
		}
	}
	array := func(shape string) string {
		return `{"zarr_format": 2, "shape": ` + shape + `, "chunks": ` + shape + `, "dtype": "<f4", "order": "C", "compressor": null, "filters": null, "fill_value": -1}`
	}
	inFolder(t, map[string]string{
		"a.hdr": waveHeader(4, 0), "a.img": string(buffer.Bytes(waves())), "s.zarr/.zgroup": `{"zarr_format": 2}`,
		"s.zarr/data/.zarray": array("[20, 30, 4]"), "s.zarr/data/0.0.0": string(buffer.Bytes(bandsLast)),
		"s.zarr/data/.zattrs":       `{"_ARRAY_DIMENSIONS": ["y", "x", "wavelength"], "scale_factor": 2}`,
		"s.zarr/wavelength/.zarray": array("[4]"), "s.zarr/wavelength/0": string(buffer.Bytes([]float32{0.5, 0.6, 0.7, 0.8})),
		"s.zarr/wavelength/.zattrs": `{"_ARRAY_DIMENSIONS": ["wavelength"], "units": "um"}`,
	})
	want := must(load("a.img", whole)).Samples.Data
	for _, name := range []string{"s.zarr", "s.zarr/", "s.zarr/data", "s.zarr/.zgroup", `ZARR:"s.zarr":/data`} {
		got := must(load(name, whole))
		b := got.Bands[1]
		if !slices.Equal(got.Samples.Data, want) || *b.Wavelength != 0.6 || b.Units != "Micrometers" || b.Scale != 2 || *b.NoData != -1 {
			t.Errorf("%s has %v and %+v", name, got.Samples.Data[:3], b)
		}
	}
}

func TestAWrongByteOrderIsNamed(t *testing.T) {
	var counts, shifted []byte
	for _, v := range waves() {
		counts = binary.LittleEndian.AppendUint16(counts, uint16(4000*v))
		shifted = binary.LittleEndian.AppendUint16(shifted, uint16(255*v)<<8)
	}
	floats := string(buffer.Bytes(waves()))
	for _, test := range []struct {
		header, data string
		isWrong      bool
	}{
		{waveHeader(12, 1), string(counts), true},
		{waveHeader(4, 1), floats, true},
		{waveHeader(12, 0), string(counts), false},
		{waveHeader(12, 0), string(shifted), false},
		{waveHeader(4, 0), floats, false},
	} {
		inFolder(t, map[string]string{"a.hdr": test.header, "a.img": test.data})
		_, err := load("a.img", whole)
		notes := must(load("a.img", gdalio.OpenOptions{AssumeSpectra: true})).Notes
		if (err != nil) != test.isWrong || strings.Contains(notes, "byte order") != test.isWrong {
			t.Errorf("%q gave the error %v and the notes %q", test.header, err, notes)
		}
	}
}

func TestFrameOffsetsAreSkippedInEveryInterleave(t *testing.T) {
	for interleave, want := range map[string]string{"bsq": "abefcdgh", "bil": "abcdefgh", "bip": "acbdegfh"} {
		header := "ENVI\nsamples = 2\nlines = 2\nbands = 2\ndata type = 1\nmajor frame offsets = {2, 1}\nminor frame offsets = {1, 1}\ninterleave = "
		inFolder(t, map[string]string{"a.hdr": header + interleave, "a.img": "<<(ab)(cd)><<(ef)(gh)>"})
		if err := convert("a.img", "b.bil", whole, overwrite); err != nil || string(must(os.ReadFile("b.bil"))) != want {
			t.Errorf("%s gave %s, error %v", interleave, must(os.ReadFile("b.bil")), err)
		}
	}
}
