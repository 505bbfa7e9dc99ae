package gdalio_test

import (
	"slices"
	"testing"
)

func TestFlatDataOpensByItsLabel(t *testing.T) {
	const label = "PDS_VERSION_ID = PDS3\nRECORD_TYPE = FIXED_LENGTH\nRECORD_BYTES = 2\n^IMAGE = (\"a.img\", 1)\nOBJECT = IMAGE\n" +
		"LINES = 2\nLINE_SAMPLES = 2\nSAMPLE_TYPE = UNSIGNED_INTEGER\nSAMPLE_BITS = 8\nEND_OBJECT = IMAGE\nEND\n"
	inFolder(t, map[string]string{"a.lbl": label, "a.img": "\x01\x02\x03\x04"})
	got, err := load("a.img", whole)
	if err != nil || !slices.Equal(got.Samples.Data, []float32{1, 2, 3, 4}) {
		t.Fatalf("got %v, error %v", got.Samples, err)
	}
}
