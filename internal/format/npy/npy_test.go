package npy_test

import (
	"bytes"
	"slices"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/npy"
	"hsiclean/internal/format/raw"
)

const dictionary = "{'descr': '>u2', 'fortran_order': True, 'shape': (2L, ), }\n"

var sample = slices.Concat([]byte(npy.Signature), []byte{1, 0, byte(len(dictionary)), 0}, []byte(dictionary), []byte{1, 2, 0, 7})

func TestAVectorIsRead(t *testing.T) {
	file := bytes.NewReader(sample)
	h, err := npy.ReadHeader(file)
	if err != nil || h.Type != raw.UInt16 || !h.IsFortran || int(h.Offset) != len(sample)-4 {
		t.Fatalf("got %v, error %v", h, err)
	}
	if values, err := h.ReadAll(file); err != nil || !slices.Equal(values, []float64{258, 7}) {
		t.Errorf("got %v, error %v", values, err)
	}
}

func FuzzHeader(f *testing.F) {
	for _, data := range synthetic.Mutations(1000, sample) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if h, err := npy.ReadHeader(bytes.NewReader(data)); err == nil && h.Offset > int64(len(data)) {
			t.Fatalf("accepted %v", h)
		}
	})
}
