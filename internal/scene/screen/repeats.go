package screen

import (
	"cmp"
	"math"
	"slices"

	"hsiclean/cube"
	"hsiclean/internal/scene"
)

// spectrum is a pixel in the probe bands, as bits, so that missing samples compare equal.
type spectrum [scene.MostProbes]uint32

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
	// A slot gets its spectrum only once that repeats. Until then its hash stands for it.
	slots  []repeat
	hashes []uint64
	// zeros counts the pixels that are 0 in every band, of which even one is fill.
	zeros int
}

const (
	slotBits = 13
	hashBits = 64
	// hashFactor is odd, and 2^64 over the golden ratio.
	hashFactor = 0x9e3779b97f4a7c15
)

func newRepeatCounter() *repeatCounter {
	return &repeatCounter{slots: make([]repeat, 1<<slotBits), hashes: make([]uint64, 1<<slotBits)}
}

// hashSpectra gives 0 for a pixel that is 0 in every band.
func hashSpectra(strip *cube.Cube) []uint64 {
	all := make([]uint64, strip.Rows*strip.Columns)
	for row := range strip.Rows {
		hashes := all[row*strip.Columns:][:strip.Columns]
		for band := range strip.Bands {
			for x, v := range strip.Line(band, row)[:len(hashes)] {
				mixed := (hashes[x] ^ uint64(math.Float32bits(v))) * hashFactor
				hashes[x] = mixed ^ mixed>>(hashBits/2)
			}
		}
	}
	return all
}

func (c *repeatCounter) add(strip *cube.Cube, hashes []uint64) {
	for i, hash := range hashes {
		index := hash >> (hashBits - slotBits)
		slot := &c.slots[index]
		switch {
		case hash == 0:
			c.zeros++
		case hash == c.hashes[index]:
			slot.count++
			if slot.count == 2 {
				slot.spectrum = spectrumAt(strip, i/strip.Columns, i%strip.Columns)
			}
		case slot.count > 1:
			slot.count--
		default:
			c.hashes[index], slot.count = hash, 1
		}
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
