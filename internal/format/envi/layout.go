package envi

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"hsiclean/internal/base/text"
	"hsiclean/internal/format/raw"
)

var dataTypes = map[int64]raw.Type{
	1: raw.Byte, 2: raw.Int16, 3: raw.Int32, 4: raw.Float32, 5: raw.Float64,
	12: raw.UInt16, 13: raw.UInt32, 14: raw.Int64, 15: raw.UInt64,
}

// StructuralKeys describe the data file, and so are never copied to another.
var StructuralKeys = []string{
	"samples", "lines", "bands", "header offset", "file type", "data type", "interleave", "byte order",
	"file compression", "major frame offsets", "minor frame offsets", "data file", "read procedures",
}

// Storage is how the samples lie in the data file.
type Storage struct {
	raw.Layout
	Interleave string // bsq, bil or bip
	Gzip       bool
}

// IsLibrary reports the header of a spectral library, whose samples are wavelengths.
func (h *Header) IsLibrary() bool {
	return strings.Contains(strings.ToLower(h.Values["file type"]), "spectral library")
}

// Storage reads the structural keys. What it has to assume is added to Warnings.
func (h *Header) Storage() (Storage, error) {
	switch kind := strings.ToLower(h.Values["file type"]); {
	case h.IsLibrary():
		return Storage{}, errors.New("it is a spectral library, not an image; give an image cube")
	case strings.Contains(kind, "classification"):
		return Storage{}, errors.New("it is a classification file, whose values are labels; give the image cube")
	}
	numbers := map[string]int64{}
	for _, key := range []string{"samples", "lines", "bands", "data type", "header offset", "byte order", "file compression"} {
		value, given := h.Values[key]
		number, err := strconv.ParseFloat(Unbrace(value), 64)
		switch {
		case !given && len(numbers) < 4:
			return Storage{}, fmt.Errorf("it has no %q; add that line", key)
		case given && (err != nil || number < 0 || number > 1<<53 || number != math.Trunc(number)):
			return Storage{}, fmt.Errorf("%q is %q; it must be a whole number", key, text.Excerpt(value))
		}
		numbers[key] = int64(number)
	}
	kind, known := dataTypes[numbers["data type"]]
	if code := numbers["data type"]; code == 6 || code == 9 {
		return Storage{}, fmt.Errorf("it holds complex data (data type %d); convert it to real values first", code)
	} else if !known {
		return Storage{}, fmt.Errorf("data type %d is not an ENVI number type; correct the header", code)
	}
	if numbers["byte order"] > 1 {
		return Storage{}, fmt.Errorf("byte order is %d; it must be 0 or 1", numbers["byte order"])
	}
	if _, given := h.Values["byte order"]; !given && kind.Size() > 1 {
		h.warn("no byte order is given; assumed little endian")
	}
	s := Storage{Interleave: strings.ToLower(Unbrace(h.Values["interleave"])), Gzip: numbers["file compression"] != 0}
	if s.Interleave == "" {
		s.Interleave = "bsq"
		h.warn("no interleave is given; assumed bsq")
	}
	if s.Interleave != "bsq" && s.Interleave != "bil" && s.Interleave != "bip" {
		return Storage{}, fmt.Errorf("interleave is %q; it must be bsq, bil or bip", text.Excerpt(s.Interleave))
	}
	if err := raw.CheckSize(numbers["bands"], numbers["lines"], numbers["samples"]); err != nil {
		return Storage{}, err
	}
	s.Layout = raw.Interleaved(s.Interleave, kind, int(numbers["bands"]), int(numbers["lines"]), int(numbers["samples"]))
	s.Offset, s.Swapped = numbers["header offset"], (numbers["byte order"] == 1) != isBigEndian()
	return s, h.addFrameOffsets(&s)
}

// addFrameOffsets makes room for the bytes that some cameras put before and after each frame. A major frame
// is one step along the slowest axis, and a minor frame one along the middle axis.
func (h *Header) addFrameOffsets(s *Storage) error {
	major, minor, minorFrames := &s.RowStep, &s.BandStep, s.Bands
	switch s.Interleave {
	case "bsq":
		major, minor, minorFrames = &s.BandStep, &s.RowStep, s.Rows
	case "bip":
		minor, minorFrames = &s.ColumnStep, s.Columns
	}
	beforeMinor, afterMinor, minorErr := h.frameOffsets("minor frame offsets")
	beforeMajor, afterMajor, majorErr := h.frameOffsets("major frame offsets")
	*minor += beforeMinor + afterMinor
	*major = *minor*int64(minorFrames) + beforeMajor + afterMajor
	s.Offset += beforeMajor + beforeMinor
	return cmp.Or(minorErr, majorErr)
}

func (h *Header) frameOffsets(key string) (before, after int64, err error) {
	const bits = 24
	var sizes [2]int64
	for i, item := range FilledItems(h.Values[key]) {
		size, err := strconv.ParseUint(item, 10, bits)
		if err != nil || i >= len(sizes) {
			return 0, 0, fmt.Errorf("%q must be the bytes before and after a frame, such as {4, 0}; correct the header", key)
		}
		sizes[i] = int64(size)
	}
	return sizes[0], sizes[1], nil
}

// SetStorage writes the structural keys of a plain file in this machine's byte order.
func (h *Header) SetStorage(l raw.Layout, interleave string) {
	for code, kind := range dataTypes {
		if kind == l.Type {
			h.Values["data type"] = strconv.FormatInt(code, 10)
		}
	}
	h.Values["samples"], h.Values["lines"], h.Values["bands"] = strconv.Itoa(l.Columns), strconv.Itoa(l.Rows), strconv.Itoa(l.Bands)
	h.Values["header offset"], h.Values["file type"], h.Values["interleave"], h.Values["byte order"] = "0", "ENVI Standard", interleave, "0"
	if isBigEndian() {
		h.Values["byte order"] = "1"
	}
}

func isBigEndian() bool { return binary.NativeEndian.Uint16([]byte{0, 1}) == 1 }

// TidyMapInfo rewrites "map info" in the one spelling that GDAL reads correctly.
func TidyMapInfo(value string) (string, error) {
	items := FilledItems(value)
	if len(items) < 7 {
		return "", errors.New("it has fewer than 7 items")
	}
	for i, item := range items {
		name, setting, isSetting := strings.Cut(item, "=")
		switch lower := strings.ToLower(item); {
		case i == 0:
			if lower == "utm" {
				items[i] = "UTM"
			}
		case i < 7:
			if number, err := strconv.ParseFloat(item, 64); err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
				return "", fmt.Errorf("%q is not a number", text.Excerpt(item))
			}
		case isSetting:
			items[i] = Key(name) + "=" + strings.TrimSpace(setting)
		case lower == "s" || lower == "south":
			items[i] = "South"
		case lower == "n" || lower == "north":
			items[i] = "North"
		}
	}
	return List(items), nil
}
