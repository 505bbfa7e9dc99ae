package hdf

import (
	"bufio"
	"errors"
	"io"
	"math"
)

// The header of a classic netCDF file is made of big-endian words. Its versions widen some of them.
const (
	shortWord, longWord = 4, 8
	signatureBytes      = 3
	versionLongOffsets  = 2
	versionLongCounts   = 5
	byteValues          = 256
)

// classicTypeBytes is indexed by the number of a type.
var classicTypeBytes = []float64{0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8}

// CheckClassicLength refuses a classic netCDF file that is cut short, whose lost samples the library reads as zeros.
func CheckClassicLength(file io.ReaderAt, size int64) error {
	h := classicHeader{from: bufio.NewReader(io.NewSectionReader(file, 0, size)), countBytes: shortWord, offsetBytes: shortWord}
	end := h.dataEnd()
	if h.err != nil || end > float64(size) {
		return errors.New("it is shorter than its header says; copy or download it again")
	}
	return nil
}

// classicHeader reads numbers as floats, which no claim can overflow. After an error they are all 0.
type classicHeader struct {
	from                    *bufio.Reader
	countBytes, offsetBytes int
	err                     error
}

func (h *classicHeader) number(bytes int) (value float64) {
	for range bytes {
		if h.err != nil {
			return 0
		}
		var next byte
		next, h.err = h.from.ReadByte()
		value = value*byteValues + float64(next)
	}
	return value
}

func (h *classicHeader) count() float64 { return h.number(h.countBytes) }

func padded(bytes float64) float64 { return math.Ceil(bytes/shortWord) * shortWord }

func (h *classicHeader) skip(bytes float64) {
	if h.err == nil {
		_, h.err = h.from.Discard(int(min(padded(bytes), math.MaxInt32)))
	}
}

func (h *classicHeader) repeat(read func()) {
	for left := h.count(); left > 0 && h.err == nil; left-- {
		read()
	}
}

// eachNamed reads a list of dimensions, attributes or variables.
func (h *classicHeader) eachNamed(read func()) {
	h.number(shortWord) // says which of those it is
	h.repeat(func() {
		h.skip(h.count())
		read()
	})
}

// pick returns 0 for an index that the list lacks, and leaves it to the library to refuse.
func pick(list []float64, index float64) float64 {
	if index >= float64(len(list)) {
		return 0
	}
	return list[int(index)]
}

func (h *classicHeader) typeBytes() float64 { return pick(classicTypeBytes, h.number(shortWord)) }

func (h *classicHeader) skipAttributes() {
	h.eachNamed(func() {
		size := h.typeBytes()
		h.skip(size * h.count())
	})
}

// dataEnd is the offset after the last sample.
func (h *classicHeader) dataEnd() (end float64) {
	h.number(signatureBytes)
	version := h.number(1)
	if version >= versionLongOffsets {
		h.offsetBytes = longWord
	}
	if version == versionLongCounts {
		h.countBytes = longWord
	}
	records := h.count()
	var lengths []float64 // 0 for the dimension of records
	h.eachNamed(func() { lengths = append(lengths, h.count()) })
	h.skipAttributes()
	var inRecord []float64
	var firstRecordEnd float64
	h.eachNamed(func() {
		start, bytes, hasRecords := h.variable(lengths)
		if hasRecords {
			inRecord = append(inRecord, bytes)
			firstRecordEnd = max(firstRecordEnd, start+bytes)
		} else {
			end = max(end, start+bytes)
		}
	})
	if records == 0 {
		return end
	}
	return max(end, firstRecordEnd+(records-1)*recordBytes(inRecord))
}

// variable returns where its samples start, and the size of them all, or of those in one record.
func (h *classicHeader) variable(lengths []float64) (start, bytes float64, hasRecords bool) {
	bytes = 1
	h.repeat(func() {
		length := pick(lengths, h.count())
		hasRecords = hasRecords || length == 0
		bytes *= max(length, 1)
	})
	h.skipAttributes()
	bytes *= h.typeBytes()
	h.count() // a size, which overflows for large variables
	return h.number(h.offsetBytes), bytes, hasRecords
}

// recordBytes pads each variable, unless it is the only one.
func recordBytes(variables []float64) (bytes float64) {
	if len(variables) == 1 {
		return variables[0]
	}
	for _, size := range variables {
		bytes += padded(size)
	}
	return bytes
}
