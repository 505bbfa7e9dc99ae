package gdalio_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"hsiclean/cube"
	"hsiclean/gdalio"
	"hsiclean/internal/base/buffer"
)

// bytesVRT shows a.raw as bands of one row, each with its own nodata value or, for "", none.
func bytesVRT(columns int, noData ...string) string {
	vrt := fmt.Sprintf(`<VRTDataset rasterXSize="%d" rasterYSize="1">`, columns)
	for i, value := range noData {
		vrt += fmt.Sprintf(`<VRTRasterBand band="%d" subClass="VRTRawRasterBand"><ImageOffset>%d</ImageOffset>`, i+1, i*columns)
		if value != "" {
			vrt += "<NoDataValue>" + value + "</NoDataValue>"
		}
		vrt += `<SourceFilename relativeToVRT="1">a.raw</SourceFilename></VRTRasterBand>`
	}
	return vrt + "</VRTDataset>"
}

func TestBandsThatDifferInNoDataKeepTheirValidSamples(t *testing.T) {
	for _, test := range []struct {
		noData     []string
		data, want string
		chosen     float64
	}{
		{[]string{"0", "9"}, "\x00\x01\x09\x00", "\x09\x01\x09\x00", 9},
		{[]string{"0", "9"}, "\x00\x09\x09\x00", "\xff\x09\xff\x00", 255},
		{[]string{"0", ""}, "\x00\x01\xff\x00", "\xfe\x01\xff\x00", 254},
	} {
		inFolder(t, map[string]string{"a.vrt": bytesVRT(2, test.noData...), "a.raw": test.data})
		notes := must(convertWithNotes("a.vrt", "b.bsq", whole, overwrite))
		got := string(must(os.ReadFile("b.bsq")))
		noData := *must(load("b.bsq", whole)).Bands[0].NoData
		if got != test.want || noData != test.chosen || !strings.HasSuffix(notes, fmt.Sprint("written as ", test.chosen)) {
			t.Errorf("%q became %q with nodata %g; notes %q", test.data, got, noData, notes)
		}
	}
}

func TestSamplesMovedOffNoDataAreCounted(t *testing.T) {
	everyByte := make([]byte, 256)
	for i := range everyByte {
		everyByte[i] = byte(i)
	}
	inFolder(t, map[string]string{"a.vrt": bytesVRT(256, "7", ""), "a.raw": string(slices.Repeat(everyByte, 2))})
	notes := must(convertWithNotes("a.vrt", "b.bsq", whole, overwrite))
	got := must(os.ReadFile("b.bsq"))
	if got[7] != 7 || got[256+7] != 8 || !strings.Contains(notes, "nodata value 7, and moved 1 ") {
		t.Fatalf("the sevens became %d and %d; notes %q", got[7], got[256+7], notes)
	}
}

func TestRoundingThatDestroysABandIsTold(t *testing.T) {
	const header = "ENVI\nsamples = 4\nlines = 1\nbands = 3\ndata type = 4\nbyte order = 0\ninterleave = bsq\n"
	reflectance, radiance, mask := []float32{0.1, 0.4, 0.7, -9999}, []float32{10.5, 40.5, 70.5, 90.5}, []float32{0, 1, 1, 0}
	inFolder(t, map[string]string{"a.hdr": header, "a.img": string(buffer.Bytes(slices.Concat(reflectance, radiance, mask)))})
	toInt16 := gdalio.CreateOptions{Type: "Int16", Overwrite: true}
	if notes := must(convertWithNotes("a.img", "b.img", whole, toInt16)); !strings.Contains(notes, "destroys the detail of 1 of 3 bands") {
		t.Errorf("the notes are %q", notes)
	}
	if notes := must(convertWithNotes("a.img", "b.img", gdalio.OpenOptions{Bands: []int{2, 3}}, toInt16)); notes != "" {
		t.Errorf("without the reflectance, the notes are %q", notes)
	}
}

func TestFewerBitsCountAsClamping(t *testing.T) {
	inFolder(t, map[string]string{"a.vrt": bytesVRT(4, "255"), "a.raw": "\x01\x0e\x20\xff"})
	notes := must(convertWithNotes("a.vrt", "b.tif", whole, gdalio.CreateOptions{DriverOptions: []string{"NBITS=4"}}))
	got := must(load("b.tif", whole))
	if !slices.Equal(got.Samples.Data[:3], []float32{1, 14, 14}) || !cube.Missing(got.Samples.Data[3]) {
		t.Errorf("wrote %v", got.Samples.Data)
	}
	for _, want := range []string{"1 sample of b.tif lay outside the range of NBITS=4", "missing samples are written as 15"} {
		if !strings.Contains(notes, want) {
			t.Errorf("the notes %q lack %q", notes, want)
		}
	}
}
