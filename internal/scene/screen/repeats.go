package screen

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/cube"
)

// mostProbes is how many bands are read whole. Measured pixels are never equal in so many.
const mostProbes = 12

// spectrum is a pixel in the probe bands, as bits, so that missing samples compare equal.
type spectrum [mostProbes]uint32

func spectrumAt(c *cube.Cube, row, column int) (s spectrum) {
	for band := range c.Bands {
		s[band] = math.Float32bits(c.At(band, row, column))
	}
	return s
}

func (s spectrum) at(band int) float32 { return math.Float32frombits(s[band]) }

func (s spectrum) isMissing(bands int) bool {
	for band := range bands {
		if !cube.Missing(s.at(band)) {
			return false
		}
	}
	return true
}

// values leaves out the missing.
func (s spectrum) values(bands int) (values []float32) {
	for band := range bands {
		if !cube.Missing(s.at(band)) {
			values = append(values, s.at(band))
		}
	}
	return values
}

// repeat is a spectrum and a lower bound of how many pixels have it.
type repeat struct {
	spectrum spectrum
	count    int
}

// repeatCounter finds the common spectra in one pass and fixed memory: those that hash to a slot
// vote for it, and the majority keeps it.
type repeatCounter struct {
	slots  []repeat
	hashes []uint32
	// zeros counts the pixels that are 0 in every band, of which even one is fill.
	zeros int
}

const (
	slotBits = 13
	hashBits = 32
	// hashFactor is odd, and 2^32 over the golden ratio.
	hashFactor = 0x9e3779b1
)

func newRepeatCounter(columns int) *repeatCounter {
	return &repeatCounter{slots: make([]repeat, 1<<slotBits), hashes: make([]uint32, columns)}
}

func (c *repeatCounter) add(strip *cube.Cube) {
	for row := range strip.Rows {
		clear(c.hashes)
		for band := range strip.Bands {
			for x, v := range strip.Line(band, row) {
				mixed := (c.hashes[x] ^ math.Float32bits(v)) * hashFactor
				c.hashes[x] = mixed ^ mixed>>(hashBits/2)
			}
		}
		for x, hash := range c.hashes {
			c.vote(&c.slots[hash*hashFactor>>(hashBits-slotBits)], spectrumAt(strip, row, x))
		}
	}
}

func (c *repeatCounter) vote(slot *repeat, s spectrum) {
	switch {
	case s == spectrum{}:
		c.zeros++
	case slot.spectrum == s:
		slot.count++
	case slot.count > 1:
		slot.count--
	default:
		*slot = repeat{spectrum: s, count: 1}
	}
}

const (
	mostFills = 3
	// A spectrum stands out if it is this many times as common as the first beyond mostFills. Coarse or
	// resampled data repeats many spectra, and none stands out.
	leastLead = 4
	// Where ordinary spectra repeat more often than this the scene is made up, and only a flat one is fill.
	mostOrdinary = 64
)

// outstanding returns the spectra that may be fill, the commonest first.
func (c *repeatCounter) outstanding(bands int) (found []spectrum) {
	repeats := slices.DeleteFunc(c.slots, func(r repeat) bool { return r.count < 2 || r.spectrum.values(bands) == nil })
	slices.SortStableFunc(repeats, func(a, b repeat) int { return cmp.Compare(b.count, a.count) })
	ordinary := 1
	if len(repeats) > mostFills {
		ordinary = repeats[mostFills].count
	}
	if c.zeros >= leastLead*ordinary || (c.zeros > 0 && ordinary == 1) {
		found = append(found, spectrum{})
	}
	for _, r := range repeats[:min(len(repeats), mostFills)] {
		isFlat := commonValue(r.spectrum.values(bands)) != nil
		standsOut := r.count >= leastLead*ordinary && (isFlat || ordinary <= mostOrdinary)
		if standsOut || (isFlat && ordinary == 1) {
			found = append(found, r.spectrum)
		}
	}
	return found
}
