// Package matfile finds the numeric arrays in a MATLAB version 5 file, and picks the cube among the
// arrays of any MAT file.
package matfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"hsiclean/internal/format/raw"
)

// Limits, far above those of real files.
const (
	MaxNesting  = 32
	MaxElements = 100_000
	// MaxExpansion is more than deflate can achieve, so only a false size breaks it.
	MaxExpansion = 1100
	// MaxInflated bounds what listing a file may decompress to get past the arrays inside structs.
	MaxInflated = 4 << 30
	// MaxSmallArrays bounds how many arrays are read in search of sizes and wavelengths.
	MaxSmallArrays = 1000

	headerBytes = 128
	// Arrays up to this size are read while listing: they may be the shape or the wavelengths.
	smallArray = 4096
)

// Array is a real numeric array.
type Array struct {
	Name string  // a field of a struct is "struct.field"
	Dims []int64 // as MATLAB shows them; the first varies fastest
	Type raw.Type
	// Values is set for small arrays only.
	Values  []float64
	Swapped bool
	// Text is set, and nothing but the Name, for a short array of characters.
	Text string
	// Offset locates the samples of an array that is not compressed.
	Offset int64
	// Inflate, if set, returns the samples of one that is.
	Inflate func() (io.Reader, error)
}

// Version returns 5, 7 for the HDF5-based version 7.3, or 0 if start is not that of a MAT file.
func Version(start []byte) int {
	if len(start) < headerBytes || !bytes.HasPrefix(start, []byte("MATLAB")) {
		return 0
	}
	if bytes.HasPrefix(start, []byte("MATLAB 7.3")) || string(start[124:128]) == "\x00\x02IM" {
		return 7
	}
	return 5
}

const (
	elementMatrix, elementCompressed = 14, 15
	classCell, classStruct           = 1, 2
	classChar, longestText           = 4, 256
	firstNumeric, lastNumeric        = 6, 15
	flagComplex                      = 0x800
)

var storageTypes = map[uint32]raw.Type{
	1: raw.Int8, 2: raw.Byte, 3: raw.Int16, 4: raw.UInt16, 5: raw.Int32, 6: raw.UInt32,
	7: raw.Float32, 9: raw.Float64, 12: raw.Int64, 13: raw.UInt64,
}

var errDamaged = errors.New("it is cut short or damaged; download or save it again")

// List returns the arrays of a version 5 file, without reading the large ones.
func List(file io.ReaderAt, size int64) ([]Array, error) {
	var header [headerBytes]byte
	if _, err := file.ReadAt(header[:], 0); err != nil {
		return nil, errDamaged
	}
	w := walker{order: binary.LittleEndian}
	if string(header[126:]) == "MI" {
		w.order = binary.BigEndian
	}
	for at := int64(headerBytes); at+8 <= size; {
		w.start(io.NewSectionReader(file, at, size-at), at, nil)
		kind, length := w.tag()
		body := at + 8
		if at = body + length; w.err != nil || at > size {
			return nil, errDamaged
		}
		if kind == elementCompressed {
			packed := length
			inflate := func() (io.ReadCloser, error) { return zlib.NewReader(io.NewSectionReader(file, body, packed)) }
			stream, err := inflate()
			if err != nil {
				return nil, errDamaged
			}
			w.start(stream, 0, inflate)
			if kind, length = w.tag(); length > MaxExpansion*packed {
				return nil, fmt.Errorf("a variable claims to expand over %d times, which is past the limit; check the file", MaxExpansion)
			}
		}
		if w.count(); kind == elementMatrix {
			w.matrix("", w.at+length, 0)
		}
		if w.err != nil {
			return nil, w.err
		}
	}
	return w.arrays, nil
}

// walker reads one top-level element. After an error its reads return zeros.
type walker struct {
	order   binary.ByteOrder
	stream  *bufio.Reader
	inflate func() (io.ReadCloser, error)
	at      int64 // in the file, or in the inflated stream

	arrays            []Array
	elements, skipped int64
	err               error
}

func (w *walker) start(stream io.Reader, at int64, inflate func() (io.ReadCloser, error)) {
	w.stream, w.at, w.inflate = bufio.NewReader(stream), at, inflate
}

func (w *walker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *walker) count() {
	if w.elements++; w.elements > MaxElements {
		w.fail(fmt.Errorf("it holds more than the limit of %d variables; save the cube alone", MaxElements))
	}
}

func (w *walker) read(n int64) []byte {
	data := make([]byte, n)
	if _, err := io.ReadFull(w.stream, data); err != nil {
		w.fail(errDamaged)
	}
	w.at += n
	return data
}

