package matfile_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"hsiclean/internal/app/synthetic"
	"hsiclean/internal/format/matfile"
)

// writer builds MAT files that scipy would not: big-endian, deeply nested, or lying about sizes.
type writer struct{ binary.AppendByteOrder }

func (w writer) words(values ...uint32) (data []byte) {
	for _, v := range values {
		data = w.AppendUint32(data, v)
	}
	return data
}

func (w writer) element(kind uint32, content ...[]byte) []byte {
	data := slices.Concat(content...)
	return slices.Concat(w.words(kind, uint32(len(data))), data, make([]byte, -len(data)&7))
}

func (w writer) matrix(class uint32, name string, dims []uint32, content ...[]byte) []byte {
	return w.element(14, w.element(6, w.words(class, 0)), w.element(5, w.words(dims...)), w.element(1, []byte(name)), slices.Concat(content...))
}

func (w writer) cube(name string) []byte {
	return w.matrix(13, name, []uint32{2, 3, 2}, w.element(6, w.words(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)))
}

func (w writer) inStruct(name string, field []byte) []byte {
	return w.matrix(2, name, []uint32{1, 1}, w.element(5, w.words(2)), w.element(1, []byte("f\x00")), field)
}

func (w writer) compressed(element []byte) []byte {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, _ = z.Write(element)
	_ = z.Close()
	return append(w.words(15, uint32(packed.Len())), packed.Bytes()...)
}

func (w writer) file(elements ...[]byte) []byte {
	header := append([]byte("MATLAB 5.0"), make([]byte, 114)...)
	return append(w.AppendUint16(w.AppendUint16(header, 0x100), 'M'<<8|'I'), slices.Concat(elements...)...)
}

func list(data []byte) ([]matfile.Array, error) {
	return matfile.List(bytes.NewReader(data), int64(len(data)))
}

var little = writer{binary.LittleEndian}

func TestEitherByteOrderCompressedOrNot(t *testing.T) {
	for _, w := range []writer{little, {binary.BigEndian}} {
		arrays, err := list(w.file(w.cube("a"), w.compressed(w.inStruct("s", w.cube("")))))
		if err != nil || len(arrays) != 2 || arrays[1].Name != "s.f" {
			t.Fatalf("got %v, error %v", arrays, err)
		}
		stream, _ := arrays[1].Inflate()
		if data, _ := io.ReadAll(stream); !bytes.HasPrefix(data, w.words(1, 2, 3)) || arrays[0].Values[11] != 12 || arrays[1].Values[11] != 12 {
			t.Fatalf("got %v and %v", arrays, data)
		}
	}
}

func TestLimitsAreRefusedWithoutAllocating(t *testing.T) {
	w, deep := little, little.cube("")
	for range matfile.MaxNesting + 1 {
		deep = w.inStruct("", deep)
	}
	for want, data := range map[string][]byte{
		"nest deeper":      w.file(deep),
		"claims to expand": w.file(w.compressed(w.words(14, 1<<32-8))),
		"does not match":   w.file(w.matrix(13, "a", []uint32{1 << 30, 1 << 30, 1 << 30}, w.element(6, w.words(1)))),
		"cut short":        w.file(w.cube("a"))[:200],
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := list(data)
		if runtime.ReadMemStats(&after); err == nil || !strings.Contains(err.Error(), want) || after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("want %q; got %v after allocating %d bytes", want, err, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func FuzzList(f *testing.F) {
	w := little
	for _, data := range synthetic.Mutations(2000, w.file(w.cube("a")), w.file(w.inStruct("s", w.cube(""))), w.file(w.compressed(w.cube("a")))) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		arrays, _ := list(data)
		if c, err := matfile.Choose(arrays, "", 0, 0); err == nil && c.Inflate == nil && c.Layout.End() > int64(len(data)) {
			t.Fatalf("%+v lies outside the file", c.Layout)
		}
	})
}
