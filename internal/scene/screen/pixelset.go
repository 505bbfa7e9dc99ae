package screen

import (
	"iter"
	"math/bits"
	"sync/atomic"
)

const wordBits = 64

// pixelSet has a bit for each pixel of a scene.
type pixelSet struct {
	rows, columns int
	words         []uint64
}

type pixel struct{ x, y int }

func (p pixel) plus(step pixel, times int) pixel {
	return pixel{p.x + times*step.x, p.y + times*step.y}
}

// directions lead along the rows, the columns and the two diagonals.
var directions = []pixel{{1, 0}, {0, 1}, {1, 1}, {1, -1}}

func newPixelSet(rows, columns int) *pixelSet {
	return &pixelSet{rows: rows, columns: columns, words: make([]uint64, (rows*columns+wordBits-1)/wordBits)}
}

func (s *pixelSet) inScene(p pixel) bool {
	return p.x >= 0 && p.y >= 0 && p.x < s.columns && p.y < s.rows
}

func (s *pixelSet) bit(p pixel) (word *uint64, mask uint64) {
	i := uint(p.y*s.columns + p.x)
	return &s.words[i/wordBits], 1 << (i % wordBits)
}

func (s *pixelSet) has(p pixel) bool {
	if !s.inScene(p) {
		return false
	}
	word, mask := s.bit(p)
	return *word&mask != 0
}

// hasNear reports a pixel of the set within `reach` rows and columns.
func (s *pixelSet) hasNear(p pixel, reach int) bool {
	for y := p.y - reach; y <= p.y+reach; y++ {
		for x := p.x - reach; x <= p.x+reach; x++ {
			if s.has(pixel{x, y}) {
				return true
			}
		}
	}
	return false
}

// grown returns a new set, with every pixel within `reach` rows and columns of this one.
func (s *pixelSet) grown(reach int) *pixelSet {
	wider := newPixelSet(s.rows, s.columns)
	for p := range s.all() {
		for y := max(0, p.y-reach); y <= min(s.rows-1, p.y+reach); y++ {
			for x := max(0, p.x-reach); x <= min(s.columns-1, p.x+reach); x++ {
				wider.add(pixel{x, y})
			}
		}
	}
	return wider
}

// add may be called from several goroutines.
func (s *pixelSet) add(p pixel) { atomic.OrUint64(s.bit(p)) }

func (s *pixelSet) remove(p pixel) {
	word, mask := s.bit(p)
	*word &^= mask
}

func (s *pixelSet) addAll(other *pixelSet) {
	for i, word := range other.words {
		s.words[i] |= word
	}
}

func (s *pixelSet) count() (total int) {
	for _, word := range s.words {
		total += bits.OnesCount64(word)
	}
	return total
}

// isMostlyIn reports that another set has over half of this one's pixels.
func (s *pixelSet) isMostlyIn(other *pixelSet) bool {
	shared := 0
	for i, word := range s.words {
		shared += bits.OnesCount64(word & other.words[i])
	}
	return 2*shared > s.count()
}

// between visits the pixels from one index up to another, counted row by row. It skips those removed meanwhile.
func (s *pixelSet) between(from, to int) iter.Seq[pixel] {
	return func(yield func(pixel) bool) {
		for i := from; i < to; i++ {
			rest := s.words[i/wordBits] >> (i % wordBits)
			if rest == 0 {
				i += wordBits - 1 - i%wordBits
			} else if rest&1 != 0 && !yield(pixel{i % s.columns, i / s.columns}) {
				return
			}
		}
	}
}

func (s *pixelSet) all() iter.Seq[pixel] { return s.between(0, s.rows*s.columns) }

// touchesEdge reports a pixel in the outermost rows or columns.
func (s *pixelSet) touchesEdge() bool {
	for x := range s.columns {
		if s.has(pixel{x, 0}) || s.has(pixel{x, s.rows - 1}) {
			return true
		}
	}
	for y := range s.rows {
		if s.has(pixel{0, y}) || s.has(pixel{s.columns - 1, y}) {
			return true
		}
	}
	return false
}
