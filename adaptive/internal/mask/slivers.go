package mask

import (
	"math"

	"hsiclean/cube"
)

// A band needs this many pixels to be fitted, or in a small cube one in `leastPart` of them.
const leastPixels, leastPart = 100, 10

// Sliver is the few samples of a band that has too few to be fitted. Its model would be a guess, and far off.
type Sliver struct {
	Band int
	// places index the cube's Data.
	places []int
	values []float32
}

// TakeSlivers makes such bands wholly missing, in a cube with that many valid pixels. It lists those that have no data too.
func TakeSlivers(c *cube.Cube, pixels int) (slivers []Sliver) {
	least := min(leastPixels, pixels/leastPart)
	for band := range c.Bands {
		s := Sliver{Band: band}
		for row := 0; row < c.Rows && len(s.places) < least; row++ {
			for column, v := range c.Line(band, row) {
				if !cube.Missing(v) && len(s.places) < least {
					s.places = append(s.places, (row*c.Bands+band)*c.Columns+column)
				}
			}
		}
		if len(s.places) == least {
			continue
		}
		for _, place := range s.places {
			s.values = append(s.values, c.Data[place])
			c.Data[place] = float32(math.NaN())
		}
		slivers = append(slivers, s)
	}
	return slivers
}

// PutBack undoes TakeSlivers, and counts the bands that had any sample.
func PutBack(c *cube.Cube, slivers []Sliver) (bands int) {
	for _, s := range slivers {
		for i, place := range s.places {
			c.Data[place] = s.values[i]
		}
		bands += min(len(s.places), 1)
	}
	return bands
}
