// Package npy reads and writes NumPy's array files. It never unpickles.
package npy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/raw"
)

// Signature starts every file.
const Signature = "\x93NUMPY"

const (
	// maxHeaderBytes is far past the header of any array of plain numbers.
	maxHeaderBytes = 1 << 16
	mostAxes       = 8
)

// Header says how the samples lie.
type Header struct {
	Dims []int64
	// Type is empty for what is not real numbers of a known size. Descr is NumPy's word for it.
	Type  raw.Type
	Descr string
	// IsFortran says that the first axis varies fastest.
	IsFortran, IsSwapped bool
	Offset               int64
}

var types = map[string]raw.Type{
	"b1": raw.Byte, "u1": raw.Byte, "i1": raw.Int8, "u2": raw.UInt16, "i2": raw.Int16, "u4": raw.UInt32, "i4": raw.Int32,
	"u8": raw.UInt64, "i8": raw.Int64, "f4": raw.Float32, "f8": raw.Float64,
}

var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"]*)['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\dL,\s]*)\)`)

	errDamaged = errors.New("its NumPy header is damaged or cut short; save or copy it again")
)

// ReadHeader leaves the reader at the first sample.
func ReadHeader(r io.Reader) (h Header, err error) {
	dictionary, err := h.readDictionary(r)
	if err != nil {
		return h, err
	}
	descr := descrEntry.FindStringSubmatch(dictionary)
	order := orderEntry.FindStringSubmatch(dictionary)
	shape := shapeEntry.FindStringSubmatch(dictionary)
	if descr == nil || order == nil || shape == nil {
		return h, errDamaged
	}
	h.Type, h.Descr = types[descr[2]], text.Excerpt(descr[1]+descr[2])
	h.IsFortran = order[1] == "True"
	foreignOrder := ">"
	if binary.NativeEndian.Uint16([]byte{0, 1}) == 1 {
		foreignOrder = "<"
	}
	h.IsSwapped = descr[1] == foreignOrder
	for item := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		size, err := strconv.ParseInt(item, 10, 64)
		if err != nil || len(h.Dims) == mostAxes {
			return h, errDamaged
		}
		h.Dims = append(h.Dims, size)
	}
	return h, nil
}

// readDictionary sets the Offset. Version 1 gives the length in two bytes, and later ones in four.
func (h *Header) readDictionary(r io.Reader) (string, error) {
	start := make([]byte, len(Signature)+2)
	if _, err := io.ReadFull(r, start); err != nil || !strings.HasPrefix(string(start), Signature) {
		return "", errDamaged
	}
	var length [4]byte
	stored := length[:]
	if start[len(Signature)] == 1 {
		stored = length[:2]
	}
	if _, err := io.ReadFull(r, stored); err != nil || binary.LittleEndian.Uint32(length[:]) > maxHeaderBytes {
		return "", errDamaged
	}
	dictionary := make([]byte, binary.LittleEndian.Uint32(length[:]))
	if _, err := io.ReadFull(r, dictionary); err != nil {
		return "", errDamaged
	}
	h.Offset = int64(len(start) + len(stored) + len(dictionary))
	return string(dictionary), nil
}

// Shape is such as [5x7x9].
func (h Header) Shape() string { return strings.ReplaceAll(fmt.Sprint(h.Dims), " ", "x") }

// ReadAll reads the samples, which follow the header, in the order in which they lie. The caller bounds their number.
func (h Header) ReadAll(r io.Reader) ([]float64, error) {
	count := int64(1)
	for _, size := range h.Dims {
		count *= size
	}
	size := count * int64(h.Type.Size())
	data, err := io.ReadAll(io.LimitReader(r, size)) // it grows with what is there, not with what the header claims
	if err != nil || int64(len(data)) < size {
		return nil, cmp.Or(err, io.ErrUnexpectedEOF)
	}
	for sample := range slices.Chunk(data, h.Type.Size()) {
		if h.IsSwapped {
			slices.Reverse(sample)
		}
	}
	values := make([]float64, count)
	raw.Decode(values, data, raw.Coding{Type: h.Type})
	return values, nil
}
