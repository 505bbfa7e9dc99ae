package storage

import (
	"sync/atomic"

	"hsiclean/internal/format/raw"
)

const (
	byteBits = 8
	wordBits = 64
)

// Bitmap has a set bit for each valid pixel.
type Bitmap struct {
	stride int
	words  []atomic.Uint64
}

func newBitmap(rows, columns int) *Bitmap {
	stride := (columns + wordBits - 1) / wordBits
	return &Bitmap{stride: stride, words: make([]atomic.Uint64, rows*stride)}
}

// bitmapBytes is an upper bound.
func bitmapBytes(rows, columns int) int64 { return int64(rows) * int64(columns+wordBits-1) / byteBits }

func (m *Bitmap) word(x, y int) *atomic.Uint64 { return &m.words[y*m.stride+x/wordBits] }

// Valid reports a pixel that holds data.
func (m *Bitmap) Valid(x, y int) bool { return m.word(x, y).Load()>>(x%wordBits)&1 != 0 }

// mark makes valid the pixels whose samples are not zero.
func (m *Bitmap) mark(line []byte, sampleSize, x, y int) {
	for len(line) > 0 {
		firstBit := x % wordBits
		count := min(wordBits-firstBit, len(line)/sampleSize)
		samples := line[:count*sampleSize]
		word := m.word(x, y)
		allValid := ^word.Load() == 0
		if !allValid && !raw.AllZero(samples) {
			var bits uint64
			for i, v := range samples {
				if v != 0 {
					bits |= 1 << (firstBit + i/sampleSize)
				}
			}
			word.Or(bits)
		}
		line = line[len(samples):]
		x += count
	}
}

// blank sets the invalid samples of a line to nodata.
func blank[F raw.Float](m *Bitmap, line []F, x, y int) {
	noData := raw.NoData[F]()
	for len(line) > 0 {
		firstBit := x % wordBits
		count := min(wordBits-firstBit, len(line))
		invalid := ^m.word(x, y).Load() >> firstBit
		for i := 0; i < count && invalid != 0; i++ {
			if invalid&1 != 0 {
				line[i] = noData
			}
			invalid >>= 1
		}
		line = line[count:]
		x += count
	}
}