func (w *walker) skipTo(at int64) {
	if w.skipped += max(at-w.at, 0); w.inflate != nil && w.skipped > MaxInflated {
		w.fail(fmt.Errorf("its structs expand past the limit of %d GiB; save the cube alone", MaxInflated>>30))
	}
	if w.err == nil {
		if _, err := io.CopyN(io.Discard, w.stream, at-w.at); err != nil || at < w.at {
			w.fail(errDamaged)
		}
	}
	w.at = at
}

// tag reads an element's type and length. The short form packs both into one word.
func (w *walker) tag() (kind uint32, length int64) {
	if kind = w.order.Uint32(w.read(4)); kind>>16 != 0 {
		return kind & 0xffff, int64(kind >> 16)
	}
	return kind, int64(w.order.Uint32(w.read(4)))
}

// field reads a short element, such as a name, with its padding.
func (w *walker) field() []byte {
	start := w.at
	_, length := w.tag()
	if length > 1<<20 {
		w.fail(errDamaged)
		return nil
	}
	data := w.read(length)
	w.skipTo(start + (w.at-start+7)&^7)
	return data
}

// matrix reads the element that ends at `end`, as far as is needed to list its arrays.
func (w *walker) matrix(name string, end int64, depth int) {
	if depth > MaxNesting {
		w.fail(fmt.Errorf("its variables nest deeper than the limit of %d; save the cube alone", MaxNesting))
	}
	if w.at == end || w.err != nil {
		return
	}
	flags := w.order.Uint32(append(w.field(), 0, 0, 0, 0))
	class := flags & 0xff
	isNumeric := class >= firstNumeric && class <= lastNumeric && flags&flagComplex == 0
	if !isNumeric && class != classCell && class != classStruct && class != classChar {
		return
	}
	var dims []int64
	count := int64(1)
	for sizes := w.field(); len(sizes) >= 4 && len(dims) < 32; sizes = sizes[4:] {
		dims = append(dims, int64(w.order.Uint32(sizes)))
		count = min(count*min(dims[len(dims)-1], 1<<30), 1<<32)
	}
	if name += string(w.field()); isNumeric {
		w.numeric(Array{Name: name, Dims: dims}, count, end)
		return
	}
	if class == classChar {
		w.shortText(name, end)
		return
	}
	var fields []string
	if class == classStruct {
		width := int(w.order.Uint32(append(w.field(), 0, 0, 0, 0)))
		for names := w.field(); width > 0 && len(names) >= width; names = names[width:] {
			fields = append(fields, string(bytes.TrimRight(names[:width], "\x00")))
		}
	}
	for i := 0; w.at < end && w.err == nil; i++ {
		w.count()
		_, length := w.tag()
		next := w.at + length
		if next > end {
			w.fail(errDamaged)
		}
		w.matrix(memberName(name, fields, i, count), next, depth+1)
		if w.skipTo(next); len(name) > 1000 {
			w.fail(errDamaged)
		}
	}
}

// shortText keeps the ASCII of a string, in whichever width it is stored.
func (w *walker) shortText(name string, end int64) {
	if size := end - w.at; size > 0 && size <= longestText && len(w.arrays) < MaxSmallArrays {
		w.arrays = append(w.arrays, Array{Name: name, Text: strings.ReplaceAll(string(w.field()), "\x00", "")})
	}
}

func memberName(parent string, fields []string, i int, count int64) string {
	switch {
	case len(fields) == 0:
		return fmt.Sprintf("%s{%d}", parent, i+1)
	case count == 1:
		return parent + "." + fields[i%len(fields)]
	}
	return fmt.Sprintf("%s(%d).%s", parent, i/len(fields)+1, fields[i%len(fields)])
}

func (w *walker) numeric(a Array, count, end int64) {
	kind, length := w.tag()
	a.Type, a.Offset = storageTypes[kind], w.at
	a.Swapped = w.order.Uint16([]byte{0, 1}) != binary.NativeEndian.Uint16([]byte{0, 1})
	if count == 0 || w.err != nil {
		return
	}
	if a.Type == "" || length != count*int64(a.Type.Size()) || w.at+length > end {
		w.fail(fmt.Errorf("the size of variable %q does not match its data: %w", a.Name, errDamaged))
		return
	}
	if count <= smallArray && len(w.arrays) < MaxSmallArrays {
		a.SetValues(w.read(length))
	}
	if inflate, offset := w.inflate, a.Offset; inflate != nil {
		a.Offset = 0
		a.Inflate = func() (io.Reader, error) {
			stream, err := inflate()
			if err == nil {
				_, err = io.CopyN(io.Discard, stream, offset)
			}
			return stream, err
		}
	}
	w.arrays = append(w.arrays, a)
}
