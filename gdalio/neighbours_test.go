package gdalio_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"hsiclean/gdalio"
)

const placedHeader = "ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\ninterleave = bsq\n" +
	"map info = {UTM, 1, 1, 500000, 4000000, 30, 30, 33, North, WGS-84}\n"

func TestAnotherRastersWorldFileStays(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": placedHeader, "a.img": "abcd", "k.TIF": "theirs", "k.tfw": "theirs", "k.tiff": "old"})
	notes := must(convertWithNotes("a.img", "k.tiff", whole, overwrite))
	if !strings.Contains(notes, "k.tfw is left as it is") {
		t.Errorf("the notes are %q", notes)
	}
	withWorldFile := gdalio.CreateOptions{Overwrite: true, DriverOptions: []string{"TFW=YES"}}
	wantError(t, convert("a.img", "k.tiff", whole, withWorldFile), "k.tfw", "k.TIF", "another name")
	if string(must(os.ReadFile("k.tfw"))) != "theirs" {
		t.Fatal("the world file changed")
	}
}

func TestTheOldOutputsOwnWorldFileGoes(t *testing.T) {
	inFolder(t, map[string]string{"k.hdr": placedHeader, "k.img": "abcd", "k.tfw": "old", "k.tiff": "old"})
	notes := must(convertWithNotes("k.img", "k.tiff", whole, overwrite))
	if notes != "" || slices.Contains(names(), "k.tfw") {
		t.Fatalf("the folder holds %v; notes %q", names(), notes)
	}
}

func TestTheHeaderOfAnImageStays(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": placedHeader, "a.img": "abcd", "k.tif": "theirs", "k.hdr": "theirs"})
	wantError(t, convert("a.img", "k.img", whole, overwrite), "k.hdr may be the header of k.tif")
}
